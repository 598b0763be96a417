"""Canonical forms under renaming variables, flipping them and reordering clauses, by nauty."""

from collections.abc import Iterable
from typing import Any

from smallunsat.formula.cnf import Formula, as_formula, variables


def canonical_form(formula: Formula, *marked: Iterable[int]) -> tuple[Formula, tuple[tuple[int, ...], ...]]:
    """A renamed copy that is the same for all isomorphic formulas, and the images of the marked sets.

    An isomorphism has to map each set of `marked` literals to its counterpart.

    >>> canonical_form(((1, 2), (-2,))) == canonical_form(((7,), (-7, -3)))
    True
    """
    # pynauty compiles for the CPU it is installed on, so cluster jobs must never load it.
    import pynauty

    sets = [set(literals) for literals in marked]
    literals = _literals(formula)
    if not literals:
        return formula, tuple(() for _ in sets)
    name: dict[int, int] = {}
    for index in pynauty.canon_label(_graph(formula, sets)):
        if index < len(literals) and literals[index] not in name:
            variable = len(name) // 2 + 1
            name |= {literals[index]: variable, -literals[index]: -variable}
    copy = tuple(sorted(as_formula((name[literal] for literal in clause) for clause in formula)))
    return copy, tuple(tuple(sorted(name[literal] for literal in each)) for each in sets)


def distinct(formulas: Iterable[Formula]) -> list[Formula]:
    """One formula per isomorphism class, in a fixed order."""
    return sorted({canonical_form(formula)[0] for formula in formulas})


def automorphism_count(formula: Formula) -> int:
    """How many ways of renaming and flipping variables leave a formula without repeated clauses as it is.

    >>> automorphism_count(((1, 2), (1, -2), (-1, 2), (-1, -2))), automorphism_count(((1,), (-1, 2), (-2,)))
    (8, 2)
    """
    import pynauty

    _, mantissa, exponent, *_ = pynauty.autgrp(_graph(formula, []))
    return round(float(mantissa * 10**exponent))


def _literals(formula: Formula) -> list[int]:
    return [sign * variable for variable in variables(formula) for sign in (1, -1)]


def _graph(formula: Formula, marked: list[set[int]]) -> Any:
    """A vertex for each literal, joined to its negation, then one for each clause, joined to its literals."""
    import pynauty

    vertex = {literal: index for index, literal in enumerate(_literals(formula))}
    edges = {index: [vertex[-literal]] for literal, index in vertex.items()}
    edges |= {index: [vertex[x] for x in clause] for index, clause in enumerate(formula, len(vertex))}
    colours: dict[tuple[bool, ...], set[int]] = {}
    for literal, index in vertex.items():
        colours.setdefault(tuple(literal in each for each in marked), set()).add(index)
    cells = [colours[colour] for colour in sorted(colours)] + [set(range(len(vertex), len(edges)))]
    return pynauty.Graph(len(edges), adjacency_dict=edges, vertex_coloring=cells)
