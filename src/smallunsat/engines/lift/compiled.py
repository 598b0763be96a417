"""Loads lift's C++ search, and turns cases and cubes into its arguments.

The search is built twice: for any CPU, and for those with AVX2. This module loads the build that suits the
CPU. Both walk the same trees, so the nodes of a cluster can share a case whatever they load.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from smallunsat.engines import _core
from smallunsat.formula.case import FormulaCase
from smallunsat.search.cubes import END, Cube, Steps

__all__ = ["Limits", "build", "compiled_tree", "ends_of"]

if not TYPE_CHECKING and _core.has_avx2():
    from smallunsat.engines import _lift_avx2 as build
else:
    from smallunsat.engines import _lift as build


class Limits(NamedTuple):
    """Bounds on memory. They shape the tree. Tests lower them, to reach what happens beyond."""

    region_work: int = 30_000_000
    models: int = 1024
    options: int = 4096


def compiled_tree(
    case: FormulaCase,
    prices: Sequence[int],
    limits: Limits,
    looks_ahead: bool = False,
    has_smaller: bool = False,
) -> "build.Tree":
    """The search tree of a case at these prices.

    With `has_smaller`, the formulas with fewer than m clauses are targets too.
    """
    family = case.family
    m = case.m
    counts = range(1, m) if has_smaller else case.variable_counts
    target = family.compiled_bounds(m), family.stairway, m, (counts[0], counts[-1])
    is_by_literal = len(family.bounds) == 2
    return build.Tree(*target, prices, limits, family.restrict, is_by_literal, has_smaller, looks_ahead)


def ends_of(cube: Cube) -> tuple[Steps, Steps | None]:
    """A cube as the C++ search takes it. The tree's end is None."""
    return cube.start.steps, None if cube.end == END else cube.end.steps
