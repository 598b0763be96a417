"""The settings of a round of annealing. No one setting suits every family, so each round draws its own."""

import math
from dataclasses import dataclass
from random import Random

from smallunsat.constructions.assembly import Skeleton, unfolded
from smallunsat.constructions.compiled import core
from smallunsat.constructions.library import Library
from smallunsat.theory.derivation import Derivation, Stairway, steps_of

# Many short rounds find more than a few long ones, but each has to read the library.
STEPS_PER_PAIR_OF_VARIABLES = 80
STEPS_PER_BLOCK = 8
# Costs are single-precision numbers.
LARGEST_BLOCK = 1e6


@dataclass(frozen=True)
class Round:
    """Looks for a small formula with the holes of `target`, or unless `is_exact` with holes as easy to fill.

    The skeleton has at most so many `variables`, and comes to have at least `deficiency` more clauses.
    Its cost is its formula's size, and hole_prices[j] for each further hole that would be left if every
    clause got j more literals. Each of its clauses earns `clause_bonus` times the temperature.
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
    clause_bonus: float
    steps: int
    seed: int


def drawn_round(library: Library, random: Random) -> Round:
    """Draws the settings of a round.

    The ranges are those in which rounds find the most per second, for k = 4 and k = 5.
    """
    model = _model(library, random)
    target = _target(library, model, random)
    variables = round(between(random, 4, 13) if random.random() < 0.95 else between(random, 13, 24))
    start, largest_block = _start(model, variables, library.family.k, random)
    price = _hole_price(library, largest_block, random)
    growth = between(random, 1, 2.5)
    temperature = price * between(random, 0.08, 0.3)
    return Round(
        target,
        bool(target) and target == library.family.stairway,
        start,
        variables,
        random.choice([2, 2, 2, 2, 3, 3, 3, 3, 4]),
        largest_block,
        tuple(price * growth**level for level in range(core.MOST_WIDTH)),
        temperature,
        temperature / 2,
        random.random(),
        max(STEPS_PER_PAIR_OF_VARIABLES * variables**2, STEPS_PER_BLOCK * len(library.blocks)),
        random.getrandbits(64),
    )


def between(random: Random, low: float, high: float) -> float:
    """A random number in the range, where each factor of two is as likely as any other."""
    return math.exp(random.uniform(math.log(low), math.log(high)))


def _model(library: Library, random: Random) -> Derivation:
    """The block to improve on. Large ones have more room for that."""
    chance = random.random()
    if library.goal and chance < 0.4:
        return library.goal
    blocks = steps_of(library.goal) if library.goal and chance < 0.7 else library.blocks
    return random.choices(blocks, [min(block.size, 4 << library.family.k) for block in blocks])[0]


def _target(library: Library, model: Derivation, random: Random) -> Stairway:
    """The family's own stairway, the model's, or the model's with one hole less."""
    if model is library.goal or (not library.goal and random.random() < 0.2):
        return library.family.stairway
    steps = list(model.stairway)
    if random.random() < (0.3 if library.goal else 0.8):
        steps[steps.index(random.choice(sorted(set(steps))))] -= 1
    return tuple(sorted(filter(None, steps), reverse=True))


def _start(model: Derivation, variables: int, k: int, random: Random) -> tuple[Skeleton, float]:
    """The model's own skeleton or the empty clause, and a limit on blocks that keeps the model itself out."""
    if random.random() < 0.3:
        skeleton, largest = unfolded(model, variables - random.randint(0, 2), k)
        return skeleton, min(largest, LARGEST_BLOCK) * between(random, 1, 2)
    size = min(model.size, LARGEST_BLOCK)
    return ((),), max(2, between(random, math.sqrt(size), size / 3))


def _hole_price(library: Library, largest_block: float, random: Random) -> float:
    """Draws what a hole costs, in clauses."""
    if not library.goal and random.random() < 0.4:
        # While any formula at all would do, size hardly matters.
        return largest_block * between(random, 2, 20)
    return between(random, 3.5, 14) * math.pow(max(1, largest_block / 6), random.uniform(0, 0.7))
