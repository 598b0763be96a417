"""Disjunctive splitting: the smallest derivation of a family, and the formula it describes."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import count, product

from smallunsat.formula.cnf import (
    Clause,
    Formula,
    as_formula,
    degrees,
    renamed,
    renumbered,
    stairway_of,
    variables,
)
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify
from smallunsat.theory.saturation import Derivation, Half, Saturation, TooLarge, fillings, joined

# Past these the saturation takes minutes, and TooLarge is raised.
MOST_JOINS = 30_000
MOST_WIDTH = 9


def has_derivation(family: Family, axioms: Iterable[Formula] = (), most_joins: float = float("inf")) -> bool:
    """Without axioms: does the family have a formula in MU(1)? Its stairway is ignored.

    >>> has_derivation(Family.parse("5,7")), has_derivation(Family.parse("5,8"))
    (False, True)
    """
    return any(not found.stairway for found in Saturation(family, axioms, by_size=False).run(most_joins))


def smallest_derivation(family: Family, axioms: Iterable[Formula] = ()) -> Derivation | None:
    """The smallest derivation that lacks no more than the family's stairway, clause by clause.

    Without axioms, no formula of the family in MU(1) is smaller.

    >>> smallest_derivation(Family.parse("3,1,3")).size
    22
    """
    plain = family.with_stairway(())
    for derivation in _saturated(plain, _useful(plain, axioms), bool(family.stairway)):
        if len(derivation.stairway) <= len(family.stairway) and all(
            have <= want for have, want in zip(derivation.stairway, family.stairway, strict=False)
        ):
            return derivation
    return None


def _useful(family: Family, axioms: Iterable[Formula]) -> tuple[Formula, ...]:
    """The smallest axiom for each stairway, among those within the family's bounds."""
    best: dict[tuple[int, ...], Formula] = {}
    for axiom in sorted(axioms, key=lambda formula: (len(formula), formula)):
        if is_within_bounds(axiom, family):
            best.setdefault(stairway_of(axiom, family.k), axiom)
    return tuple(best.values())


@lru_cache(maxsize=1024)
def _saturated(family: Family, axioms: tuple[Formula, ...], any_target: bool) -> list[Derivation]:
    if family.k > MOST_WIDTH:
        raise TooLarge
    return list(Saturation(family, axioms, by_size=True, any_target=any_target).run(MOST_JOINS))


def is_within_bounds(formula: Formula, family: Family) -> bool:
    degree = degrees(formula)
    return all(len(clause) <= family.k for clause in formula) and all(
        family.allows(degree[literal], degree[-literal]) for literal in degree
    )


def construction(
    family: Family, axioms: Iterable[Formula] = (), most_clauses: int = 10**5
) -> tuple[Formula, Derivation] | None:
    """A minimally unsatisfiable formula with exactly the family's stairway, and its derivation."""
    axioms = tuple(axioms)
    derivation = smallest_derivation(family, axioms)
    if derivation is None:
        return None
    if derivation.size > most_clauses:
        raise TooLarge(f"the smallest derivable formula has {derivation.size:,} clauses")
    if derivation.stairway == family.stairway:
        return build(derivation), derivation
    if derivation.size >= len(family.stairway):
        formula = _shortened(build(derivation), family)
        if verify(formula, family).holds:
            return formula, derivation
    exact = _exact_derivation(family, _useful(family, axioms))
    return (build(exact), exact) if exact else None


def _shortened(formula: Formula, family: Family) -> Formula:
    """Deletes literals until the stairway is the family's. The formula stays unsatisfiable."""
    clauses = sorted(formula, key=len)
    for index, lacking in enumerate(family.stairway):
        clauses[index] = clauses[index][: family.k - lacking]
    return renumbered(tuple(clauses))


def _exact_derivation(
    family: Family, axioms: tuple[Formula, ...], most_clauses: int = 10
) -> Derivation | None:
    """Tries every derivation, for stairways so long that the smallest formula has too few clauses."""
    by_size: dict[int, dict[tuple[int, ...], Derivation]] = {size: {} for size in range(1, most_clauses + 1)}
    halves: dict[int, dict[tuple[int, tuple[int, ...]], Half]] = {}
    for size, found in by_size.items():
        for axiom in (((),), *axioms):
            if len(axiom) == size:
                found[stairway_of(axiom, family.k)] = Derivation(stairway_of(axiom, family.k), size, axiom)
        for smaller in range(1, size // 2 + 1):
            for left, right in product(halves[smaller].values(), halves[size - smaller].values()):
                if family.allows(len(left.filled), len(right.filled)):
                    derivation = joined(left, right)
                    found.setdefault(derivation.stairway, derivation)
        if family.stairway in found:
            return found[family.stairway]
        options = (
            Half(source, filled)
            for source in found.values()
            for degree in range(1, min(size, family.frequent) + 1)
            for filled in fillings(source.stairway, degree)
        )
        halves[size] = {(len(half.filled), half.stairway): half for half in options}
    return None


def build(derivation: Derivation) -> Formula:
    """
    >>> build(smallest_derivation(Family.parse("2,4")))
    ((1, 2), (1, -2), (-1, 3), (-1, -3))
    """
    fresh = count(1)

    # Each clause is paired with the number of literals that it lacks.
    def clauses_of(node: Derivation) -> list[tuple[Clause, int]]:
        if node.axiom is not None:
            copy = renamed(node.axiom, {variable: next(fresh) for variable in variables(node.axiom)})
            lacking = [*node.stairway, *[0] * (node.size - len(node.stairway))]
            return list(zip(sorted(copy, key=len), lacking, strict=True))
        variable, clauses = next(fresh), []
        for half, literal in zip(node.halves, (variable, -variable), strict=True):
            unfilled = list(half.filled)
            for clause, lacks in clauses_of(half.source):
                if lacks in unfilled:
                    unfilled.remove(lacks)
                    clause, lacks = (*clause, literal), lacks - 1
                clauses.append((clause, lacks))
        return clauses

    return as_formula(clause for clause, _ in clauses_of(derivation))


def steps_of(derivation: Derivation) -> list[Derivation]:
    """Each distinct part of a derivation once, after the parts it is made of."""
    ordered: dict[Derivation, None] = {}

    def visit(node: Derivation) -> None:
        if node not in ordered:
            for half in node.halves:
                visit(half.source)
            ordered[node] = None

    visit(derivation)
    return list(ordered)


def describe(derivation: Derivation) -> list[str]:
    """`F0 +(1,2) F1` gives a new variable to 1 clause of F0, and its negation to 2 clauses of F1.

    >>> describe(smallest_derivation(Family.parse("2,4")))[-1]
    'F2 = F1 +(2,2) F1: stairway (), 4 clauses'
    """
    number = {node: index for index, node in enumerate(steps_of(derivation))}
    lines = []
    for node, index in number.items():
        if node.halves:
            left, right = node.halves
            origin = (
                f"F{number[left.source]} +({len(left.filled)},{len(right.filled)}) F{number[right.source]}"
            )
        else:
            origin = "the empty clause" if node.size == 1 else "axiom"
        clauses = f"{node.size} clause{'s' * (node.size > 1)}"
        lines.append(f"F{index} = {origin}: stairway ({','.join(map(str, node.stairway))}), {clauses}")
    return lines


def merge_variables(formula: Formula, family: Family) -> Formula:
    """Identifies variables of low degree, keeping the formula minimally unsatisfiable and in the family."""
    degree = degrees(formula)
    rarest_first = sorted(variables(formula), key=lambda x: degree[x] + degree[-x])
    while rarest_first:
        gone = rarest_first.pop(0)
        for kept, sign in product(reversed(rarest_first), (1, -1)):
            if not family.allows(degree[gone] + degree[sign * kept], degree[-gone] + degree[-sign * kept]):
                continue
            merged = renamed(formula, {gone: sign * kept})
            if verify(merged, family).holds:
                formula, degree = merged, degrees(merged)
                break
    return renumbered(formula)
