"""Brute force for tiny cells. It shares nothing with the engines, and does not use nauty."""

from functools import cache
from itertools import combinations, permutations, product


def normal_form(formula, n):
    """The least of all renamed and flipped copies."""
    return min(
        tuple(
            sorted(
                tuple(sorted(signs[abs(x) - 1] * order[abs(x) - 1] * (1 if x > 0 else -1) for x in c))
                for c in formula
            )
        )
        for order in permutations(range(1, n + 1))
        for signs in product((1, -1), repeat=n)
    )


def within(formula, bounds, n):
    for x in range(1, n + 1):
        low, high = sorted(sum(literal in clause for clause in formula) for literal in (x, -x))
        if low + high > sum(bounds) or (len(bounds) == 2 and (low > bounds[0] or high > bounds[1])):
            return False
    return True


def is_linear(formula):
    return all(len({*map(abs, a)} & {*map(abs, b)}) < 2 for a, b in combinations(formula, 2))


def clause_signs(formula):
    """Which clauses of a connected formula are positive in a monotone form of it, if it has one."""
    clauses, signs, waiting = list(map(set, formula)), {0: True}, [0]
    for one in waiting:
        for other, clause in enumerate(clauses):
            for x in (x for x in clauses[one] if {x, -x} & clause):
                waiting += [] if other in signs else [other]
                if signs.setdefault(other, signs[one] == (x in clause)) != (signs[one] == (x in clause)):
                    return None
    return [signs[index] for index in range(len(clauses))]


def meets(formula, family):
    """The restrictions, up to flipping variables."""
    if "linear" in family.restrict and not is_linear(formula):
        return False
    if "monotone" not in family.restrict:
        return True
    if not (signs := clause_signs(formula)):
        return False
    sides = ([x for c, own in zip(formula, signs, strict=True) if own == sign for x in c] for sign in (0, 1))
    return any(max(map(side.count, side)) <= family.bounds[0] for side in sides)


@cache
def all_classes(widths, n):
    """Every minimally unsatisfiable formula with these clause widths and exactly n variables."""
    points = [set(signs) for signs in product(*((x, -x) for x in range(1, n + 1)))]
    everything = (1 << len(points)) - 1
    excluded = {
        clause: sum(1 << i for i, point in enumerate(points) if point.issuperset(clause))
        for point in points
        for width in set(widths)
        for clause in combinations(sorted(point), width)
    }
    found = set()

    def extend(formula, own, covered, left):
        if covered == everything or not left:
            if covered == everything and not left and len({abs(x) for c in formula for x in c}) == n:
                found.add(frozenset(formula))
            return
        if (everything ^ covered).bit_count() > sum(2 ** (n - width) for width in left):
            return
        lowest = (covered + 1) & ~covered
        for clause, mask in excluded.items():
            still_own = [points & ~mask for points in own] if mask & lowest and len(clause) in left else [0]
            if all(still_own):
                rest = list(left)
                rest.remove(len(clause))
                extend([*formula, clause], [*still_own, mask & ~covered], covered | mask, rest)

    # Every formula has a copy with this as one of its widest clauses.
    first = tuple(sorted(points[0]))[: max(widths)]
    if first in excluded:
        extend([first], [excluded[first]], excluded[first], sorted(widths)[:-1])
    return {normal_form(formula, n) for formula in found}


def classes(case):
    family = case.family
    widths = [family.k - step for step in family.stairway] + [family.k] * (case.m - len(family.stairway))
    if max(widths) > case.n:
        return set()
    return {
        formula
        for formula in all_classes(tuple(widths), case.n)
        if within(formula, family.bounds, case.n) and meets(formula, family)
    }
