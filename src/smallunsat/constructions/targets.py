"""What a round with a prescribed symmetry aims at: the family's own formula, or a better block."""

import math
from dataclasses import dataclass
from operator import le
from random import Random

from smallunsat.constructions.clause_types import ClauseType, ClauseTypes
from smallunsat.constructions.library import Library
from smallunsat.theory.construct import MOST_CLAUSES
from smallunsat.theory.derivation import Derivation
from smallunsat.theory.saturation import heights

# How many rounds aim at the family's own formula, once one is known and before that.
GOAL_SHARE = 0.7
UNKNOWN_GOAL_SHARE = 0.1
# A block is a model for targets up to this many times 2^k clauses.
LARGEST_MODEL = 8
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
        self._models: list[int] = []
        self.work = 0

    def draw(self, random: Random) -> Task:
        self._read_library()
        share = GOAL_SHARE if self._library.goal else UNKNOWN_GOAL_SHARE
        target = self._block_target(random) if self._models and random.random() > share else self._goal
        if target not in self._known:
            self._known[target] = self._task_for(target)
        return self._known[target]

    def _read_library(self) -> None:
        if self._read is not self._library.blocks:
            self._read = self._library.blocks
            self._known = {}
            largest = LARGEST_MODEL << self._library.family.k
            self._models = [
                at for at, each in enumerate(self._read) if each.stairway and each.size <= largest
            ]
            self.work += self._types.update()

    def _block_target(self, random: Random) -> Target:
        """The tails of a block of the library, perhaps with one hole less."""
        k = self._library.family.k
        models = [self._read[at] for at in self._models]
        if random.random() < 0.5:
            chances = [0.5 ** min(sum(model.stairway), 100) for model in models]
        else:
            chances = [min(model.size, 4 << k) for model in models]
        self.work += LOOKING_WORK * len(models)
        tails = list(self._library.measures[random.choices(self._models, chances)[0]][1:])
        if random.random() < 0.5:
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
