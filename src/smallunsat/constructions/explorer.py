"""Rounds of annealing, whose finds become the blocks of later rounds."""

from collections.abc import Callable
from random import Random

from smallunsat.constructions import _search
from smallunsat.constructions.assembly import assembled_minimally, filled
from smallunsat.constructions.library import Library
from smallunsat.constructions.rounds import Round, drawn_round
from smallunsat.formula.family import MAX_BOUND, Family
from smallunsat.support.errors import InputError
from smallunsat.theory.derivation import Derivation

# What a step of annealing takes, in the unit of the saturation's work.
STEP_WORK = 1000


def check_searchable(family: Family) -> None:
    """Refuses a family whose clauses are too wide for the compiled search."""
    if family.k > _search.MOST_WIDTH:
        raise InputError(f"k is {family.k}, above the limit of {_search.MOST_WIDTH} for a search")


class Explorer:
    """Runs rounds of annealing, and adds their finds to the library.

    What it finds depends on the library and the rounds' seeds alone, and not on the clock.
    """

    def __init__(self, library: Library, watch: Callable[[], bool]) -> None:
        check_searchable(library.family)
        self.library = library
        self._watch = watch
        self._finds: list[Derivation] = []
        self._work = 0
        # Of all rounds and saturations so far.
        self.work = library.work

    def run_round(self, seed: str) -> None:
        """Runs the round whose settings this seed draws."""
        self.anneal(drawn_round(self.library, Random(seed)))

    def anneal(self, settings: Round) -> None:
        """Runs a round with these settings."""
        self.keep(self._found_by(settings), settings.steps * STEP_WORK)

    def keep(self, finds: list[Derivation], work: int) -> None:
        """Takes a round's finds, and counts its work.

        Finds wait for the library until the rounds have cost as much as adding them will.
        """
        self._finds += finds
        self._work += work
        self.work += work
        if self._work >= self.library.work:
            self.flush()

    def flush(self) -> None:
        """Adds the waiting finds to the library."""
        if self._finds:
            self.library.add(self._finds)
            self._finds = []
            self._work = 0
            self.work += self.library.work

    def _found_by(self, settings: Round) -> list[Derivation]:
        family = self.library.family
        blocks = self.library.blocks
        assert not self.library.is_restricted, "it minds the degrees alone"
        # No variable of a smaller formula can occur more often than this.
        most = int(min(self.library.size_to_beat, family.total, 2 * MAX_BOUND))
        skeletons = _search.anneal(
            (most, min(family.rare, most), min(family.frequent, most)),
            [(block.stairway, block.size) for block in blocks],
            self.library.size_to_beat,
            settings,
            self._watch,
        )
        return [
            assembled_minimally(filled(blocks[index], weights, kept) for index, weights, kept in skeleton)
            for skeleton in skeletons
        ]
