"""The compiled searches for restricted formulas."""

from collections.abc import Callable, Sequence

from smallunsat.constructions.restricted_rounds import CoverRound, WalkRound

MOST_WEIGHT: int

# k, total, rare, frequent, most_negative, one_sign and no_shared_pairs.
_Limits = tuple[int, int, int, int, int, bool, bool]

def walk(
    limits: _Limits,
    round: WalkRound,
    price: Callable[[list[int]], tuple[float, Sequence[int], Sequence[int]] | None],
    known: Sequence[Sequence[int]],
    watch: Callable[[], bool],
    /,
) -> tuple[list[list[list[tuple[int, int]]]], int]:
    """Minimally unsatisfiable skeletons within the limits, that beat the known measures, and the work.

    A clause is its (literal, weight) pairs. `price` gets a clause's signed weights, and gives its cost, its
    measure and how much of each weight it uses.
    """

def cover(limits: _Limits, round: CoverRound, watch: Callable[[], bool], /) -> list[list[int]]:
    """An unsatisfiable formula within the limits, which need not be minimal, or no clause."""
