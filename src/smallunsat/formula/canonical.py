"""Canonical forms under renaming variables, flipping them and reordering clauses.

igraph's BLISS makes them, except for the small formulas that searches list, where setting it up costs too
much. Which way is taken depends only on what isomorphic formulas share.
"""

import math
import sys
from collections import Counter
from collections.abc import Iterable
from functools import cache
from importlib import import_module, machinery, util
from typing import Any

from smallunsat.formula import _small
from smallunsat.formula.case import MAX_CLAUSES
from smallunsat.formula.cnf import Formula, as_formula, edges_of, renumbered
from smallunsat.formula.masks import from_masks


def canonical_form(formula: Formula, *marked: Iterable[int]) -> tuple[Formula, tuple[tuple[int, ...], ...]]:
    """A renamed copy that is the same for all isomorphic formulas, and the images of the marked sets.

    An isomorphism has to map each set of `marked` literals to its counterpart.

    >>> canonical_form(((1, 2), (-2,))) == canonical_form(((7,), (-7, -3)))
    True
    """
    is_small = not marked and len(formula) <= MAX_CLAUSES
    if is_small and (masks := _small.canonical(formula) or _small.canonical(renumbered(formula))):
        return tuple(sorted(from_masks(masks))), ()
    return _by_bliss(formula, *marked)


def _by_bliss(formula: Formula, *marked: Iterable[int]) -> tuple[Formula, tuple[tuple[int, ...], ...]]:
    """`canonical_form` for a formula of any size."""
    sets = [set(literals) for literals in marked]
    graph, colours, literals = _graph(formula, sets)
    if not literals:
        return formula, tuple(() for _ in sets)
    name: dict[int, int] = {}
    # Since igraph 1.0, this lists the vertices in their canonical order.
    for index in graph.canonical_permutation(color=colours):
        if index < len(literals) and literals[index] not in name:
            variable = len(name) // 2 + 1
            name |= {literals[index]: variable, -literals[index]: -variable}
    copy = tuple(sorted(as_formula(map(name.__getitem__, clause) for clause in formula)))
    return copy, tuple(tuple(sorted(name[literal] for literal in each)) for each in sets)


def distinct(formulas: Iterable[Formula]) -> list[Formula]:
    """One formula per isomorphism class, in a fixed order."""
    return sorted({canonical_form(formula)[0] for formula in formulas})


def automorphism_count(formula: Formula) -> int:
    """How many ways of renaming and flipping variables leave a formula as it is.

    >>> automorphism_count(((1, 2), (1, -2), (-1, 2), (-1, -2))), automorphism_count(((1,), (-1, 2), (-2,)))
    (8, 2)
    """
    graph, colours, _ = _graph(formula, [])
    # In the graph, the copies of a clause can also be swapped among themselves.
    swaps = math.prod(map(math.factorial, Counter(formula).values()))
    return int(graph.count_automorphisms(color=colours)) // swaps


def automorphism_generators(formula: Formula, *marked: Iterable[int]) -> list[dict[int, int]]:
    """Renamings of the literals that generate all which leave the formula, and each marked set, as it is.

    >>> automorphism_generators(((1,), (-2,)))
    [{1: -2, -1: 2, 2: -1, -2: 1}]
    """
    graph, colours, literals = _graph(formula, [set(each) for each in marked])
    return [
        {literal: literals[vertex] for literal, vertex in zip(literals, generator, strict=False)}
        for generator in graph.automorphism_group(color=colours)
    ]


def _graph(formula: Formula, marked: list[set[int]]) -> tuple[Any, list[int], list[int]]:
    """The clause-literal graph, the colours of its vertices, and the literals that its first vertices are."""
    literals, edges = edges_of(formula)
    vertex = {literal: index for index, literal in enumerate(literals)}
    marks = [0] * len(vertex)
    for place, each in enumerate(reversed(marked)):
        for literal in each & vertex.keys():
            marks[vertex[literal]] += 1 << place
    colour = {mark: rank for rank, mark in enumerate(sorted(set(marks)))}
    colours = [colour[mark] for mark in marks] + [len(colour)] * len(formula)
    return graph_class()(len(colours), edges), colours, literals


@cache
def graph_class() -> Any:
    """igraph's class of graphs.

    It comes from the compiled part alone, as the package loads matplotlib and numpy, which takes a second.
    """
    name = "igraph._igraph"
    package = util.find_spec("igraph")
    spec = package and machinery.PathFinder.find_spec(name, package.submodule_search_locations)
    if "igraph" in sys.modules or not spec or not spec.loader:
        return import_module("igraph").GraphBase
    # It can be set up only once, so a later `import igraph` has to find it.
    module = sys.modules[name] = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.GraphBase
