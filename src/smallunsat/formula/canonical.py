"""Canonical forms under renaming variables, flipping them and reordering clauses, by nauty."""

from collections.abc import Iterable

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
    literals = [sign * variable for variable in variables(formula) for sign in (1, -1)]
    if not literals:
        return formula, tuple(() for _ in sets)
    vertex = {literal: index for index, literal in enumerate(literals)}
    edges = {vertex[literal]: [vertex[-literal]] for literal in literals}
    edges |= {index: [vertex[x] for x in clause] for index, clause in enumerate(formula, len(literals))}
    colours: dict[tuple[bool, ...], set[int]] = {}
    for literal in literals:
        colours.setdefault(tuple(literal in each for each in sets), set()).add(vertex[literal])
    cells = [colours[colour] for colour in sorted(colours)] + [set(range(len(literals), len(edges)))]

    name: dict[int, int] = {}
    for index in pynauty.canon_label(pynauty.Graph(len(edges), adjacency_dict=edges, vertex_coloring=cells)):
        if index < len(literals) and literals[index] not in name:
            variable = len(name) // 2 + 1
            name |= {literals[index]: variable, -literals[index]: -variable}
    copy = tuple(sorted(as_formula((name[literal] for literal in clause) for clause in formula)))
    return copy, tuple(tuple(sorted(name[literal] for literal in each)) for each in sets)


def distinct(formulas: Iterable[Formula]) -> list[Formula]:
    """One formula per isomorphism class, in a fixed order."""
    return sorted({canonical_form(formula)[0] for formula in formulas})
