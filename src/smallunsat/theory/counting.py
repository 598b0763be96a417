"""Bounds that follow from counting alone."""

from smallunsat.formula.family import Family


def fewest_clauses(family: Family) -> int:
    """A clause that lacks j literals excludes a share 2^(j-k) of the assignments, and all must go.

    >>> fewest_clauses(Family.parse("3,4")), fewest_clauses(Family.parse("3,4", "2"))
    (8, 5)
    """
    head_start = sum((1 << lacking) - 1 for lacking in family.stairway)
    return max((1 << family.k) - head_start, len(family.stairway), 2)


def most_clauses(family: Family) -> float:
    """Above this, every formula has as many variables as clauses, so none is minimally unsatisfiable.

    >>> most_clauses(Family.parse("3,3")), most_clauses(Family.parse("3,4"))
    (0, inf)
    """
    allowance, cost = sum(family.stairway) - family.total, family.k - family.total
    if cost < 0 or (cost == 0 and allowance >= 0):
        return float("inf")
    return max(0, allowance // cost) if cost else 0


def balanced_part(family: Family, m: int) -> Family:
    """The part of a (k,p,q) family that holds its unsatisfiable formulas with up to m clauses.

    The two literals of a variable differ in degree by at most m - 2^k.

    >>> balanced_part(Family.parse("3,2,7"), 9).name
    '3,2,3'
    """
    if family.stairway or len(family.bounds) == 1:
        return family
    p, q = family.bounds
    return Family(family.k, (p, min(q, p + max(0, m - (1 << family.k)))))


def without_top_degree(family: Family) -> Family:
    """The formulas of a (k,p,q) family in which no literal occurs q times."""
    p, q = family.bounds
    return Family(family.k, (min(p, q - 1), q - 1))
