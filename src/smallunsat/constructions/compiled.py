"""Loads the C++ searches for skeletons.

They are built twice: for any CPU, and for those with AVX2. Both builds make the same choices from a seed.
"""

from typing import TYPE_CHECKING, NamedTuple

from smallunsat.engines import _core
from smallunsat.formula.family import MAX_BOUND
from smallunsat.theory.filler import Filler

__all__ = ["Limits", "core", "limits_of"]

if not TYPE_CHECKING and _core.has_avx2():
    from smallunsat.constructions import _search_avx2 as core
else:
    from smallunsat.constructions import _search as core


class Limits(NamedTuple):
    """A family's bounds and literal rules, as the C++ searches take them."""

    k: int
    total: int
    rare: int
    frequent: int
    most_negative: int
    bounds_each_sign: bool
    one_sign: bool
    no_shared_pairs: bool


def limits_of(filler: Filler) -> Limits:
    k, total, rare, frequent = filler.family.compiled_bounds(2 * MAX_BOUND)
    most_negative = min(filler.most_negative, frequent)
    bounds_each_sign = len(filler.family.bounds) == 2
    return Limits(
        k, total, rare, frequent, most_negative, bounds_each_sign, filler.one_sign, filler.no_shared_pairs
    )
