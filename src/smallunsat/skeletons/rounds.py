"""The settings of a round of annealing. No one setting suits every family, so each round draws its own."""

import math
from dataclasses import dataclass
from random import Random

from smallunsat.skeletons import _search
from smallunsat.skeletons.assembly import Skeleton, unfolded
from smallunsat.skeletons.library import Library
from smallunsat.theory.derivation import Derivation, Stairway, steps_of

STEPS = 10_000


@dataclass(frozen=True)
class Round:
    """Looks for a small formula with the holes of `target`, or unless `is_exact` with holes as easy to fill.

    The skeleton has at most so many `variables`, and comes to have at least `deficiency` more clauses.
    Its cost is its formula's size, and hole_prices[j] for each further hole that would be left if every
    clause got j more literals.
    """

    target: Stairway
    is_exact: bool
    start: Skeleton
    variables: int
    deficiency: int
    largest_block: float
    hole_prices: tuple[float, ...]
    first_temperature: float
    last_temperature: float
    steps: int
    seed: int


def drawn_round(library: Library, random: Random) -> Round:
    def between(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    model = _model(library, random)
    is_goal = model is library.goal or (not library.goal and random.random() < 0.2)
    target = library.family.stairway if is_goal else model.stairway
    if not is_goal and random.random() < (0.3 if library.goal else 0.8):
        target = _without_a_hole(target, random)
    variables = round(between(3, 20))
    start: Skeleton = ((),)
    largest_block = between(1, max(2, min(model.size, 1e9) / 2))
    if random.random() < 0.4:
        start, largest = unfolded(model, max(2, variables - random.randint(0, 2)), library.family.k)
        largest_block = largest * between(1, 2)
    price, growth = between(0.5, 8) * max(1, largest_block) ** 0.5, between(0.3, 3)
    temperature = price * between(0.05, 0.5)
    return Round(
        target,
        is_goal and bool(target),
        start,
        variables,
        random.choice([2, 2, 2, 3, 3, 4, 5]),
        largest_block,
        tuple(price * growth**level for level in range(_search.MOST_WIDTH)),
        temperature,
        temperature / 2,
        STEPS,
        random.getrandbits(64),
    )


def _model(library: Library, random: Random) -> Derivation:
    """The block to improve on."""
    chance = random.random()
    if library.goal and chance < 0.4:
        return library.goal
    blocks = steps_of(library.goal) if library.goal and chance < 0.75 else library.blocks
    return random.choice([block for block in blocks if block.size > 3] or blocks)


def _without_a_hole(stairway: Stairway, random: Random) -> Stairway:
    steps = list(stairway)
    steps[steps.index(random.choice(sorted(set(steps))))] -= 1
    return tuple(sorted(filter(None, steps), reverse=True))
