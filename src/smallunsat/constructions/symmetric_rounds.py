"""The settings of a round with a prescribed symmetry. No one setting suits every family, so each is drawn."""

import math
from dataclasses import dataclass
from random import Random

from smallunsat.constructions.annealing_rounds import between
from smallunsat.constructions.clause_types import ClauseType, TypedClause, flips_all
from smallunsat.constructions.compiled import core
from smallunsat.constructions.leads import Lead
from smallunsat.constructions.targets import Task
from smallunsat.theory.filler import Filler
from smallunsat.theory.permutations import Permutation, elements

# A round lists the clauses of width k, and one assignment of each orbit. These limits keep that short.
MOST_VARIABLES = 22
MOST_USUAL_VARIABLES = 18
MOST_LISTED_CLAUSES = 150_000
MOST_FRESH_POINTS = 1 << 14
MOST_POINTS = 1 << 16
MOST_ORDER = 64
# A fresh round may end above the size to beat by up to this share, as a descent can make up for it.
SLACK = 0.2


@dataclass(frozen=True)
class Frame:
    """What a round may build with: a group that acts on the literals of some variables, and types of clause.

    It starts from the clauses in `start`, and looks for a formula with at most `most_size` clauses.
    """

    variables: int
    generators: list[Permutation]
    types: list[ClauseType]
    start: list[TypedClause]
    most_size: int

    def mirror_of(self, clause_type: ClauseType) -> ClauseType:
        return next(each for each in self.types if each.key == clause_type.mirror.key)


@dataclass(frozen=True)
class CoverRound:
    """A frame as the C++ search takes it, and how to anneal in it.

    A type is its size, weights and holes. The three prices are those of using up all clauses, holes and
    occurrences. `noise` is the most that chance adds to an orbit's gain, as a share of it. `patience` is the
    work for a round that neither comes close to a cover nor stays far from one.
    """

    generators: list[Permutation]
    variables: int
    types: list[tuple[int, tuple[int, ...], tuple[int, ...]]]
    start: list[tuple[int, tuple[int, ...]]]
    most_size: int
    most_holes: tuple[int, ...]
    clause_price: float
    hole_price: float
    occurrence_price: float
    temperature: float
    noise: float
    patience: int
    seed: int


def fresh_frame(task: Task, lead: Lead | None, filler: Filler, random: Random) -> tuple[Frame | None, int]:
    """A frame with a new group, if one is found, and the work of drawing it.

    Half of the frames take the number of variables and the types from the lead, as a hint.
    """
    k = filler.family.k
    hint = lead if random.random() < 0.5 else None
    if hint:
        variables = max(2, hint.variables + random.choice((-2, -1, 0, 0, 0, 1, 2)))
    elif random.random() < 0.9:
        variables = random.randint(k + 1, min(_most_variables(k), MOST_USUAL_VARIABLES))
    else:
        variables = random.randint(MOST_USUAL_VARIABLES, MOST_VARIABLES)
    variables = min(variables, _most_variables(k))
    least_order = max(2, 2**variables / MOST_FRESH_POINTS)
    order = round(between(random, least_order, max(least_order, MOST_ORDER)))
    # A flip would turn holes for one sign into holes for the other.
    is_balanced = filler.most_negative == filler.family.frequent and task.target.is_goal
    may_flip_all = filler.one_sign and is_balanced and random.random() < 0.6
    may_flip_any = not filler.one_sign and random.random() < 0.9
    generators, work = core.draw_action(variables, order, may_flip_all, may_flip_any, random.getrandbits(64))
    if not generators:
        return None, work
    types = _drawn_types(task, variables, filler, random, random.randint(0, 4), random.randint(1, 3))
    if hint and random.random() < 0.7:
        types += [clause_type for clause_type, _ in hint.clauses]
    most_size = int(task.size * (1 + SLACK * random.random()))
    return _frame(variables, list(map(tuple, generators)), types, [], most_size, filler), work


def descent_frame(task: Task, lead: Lead, filler: Filler, random: Random) -> Frame | None:
    """A frame that starts from the lead under a subgroup, perhaps with one more variable."""
    variables = lead.variables
    generators = random.choices(elements(lead.generators, variables), k=random.choice((1, 1, 2, 2, 3)))
    if variables < _most_variables(filler.family.k) and random.random() < 0.5:
        variables += 1
        flip_chance = 0 if filler.one_sign else random.choice((0, 0, 0.5))
        for at, generator in enumerate(generators):
            is_flipped = flips_all(generator, filler) or random.random() < flip_chance
            generators[at] = (*generator, -variables if is_flipped else variables)
    if 2**variables > MOST_POINTS * len(elements(generators, variables)):
        return None
    types = _drawn_types(task, variables, filler, random, random.randint(0, 2), random.choice((0, 0, 2)))
    return _frame(variables, generators, types, lead.clauses, lead.size - 1, filler)


def drawn_cover(task: Task, frame: Frame, random: Random) -> CoverRound:
    """Draws how to anneal in the frame. Many short rounds find more than a few long ones."""
    clause_price = random.random() ** 2
    return CoverRound(
        frame.generators,
        frame.variables,
        [(each.size, each.shape, task.target.holes_of(each)) for each in frame.types],
        [(frame.types.index(clause_type), literals) for clause_type, literals in frame.start],
        frame.most_size,
        task.target.holes,
        clause_price,
        random.uniform(0, 0.6),
        1 - clause_price,
        between(random, 0.06, 0.5),
        random.uniform(0, 0.3),
        round(between(random, 1.5e5, 2e6)),
        random.getrandbits(64),
    )


def _most_variables(k: int) -> int:
    return max(n for n in range(MOST_VARIABLES + 1) if math.comb(n, k) << k <= MOST_LISTED_CLAUSES)


def _drawn_types(
    task: Task, variables: int, filler: Filler, random: Random, full: int, short: int
) -> list[ClauseType]:
    """The plain clauses, and so many types that keep no hole and that keep some.

    Each is the best of a few by its price for what it excludes. Large blocks are barred, or else the best
    known formula would come back as two halves.
    """
    occurrences = variables * min(filler.family.total, task.size)

    def price_of(each: ClauseType, weight: float) -> float:
        holes = 0.3 * sum(task.target.holes_of(each)) / (1 + sum(task.target.holes))
        price = weight * each.size / task.size + (1 - weight) * each.degree / occurrences + holes
        return price * (1 << len(each.shape))

    types = [each for each in task.full_types if each.size == 1]
    for pool, count in ((task.full_types, full), (task.short_types, short)):
        for _ in range(count if pool else 0):
            drawn = random.choices(pool, k=round(between(random, 2, 20)))
            weight = random.random() ** 2
            if small := [each for each in drawn if each.size <= math.ceil(task.size / 3)]:
                types.append(min(small, key=lambda each: price_of(each, weight)))
    return types


def _frame(
    variables: int,
    generators: list[Permutation],
    types: list[ClauseType],
    start: list[TypedClause],
    most_size: int,
    filler: Filler,
) -> Frame:
    """The frame with each type once, also those of the start and the mirror images that the group makes."""
    offered = [*(clause_type for clause_type, _ in start), *types]
    if any(flips_all(generator, filler) for generator in generators):
        offered += [each.mirror for each in offered]
    distinct = {each.key: each for each in reversed(offered)}
    start = [(distinct[clause_type.key], literals) for clause_type, literals in start]
    return Frame(variables, generators, list(distinct.values()), start, most_size)
