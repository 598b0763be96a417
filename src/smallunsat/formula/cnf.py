"""Formulas as plain data: clauses of DIMACS literals."""

from collections import Counter
from collections.abc import Iterable

Clause = tuple[int, ...]
Formula = tuple[Clause, ...]


def as_formula(clauses: Iterable[Iterable[int]]) -> Formula:
    """The clauses as tuples, each sorted by variable and without repeated literals.

    >>> as_formula([[2, -1, 2], []])
    ((-1, 2), ())
    """
    return tuple([tuple(sorted(sorted(set(clause)), key=abs)) for clause in clauses])


def variables(formula: Formula) -> list[int]:
    return sorted({abs(literal) for clause in formula for literal in clause})


def degrees(formula: Formula) -> Counter[int]:
    """How many clauses hold each literal."""
    return Counter(literal for clause in formula for literal in clause)


def stairway_of(formula: Formula, k: int) -> tuple[int, ...]:
    """How many literals each short clause lacks, in descending order.

    >>> stairway_of(((1, 2), (-1,), (1, 2, 3)), 3)
    (2, 1)
    """
    return tuple(sorted((k - len(clause) for clause in formula if len(clause) < k), reverse=True))


def renamed(formula: Formula, names: dict[int, int]) -> Formula:
    """Replaces each variable in `names` by the literal given there."""
    return as_formula(
        (names.get(literal, literal) if literal > 0 else -names.get(-literal, -literal) for literal in clause)
        for clause in formula
    )


def renumbered(formula: Formula, first: int = 1) -> Formula:
    """The same formula on consecutive variables.

    >>> renumbered(((4, -9), (9,)))
    ((1, -2), (2,))
    """
    return renamed(formula, {old: new for new, old in enumerate(variables(formula), first)})


def edges_of(formula: Formula) -> tuple[list[int], list[tuple[int, int]]]:
    """The clause-literal graph: the literals, which are its first vertices, and its edges.

    A vertex for each clause follows those of the literals.
    """
    literals = [sign * variable for variable in variables(formula) for sign in (1, -1)]
    vertex = {literal: index for index, literal in enumerate(literals)}
    edges = [(index, index + 1) for index in range(0, len(vertex), 2)]
    edges += [(vertex[x], index) for index, clause in enumerate(formula, len(vertex)) for x in set(clause)]
    return literals, edges
