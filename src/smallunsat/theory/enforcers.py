"""Enforcers. With the unit clause that contradicts it, an enforcer has stairway (k-1)."""

from smallunsat.formula.cnf import Formula, as_formula, renumbered, variables
from smallunsat.formula.family import Family


def enforcer_family(family: Family) -> Family:
    """The family in which to search for enforcers, each with its contradicting unit clause."""
    return family.with_stairway((family.k - 1,))


def enforcer_of(formula: Formula) -> Formula:
    """Drops the unit clause of a minimally unsatisfiable formula with stairway (k-1)."""
    return tuple(clause for clause in formula if len(clause) > 1)


def combine(formula: Formula, k: int) -> Formula:
    """k copies of the enforcer in `formula`, and one clause that denies what they all enforce.

    >>> combine(((1,), (-1, 2), (-1, -2)), 2)
    ((-1, 2), (-1, -2), (-3, 4), (-3, -4), (1, 3))
    """
    size = len(variables(formula))
    copies = [renumbered(formula, copy * size + 1) for copy in range(k)]
    denial = [clause[0] for copy in copies for clause in copy if len(clause) == 1]
    return as_formula([*(clause for copy in copies for clause in enforcer_of(copy)), denial])
