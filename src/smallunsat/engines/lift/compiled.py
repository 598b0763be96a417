"""Lift's compiled trees, from the build that suits this CPU. All builds walk the same trees."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from smallunsat.engines import _core
from smallunsat.formula.case import FormulaCase
from smallunsat.search.cubes import END, Cube, Steps

__all__ = ["Limits", "build", "compiled_tree", "ends_of"]

if TYPE_CHECKING:
    from smallunsat.engines import _lift as build
else:
    build = import_module("smallunsat.engines._lift" + "_avx2" * _core.has_avx2())


class Limits(NamedTuple):
    """Bounds on memory. They shape the tree. Tests lower them, to reach what happens beyond."""

    region_work: int = 30_000_000
    models: int = 1024
    options: int = 4096


def compiled_tree(
    case: FormulaCase, prices: Sequence[int], limits: Limits, has_smaller: bool = False
) -> "build.Tree":
    """With `has_smaller`, the formulas with fewer than m clauses are targets too."""
    family, m = case.family, case.m
    counts = range(1, m) if has_smaller else case.variable_counts
    target = family.compiled_bounds(m), family.stairway, m, (counts[0], counts[-1])
    return build.Tree(*target, prices, limits, family.restrict, len(family.bounds) == 2, has_smaller)


def ends_of(cube: Cube) -> tuple[Steps, Steps | None]:
    return cube.start.steps, None if cube.end == END else cube.end.steps
