"""Bounds that follow from counting alone."""

from dataclasses import replace

from smallunsat.formula.family import Family


def fewest_clauses(family: Family) -> int:
    """A lower bound on the size of an unsatisfiable formula.

    A clause that lacks j literals excludes a share 2^(j-k) of the assignments, and all must go.

    >>> fewest_clauses(Family.parse("3,4")), fewest_clauses(Family.parse("3,4", "2"))
    (8, 5)
    """
    return max((1 << family.k) - _head_start(family.stairway), len(family.stairway), 2)


def most_clauses(family: Family, deficiency: int = 1) -> float:
    """An upper bound on the size of a minimally unsatisfiable formula with m - n of `deficiency` or more.

    Above this, the occurrences need more variables. Each minimally unsatisfiable formula has m - n >= 1.

    >>> most_clauses(Family.parse("3,3")), most_clauses(Family.parse("3,4"))
    (0, inf)
    """
    allowance = sum(family.stairway) - family.total * deficiency
    cost = family.k - family.total
    if cost < 0 or (cost == 0 and allowance >= 0):
        return float("inf")
    return max(0, allowance // cost) if cost else 0


def most_clauses_on(family: Family, n: int) -> int:
    """An upper bound on the size of a minimally unsatisfiable formula with n variables.

    The variables have room for only so many occurrences, and each clause is the only false one under some
    assignment.

    >>> most_clauses_on(Family.parse("3,4"), 12), most_clauses_on(Family.parse("3,inf"), 4)
    (16, 16)
    """
    return min((family.total * n + sum(family.stairway)) // family.k, 1 << n)


def fewest_variables(family: Family, least_m: int = 0) -> int:
    """The least n for which `most_clauses_on` reaches both `fewest_clauses` and `least_m`.

    >>> fewest_variables(Family.parse("3,4")), fewest_variables(Family.parse("3,inf"))
    (6, 3)
    """
    m = max(fewest_clauses(family), least_m)
    return max(-(-family.occurrences(m) // family.total), (m - 1).bit_length())


def fewest_clauses_with(family: Family, deficiency: int) -> int:
    """A lower bound on the size of an unsatisfiable formula with m - n of `deficiency` or more.

    >>> fewest_clauses_with(Family.parse("3,4"), 5), fewest_clauses_with(Family.parse("3,inf"), 5)
    (20, 8)
    """
    room = family.total - family.k
    needed = family.total * deficiency - sum(family.stairway)
    return max(fewest_clauses(family), deficiency + 1, -(-needed // room) if room > 0 else 0)


def balanced_part(family: Family, m: int) -> Family:
    """The part of a family that holds its minimally unsatisfiable formulas with up to m clauses.

    A variable is in at most m clauses, and each of its literals in at least one. Make the more frequent
    literal true: its clauses go, those of the other exclude twice their share, and still no assignment
    is left. Without a stairway, the two degrees thus differ by at most m - 2^k.

    >>> balanced_part(Family.parse("3,2,7"), 9).name, balanced_part(Family.parse("3,1,99", "1"), 10).name
    ('3,2,3', '3,1,5')
    """
    m = max(m, 2)
    if len(family.bounds) == 1:
        return replace(family, bounds=(min(family.total, m),))
    p = min(family.rare, m // 2)
    spare = max(0, m + _head_start(family.stairway) - (1 << family.k))
    q = min(family.frequent, m - 1, spare + p + _head_start(family.stairway[:p]))
    return replace(family, bounds=(p, q))


def covering(family: Family, m: int, any_rare: bool = False) -> Family:
    """A family that has the formulas of up to m clauses for every s or q, and with `any_rare` for every p.

    >>> covering(Family.parse("3,1,5"), 15).name, covering(Family.parse("3,1,5"), 15, any_rare=True).name
    ('3,1,8', '3,7,14')
    """
    kept = () if any_rare else family.bounds[:-1]
    return balanced_part(replace(family, bounds=kept + (m,) * (len(family.bounds) - len(kept))), m)


def without_top_degree(family: Family) -> Family:
    """The formulas of a (k,p,q) family in which no literal occurs q times."""
    p, q = family.bounds
    return replace(family, bounds=(min(p, q - 1), q - 1))


def _head_start(stairway: tuple[int, ...]) -> int:
    """How much more these clauses exclude than full ones would, in shares of 2^-k."""
    return sum((1 << lacking) - 1 for lacking in stairway)
