"""The settings of a round of the search for a restricted formula. Each round draws its own."""

import math
from dataclasses import dataclass
from random import Random

from smallunsat.constructions import _restricted, _search
from smallunsat.constructions.library import Library
from smallunsat.constructions.rounds import between
from smallunsat.formula.cnf import Formula, renumbered, variables
from smallunsat.theory.derivation import Derivation, build, skeleton_of, steps_of
from smallunsat.theory.filler import Filler

# A cover lists all models at each step. Beyond these, a round would not get to place each clause once.
MOST_COVER_CLAUSES = 1000
MOST_COVER_VARIABLES = 20


@dataclass(frozen=True)
class _Annealing:
    """The settings that walks and covers share.

    A fault is an occurrence beyond the bounds, or a pair of variables that two clauses share.
    """

    start: Formula
    variables: int
    fault_price: float
    first_temperature: float
    last_temperature: float
    seed: int


@dataclass(frozen=True)
class WalkRound(_Annealing):
    """The settings of a walk, which anneals an unsatisfiable skeleton.

    Its skeleton pays for falling short of so many `clauses`, and of `deficiency` more than variables.

    `hole_prices` go with the tails in a block's measure.
    """

    clauses: int
    deficiency: int
    shortfall_price: float
    most_weight: int
    largest_block: float
    hole_prices: tuple[float, ...]
    steps: int


@dataclass(frozen=True)
class CoverRound(_Annealing):
    """Looks for a formula without a model that has at most so many `clauses`.

    It may keep to `one_sign` in each clause where it need not, since such formulas are easier to find.
    """

    one_sign: bool
    clauses: int
    work: int


def drawn_restricted_round(library: Library, filler: Filler, random: Random) -> WalkRound | CoverRound:
    """Draws the kind of a round, and its settings.

    The ranges suit k = 3.
    """
    # A formula on few variables needs high degrees.
    is_dense = library.family.total >= 2 * library.family.k
    cover_chance = 0.7 if is_dense else 0.05
    if random.random() < cover_chance and (cover := _cover(library, filler, random)):
        return cover
    return _walk(library, filler, random)


def _cover(library: Library, filler: Filler, random: Random) -> CoverRound | None:
    """Draws the settings of a cover; None if no formula of the drawn size could help."""
    family = library.family
    k = library.family.k
    is_roomy = family.total > 1 << k and not filler.no_shared_pairs
    n = random.randint(2 * k - 1, 2 * k + 4) if is_roomy else random.randint(3 * k, 6 * k)
    start: Formula = ()
    if library.goal and not library.goal.stairway and random.random() < 0.3:
        start = _small(library.goal, MOST_COVER_VARIABLES - 1)
        n = len(variables(start)) + random.randint(0, 1) if start else n
    room = math.comb(n, 2) // max(1, math.comb(k, 2)) if filler.no_shared_pairs else math.inf
    # A start with clauses to spare soon has no model, and then sheds them.
    spare = 1 if start else between(random, 1, 1.3)
    clauses = int(min(library.size_to_beat * spare - 1, n * family.total // k, room, MOST_COVER_CLAUSES))
    if clauses < 1 << k or not k <= n <= MOST_COVER_VARIABLES:
        return None
    temperature = between(random, 0.02, 0.2)
    return CoverRound(
        start,
        n,
        between(random, 0.8, 3),
        temperature,
        temperature / 2,
        random.getrandbits(64),
        filler.one_sign or random.random() < 0.7,
        clauses,
        round(between(random, 1e7, 1e8)),
    )


def _walk(library: Library, filler: Filler, random: Random) -> WalkRound:
    """Draws the settings of a walk."""
    start = _start(library, random) if random.random() < 0.5 else ()
    used = len(variables(start))
    # Light rounds polish small formulas, and the others look for blocks with fewer holes at any size.
    is_light = random.random() < (0.75 if library.size_to_beat < 10 << filler.family.k else 0.4)
    n = max(round(between(random, 7, 28)), min(used + 2, _search.MOST_VARIABLES))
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
        min(random.randint(1, _restricted.MOST_WEIGHT), filler.family.k + 1),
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
    model = random.choices(blocks, [min(block.size, _search.MOST_CLAUSES) for block in blocks])[0]
    whole = _small(model, _search.MOST_VARIABLES) if model.size <= _search.MOST_CLAUSES else ()
    if model.skeleton and (not whole or random.random() < 0.5):
        whole = renumbered(skeleton_of(model.skeleton))
    fits = len(whole) <= _search.MOST_CLAUSES and len(variables(whole)) <= _search.MOST_VARIABLES
    return whole if fits else ()


def _small(block: Derivation, most_variables: int) -> Formula:
    """The block's formula if it is small enough to start from, and else no clause."""
    formula = build(block) if block.size <= MOST_COVER_CLAUSES else ()
    return formula if len(variables(formula)) <= most_variables else ()
