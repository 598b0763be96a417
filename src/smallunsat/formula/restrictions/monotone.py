"""Monotone formulas: each clause has only positive or only negative literals.

In a (k,p,q) family, p bounds the same sign for every variable. The product writes that sign as the negative.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from math import comb

from smallunsat.formula.cnf import Formula, degrees, renamed, variables
from smallunsat.formula.restrictions.base import FamilyBounds, LiteralRules, Matrix, Restriction


class Monotone(Restriction):
    """Forbids a clause to mix signs. A flip can break that, so it survives no further change."""

    name = "monotone"

    def problems(self, formula: Formula, family: FamilyBounds) -> Iterator[str]:
        for number, clause in enumerate(formula, 1):
            if clause and min(clause) < 0 < max(clause):
                yield f"it is not monotone: clause {number} has a positive and a negative literal"
        if (plus := _above_p(formula, family, 1)) and (minus := _above_p(formula, family, -1)):
            yield (
                f"in a monotone ({family.name})-formula {family.rare} bounds one sign of all variables, "
                f"but both {plus} and {minus} occur more often"
            )

    def demands(self, matrix: Matrix, family: FamilyBounds) -> Iterator[int]:
        xs = range(1, matrix.n + 1)
        clauses = range(matrix.m)
        for clause in clauses:
            has = [matrix.any_of(matrix.holds(sign * x, clause) for x in xs) for sign in (1, -1)]
            yield -matrix.all_of(has)
        if len(family.bounds) == 2:
            yield from (matrix.at_most(family.rare, [matrix.holds(-x, each) for each in clauses]) for x in xs)

    def arranged(self, formula: Formula, family: FamilyBounds) -> Formula:
        """Flips variables to give the monotone form in which p bounds the negative literals.

        A connected formula has at most two monotone forms, and each is the other's flip.
        """
        signs = _signs(formula)
        formula = renamed(formula, {x: sign * x for x, sign in signs.items()})
        return renamed(formula, {x: -x for x in signs}) if _above_p(formula, family, -1) else formula

    def literal_rules(self, family: FamilyBounds) -> LiteralRules:
        return LiteralRules(one_sign=True, most_negative=family.rare if len(family.bounds) == 2 else None)

    def examples(self, family: FamilyBounds, most_clauses: int) -> Iterator[Formula]:
        k = family.k
        if 2 * comb(2 * k - 1, k) <= most_clauses:
            yield _all_subsets(k)
        # The first is smaller, where p allows it.
        needs_second = family.rare < comb(2 * k - 2, k - 1)
        if needs_second and k ** (k - 1) <= family.frequent and k**k + k <= most_clauses:
            yield _all_transversals(k)

    def includes(self, family: FamilyBounds, other: FamilyBounds) -> bool:
        """Does p bound one sign in all of the other family's formulas?

        A (k,s)-formula may have its frequent literals on both sides.
        """
        return len(family.bounds) == 1 or len(other.bounds) == 2 or other.frequent <= family.rare


def _all_subsets(k: int) -> Formula:
    """All k-subsets of 2k-1 variables, in both signs. Some k have one value, and it can be any k alone."""
    subsets = list(combinations(range(1, 2 * k), k))
    return tuple(tuple(sign * x for x in subset) for sign in (1, -1) for subset in subsets)


def _all_transversals(k: int) -> Formula:
    """k disjoint negative clauses, and each positive clause that has one variable of each.

    >>> _all_transversals(2)
    ((-1, -2), (-3, -4), (1, 3), (1, 4), (2, 3), (2, 4))
    """
    groups = [range(first, first + k) for first in range(1, k * k + 1, k)]
    return (*(tuple(-x for x in group) for group in groups), *product(*groups))


def _above_p(formula: Formula, family: FamilyBounds, sign: int) -> int | None:
    """A literal of that sign that p does not bound."""
    if len(family.bounds) == 1:
        return None
    degree = degrees(formula)
    return next((sign * x for x in variables(formula) if degree[sign * x] > family.rare), None)


def _signs(formula: Formula) -> dict[int, int]:
    """For each variable, whether to keep or flip it. One variable of a clause settles the others."""
    places = defaultdict[int, list[tuple[int, int]]](list)
    for index, clause in enumerate(formula):
        for literal in clause:
            places[abs(literal)].append((index, 1 if literal > 0 else -1))
    signs: dict[int, int] = {}
    settled: set[int] = set()
    for first in sorted(places):
        waiting = [] if first in signs else [first]
        signs.setdefault(first, 1)
        for x in waiting:
            for index, written in places[x]:
                if index in settled:
                    continue
                settled.add(index)
                for literal in (each for each in formula[index] if abs(each) not in signs):
                    signs[abs(literal)] = signs[x] * written * (1 if literal > 0 else -1)
                    waiting.append(abs(literal))
    return signs
