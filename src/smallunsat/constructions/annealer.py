"""Rounds of annealing for a family whose constructions mind the degrees alone (docs/constructions.md)."""

from collections.abc import Callable
from random import Random

from smallunsat.constructions.annealing_rounds import Round, drawn_round
from smallunsat.constructions.assembly import assembled_minimally, filled
from smallunsat.constructions.compiled import core
from smallunsat.constructions.library import Library
from smallunsat.constructions.schedule import Outcome
from smallunsat.formula.family import MAX_BOUND

# What a step of annealing takes, in the unit of the saturation's work.
STEP_WORK = 1000


class Annealer:
    """Anneals weighted skeletons whose clauses are the library's blocks."""

    def __init__(self, library: Library, watch: Callable[[], bool]) -> None:
        assert not library.is_restricted, "it minds the degrees alone"
        self._library = library
        self._watch = watch

    def run_round(self, random: Random) -> Outcome:
        return self.anneal(drawn_round(self._library, random))

    def anneal(self, settings: Round) -> Outcome:
        """Runs a round with these settings."""
        family = self._library.family
        blocks = self._library.blocks
        # No variable of a smaller formula can occur more often than this.
        most = int(min(self._library.size_to_beat, family.total, 2 * MAX_BOUND))
        skeletons = core.anneal(
            (most, min(family.rare, most), min(family.frequent, most)),
            [(block.stairway, block.size) for block in blocks],
            self._library.size_to_beat,
            settings,
            self._watch,
        )
        finds = [
            assembled_minimally(filled(blocks[index], weights, kept) for index, weights, kept in skeleton)
            for skeleton in skeletons
        ]
        return Outcome(finds, settings.steps * STEP_WORK)
