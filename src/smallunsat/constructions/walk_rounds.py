"""The settings of a walk, which is a round of annealing for a restricted family. Each walk draws its own."""

from dataclasses import dataclass
from random import Random

from smallunsat.constructions.annealing_rounds import between
from smallunsat.constructions.compiled import core
from smallunsat.constructions.library import Library
from smallunsat.formula.cnf import Formula, renumbered, variables
from smallunsat.theory.derivation import build, skeleton_of, steps_of


@dataclass(frozen=True)
class WalkRound:
    """The settings of a walk, which anneals an unsatisfiable skeleton.

    A fault is an occurrence beyond the bounds, or a pair of variables that two clauses share. The skeleton
    also pays for falling short of so many `clauses`, and of `deficiency` more than variables.

    `hole_prices` go with the tails in a block's measure.
    """

    start: Formula
    variables: int
    fault_price: float
    first_temperature: float
    last_temperature: float
    seed: int
    clauses: int
    deficiency: int
    shortfall_price: float
    most_weight: int
    largest_block: float
    hole_prices: tuple[float, ...]
    steps: int


def drawn_walk(library: Library, random: Random) -> WalkRound:
    """Draws the settings of a walk. The ranges suit k = 3."""
    filler = library.filler
    start = _start(library, random) if random.random() < 0.5 else ()
    used = len(variables(start))
    # Light rounds polish small formulas, and the others look for blocks with fewer holes at any size.
    is_light = random.random() < (0.75 if library.size_to_beat < 10 << filler.family.k else 0.4)
    n = max(round(between(random, 7, 28)), min(used + 2, core.MOST_VARIABLES))
    clauses = round(n * between(random, 0.3 if is_light else 0.6, 1.2))
    deficiency = round(between(random, 2, 5))
    if len(start) > used + 1 and random.random() < 0.5:
        clauses = len(start) + random.randint(-2, 2)
        deficiency = len(start) - used + random.randint(-1, 1)
    price = between(random, *((2, 10) if is_light else (5, 60)))
    growth = between(random, 1, 2)
    # A hole is dearer if few literals of its sign can be had.
    lean = between(random, 1, min(filler.family.frequent / filler.most_negative, 5))
    temperature = price * between(random, 0.14, 0.3)
    return WalkRound(
        start or ((),),
        n,
        price * between(random, 1, 2),
        temperature,
        temperature / 2,
        random.getrandbits(64),
        clauses,
        deficiency,
        price * between(random, 0.7, 2),
        min(random.randint(1, core.MOST_WEIGHT), filler.family.k + 1),
        between(random, *((0.25, 3) if is_light else (1, 12))) * (1 << filler.family.k),
        tuple(
            price * (lean if sign < 0 else 1) * (growth - 1 if level else 1)
            for sign in filler.signs
            for level in range(filler.family.k)
        ),
        round(between(random, *((20, 100) if is_light else (80, 300))) * n**2),
    )


def _start(library: Library, random: Random) -> Formula:
    """A block to improve on, clause by clause or as its skeleton."""
    blocks = steps_of(library.goal) if library.goal and random.random() < 0.5 else library.blocks
    model = random.choices(blocks, [min(block.size, core.MOST_CLAUSES) for block in blocks])[0]
    whole = build(model) if model.size <= core.MOST_CLAUSES else ()
    if model.skeleton and (not whole or len(variables(whole)) > core.MOST_VARIABLES or random.random() < 0.5):
        whole = renumbered(skeleton_of(model.skeleton))
    fits = len(whole) <= core.MOST_CLAUSES and len(variables(whole)) <= core.MOST_VARIABLES
    return whole if fits else ()
