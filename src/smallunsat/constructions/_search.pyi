"""The compiled searches for weighted skeletons."""

from collections.abc import Callable, Sequence

from smallunsat.constructions.annealing_rounds import Round
from smallunsat.constructions.compiled import Limits
from smallunsat.constructions.symmetric_rounds import CoverRound
from smallunsat.constructions.walk_rounds import WalkRound

MOST_CLAUSES: int
MOST_VARIABLES: int
MOST_WIDTH: int
MOST_WEIGHT: int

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

def walk(
    limits: Limits,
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

def draw_action(
    variables: int, order: int, may_flip_all: bool, may_flip_any: bool, seed: int, /
) -> tuple[list[list[int]], int]:
    """Generators of a random group of about this order, or none if the tries fail, and the work.

    A generator lists the images of the variables. Unless `may_flip_any`, it negates all of them or none.
    """

def cover(
    limits: Limits, round: CoverRound, watch: Callable[[], bool], /
) -> tuple[list[tuple[int, list[int]]], int, int]:
    """One clause of each orbit of an unsatisfiable skeleton, the group's order and the work.

    A clause is its type's index, and a literal for each weight. There is none if the round finds no skeleton.
    """
