"""Runs the rounds of a search. Their finds become the blocks of later rounds."""

from collections.abc import Callable
from random import Random

from smallunsat.constructions.annealer import Annealer
from smallunsat.constructions.compiled import core
from smallunsat.constructions.library import Library
from smallunsat.constructions.schedule import Outcome, RoundKind, Schedule
from smallunsat.constructions.symmetric_search import SymmetricSearch
from smallunsat.constructions.walker import Walker
from smallunsat.formula.family import Family
from smallunsat.support.errors import InputError
from smallunsat.theory.derivation import Derivation, steps_of

# What it is worth to have led to a smaller goal, and to have found another block or a promising lead.
GOAL_WORTH = 1.0
BLOCK_WORTH = 0.3
MOST_PATIENCE = 16


def check_searchable(family: Family) -> None:
    """Refuses a family whose clauses are too wide for the compiled search."""
    if family.k > core.MOST_WIDTH:
        raise InputError(f"k is {family.k}, above the limit of {core.MOST_WIDTH} for a search")


class Explorer:
    """Runs rounds of each kind, and adds their finds to the library.

    What it finds depends on the library and the rounds' seeds alone, and not on the clock.
    """

    def __init__(self, library: Library, watch: Callable[[], bool]) -> None:
        check_searchable(library.family)
        self.library = library
        self.annealer = Walker(library, watch) if library.is_restricted else Annealer(library, watch)
        self.symmetric = SymmetricSearch(library, watch)
        self.schedule = Schedule([self.annealer, self.symmetric])
        self._finders: dict[Derivation, RoundKind | None] = {}
        self._work = 0
        self._patience = 1
        # Of all rounds and saturations so far.
        self.work = library.work

    def run_round(self, seed: str) -> None:
        """Runs a round of the kind that is next, with the settings that this seed draws."""
        kind = self.schedule.next_kind()
        self.keep(kind, kind.run_round(Random(seed)))

    def keep(self, kind: RoundKind, outcome: Outcome) -> None:
        """Takes a round's finds, and counts its work.

        Finds wait for the library until the rounds have cost as much as adding them will. They wait twice as
        long each time that it has kept none.
        """
        self.schedule.charge(kind, outcome.work)
        self.schedule.reward(kind, BLOCK_WORTH * outcome.promise)
        self._finders |= dict.fromkeys(outcome.finds, kind)
        self._work += outcome.work
        self.work += outcome.work
        if self._work >= self._patience * self.library.work:
            self.flush()

    def adopt(self, finds: list[Derivation]) -> None:
        """Lets another explorer's finds wait for the library with its own. No kind is rewarded for them."""
        self._finders |= dict.fromkeys(finds)

    def flush(self) -> None:
        """Adds the waiting finds to the library, and rewards the kinds whose finds it keeps."""
        if not self._finders:
            return
        size = self.library.size_to_beat
        self.library.add(self._finders)
        has_kept = any(block in self._finders for block in self.library.blocks)
        self._patience = 1 if has_kept else min(2 * self._patience, MOST_PATIENCE)
        self._reward(self.library.blocks, BLOCK_WORTH)
        if self.library.goal and self.library.goal.size < size:
            self._reward(steps_of(self.library.goal), GOAL_WORTH)
        self._finders = {}
        self._work = 0
        self.work += self.library.work

    def _reward(self, blocks: list[Derivation], worth: float) -> None:
        for kind in filter(None, set(map(self._finders.get, blocks))):
            self.schedule.reward(kind, worth)
