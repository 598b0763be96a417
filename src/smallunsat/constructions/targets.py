"""What a round with a prescribed symmetry aims at: the family's own formula, or a better block."""

import math
from dataclasses import dataclass
from operator import le
from random import Random

from smallunsat.constructions.clause_types import ClauseType, ClauseTypes
from smallunsat.constructions.fillings import measure_of_block
from smallunsat.constructions.library import Library
from smallunsat.theory.construct import MOST_CLAUSES
from smallunsat.theory.derivation import Derivation, steps_of
from smallunsat.theory.saturation import heights

# A block is a model for targets up to this many times 2^k clauses.
LARGEST_MODEL = 8
# How many rounds aim at the family's own formula: if it is as small as a model, if it is larger, and if none
# is known. A large formula is mostly made smaller through its blocks.
SMALL_GOAL_SHARE = 0.7
LARGE_GOAL_SHARE = 0.3
UNKNOWN_GOAL_SHARE = 0.1
# In the unit of the saturation's work: looking at a block or a type.
LOOKING_WORK = 500


@dataclass(frozen=True)
class Target:
    """The holes that a formula may keep: the heights of the family's stairway if `is_goal`, or else tails."""

    holes: tuple[int, ...]
    is_goal: bool = False

    def holes_of(self, clause_type: ClauseType) -> tuple[int, ...]:
        return clause_type.heights if self.is_goal else clause_type.tails


@dataclass(frozen=True)
class Task:
    """A target, the size to beat, and the types that fit it: those that keep no hole, and the others."""

    target: Target
    size: int
    full_types: list[ClauseType]
    short_types: list[ClauseType]


class Tasks:
    """Draws targets, and looks up in the library what they have to beat."""

    def __init__(self, library: Library) -> None:
        family = library.family
        self._library = library
        self._types = ClauseTypes(library)
        self._goal = Target(tuple(heights(family.stairway, family.k)), is_goal=True)
        self._read: list[Derivation] = []
        self._known: dict[Target, Task] = {}
        self._largest_model = LARGEST_MODEL << family.k
        self._models: list[Derivation] = []
        self._goal_models: list[Derivation] = []
        # The size of each block that a round has come close to, by its target.
        self._within_reach: dict[Target, int] = {}
        self.work = 0

    def draw(self, random: Random) -> Task:
        self._read_library()
        target = self._drawn_target(random)
        if target not in self._known:
            self._known[target] = self._task_for(target)
        return self._known[target]

    def favour(self, task: Task) -> None:
        """Has the task's target drawn more often, as symmetric skeletons have shown that they suit it."""
        if not task.target.is_goal:
            self._within_reach[task.target] = min(task.size, self._largest_model)

    def importance(self, task: Task) -> float:
        """How much the task's block matters, from 0 to 1, by its size beside the goal's."""
        return min(1, task.size / min(self._library.size_to_beat, self._largest_model))

    def _drawn_target(self, random: Random) -> Target:
        if not self._models or random.random() < self._goal_share():
            return self._goal
        if self._within_reach and random.random() < 0.5:
            # The smallest blocks are soon the best possible.
            chances = [size**3 for size in self._within_reach.values()]
            return random.choices(list(self._within_reach), chances)[0]
        return self._block_target(random)

    def _goal_share(self) -> float:
        if not self._library.goal:
            return UNKNOWN_GOAL_SHARE
        return SMALL_GOAL_SHARE if self._library.goal.size <= self._largest_model else LARGE_GOAL_SHARE

    def _read_library(self) -> None:
        library = self._library
        if self._read is library.blocks:
            return
        self._read = library.blocks
        self._known = {}
        self._models = self._models_among(library.blocks)
        self._goal_models = self._models_among(steps_of(library.goal) if library.goal else [])
        self.work += self._types.update()

    def _models_among(self, blocks: list[Derivation]) -> list[Derivation]:
        return [block for block in blocks if block.stairway and 1 < block.size <= self._largest_model]

    def _drawn_model(self, random: Random) -> Derivation:
        """A block to improve on: a part of the goal, one with few holes, or any."""
        chance = random.random()
        models = self._goal_models if self._goal_models and chance < 0.5 else self._models
        self.work += LOOKING_WORK * len(models)
        if chance < 0.75 and models is self._models:
            return random.choices(
                models, [each.size * 0.5 ** min(sum(each.stairway), 99) for each in models]
            )[0]
        return random.choices(models, [each.size for each in models])[0]

    def _block_target(self, random: Random) -> Target:
        """The tails of a block, perhaps with one hole less."""
        k = self._library.family.k
        tails = list(measure_of_block(self._drawn_model(random), self._library.filler)[1:])
        if random.random() < (0.25 if self._library.goal else 0.6):
            first = random.choice([start for start in range(0, len(tails), k) if tails[start]])
            most_lacking = k - tails[first : first + k].count(0)
            for level in range(first, first + random.randint(1, most_lacking)):
                tails[level] -= 1
        return Target(tuple(tails)) if any(tails) else self._goal

    def _task_for(self, target: Target) -> Task:
        if target.is_goal:
            size = self._library.size_to_beat
        else:
            sizes = (each[0] for each in self._library.measures if all(map(le, each[1:], target.holes)))
            size = next(sizes, math.inf)
        types = [each for each in self._types.all if all(map(le, target.holes_of(each), target.holes))]
        self.work += LOOKING_WORK * (len(self._read) + len(self._types.all))
        full = [each for each in types if not any(each.tails)]
        short = [each for each in types if any(each.tails)]
        return Task(target, int(min(size, MOST_CLAUSES)), full, short)
