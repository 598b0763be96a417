"""Compiled work on small formulas, which a search may list by the million."""

from collections.abc import Sequence

from smallunsat.formula.cnf import Formula

def accept(formula: Formula, bounds: tuple[int, int, int, int], stairway: Sequence[int], /) -> int:
    """Its number of variables, if it is plainly minimally unsatisfiable and of the family. Else 0."""

def canonical(formula: Formula, /) -> list[int] | None:
    """The canonical copy, as masks.

    None if the formula has no variable or one above 32, is not made of tuples, or may be very symmetric.
    """
