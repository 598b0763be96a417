"""The compiled annealing of weighted skeletons."""

from collections.abc import Callable, Sequence

from smallunsat.constructions.rounds import Round

MOST_CLAUSES: int
MOST_VARIABLES: int
MOST_WIDTH: int

def anneal(
    bounds: tuple[int, int, int],
    blocks: Sequence[tuple[Sequence[int], float]],
    size_to_beat: float,
    round: Round,
    watch: Callable[[], bool],
    /,
) -> list[list[tuple[int, list[tuple[int, int]], list[int]]]]:
    """The skeletons that the round met whose formulas no block makes needless.

    `bounds` are a family's total, rare and frequent. `blocks` are (stairway, size), ascending in size. Each
    clause of a skeleton is its block's index, its (literal, weight) pairs, and the holes that it may keep.
    """
