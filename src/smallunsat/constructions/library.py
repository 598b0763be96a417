"""The blocks that a search builds with: all that splitting makes of the axioms and of its own finds."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from smallunsat.constructions.fillings import Measure, measure_of_block
from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.support.watch import TooLarge, Watch
from smallunsat.theory.construct import MOST_CLAUSES
from smallunsat.theory.derivation import Derivation, build
from smallunsat.theory.filler import Filler
from smallunsat.theory.restricted_saturation import HASTES, RestrictedSaturation
from smallunsat.theory.splitting import PLAN_WORK, is_goal, is_restricted, saturation_by_size, within_bounds


class Library:
    """The best known blocks of a family.

    `blocks` ascend in size. They end at `goal`, the smallest that lacks no more than the family may.
    """

    def __init__(
        self, family: Family, axioms: Iterable[Formula], on_progress: Callable[[], object] = lambda: None
    ) -> None:
        def is_wanted() -> bool:
            on_progress()
            return True  # a saturation that is cut short would lose finds

        self.family = family
        self._watch = Watch(is_wanted=is_wanted, most_work=PLAN_WORK)
        self.is_restricted = is_restricted(family)
        self.filler = Filler(family)
        self.blocks: list[Derivation] = []
        self._measures: list[Measure] = []
        self.goal: Derivation | None = None
        # What the last saturation took.
        self.work = 0
        examples = (
            formula for each in family.restrictions for formula in each.examples(family, MOST_CLAUSES)
        )
        self.add(Derivation.of_axiom(each, family.k) for each in within_bounds([*axioms, *examples], family))
        if self.is_restricted and not self.goal and self.work > PLAN_WORK / 2:
            self._find_larger_goal()

    def _find_larger_goal(self) -> None:
        """Splits with haste, to have some goal at all.

        Where splitting by size does not get far enough, a larger formula is better than none.
        """
        axioms = [block for block in self.blocks if not block.halves and block.size > 1]
        for haste in HASTES:
            with suppress(TooLarge):
                for block in RestrictedSaturation(self.family, axioms, haste=haste).run(watch=self._watch):
                    if is_goal(block, self.family) and block.size <= MOST_CLAUSES:
                        self.goal = block
                        self.blocks = [*(each for each in self.blocks if each.size < block.size), block]
                        return

    @property
    def size_to_beat(self) -> float:
        return self.goal.size if self.goal else math.inf

    @property
    def measures(self) -> list[Measure]:
        """The measure of each block."""
        if not self._measures:
            self._measures = [measure_of_block(block, self.filler) for block in self.blocks]
        return self._measures

    def add(self, finds: Iterable[Derivation]) -> None:
        """Takes the finds as further axioms, and splits again."""
        axioms = [block for block in [*self.blocks, *finds] if not block.halves and block.size > 1]
        # Restricted splitting is not always exhaustive, so it might not find the goal again.
        if self.is_restricted and self.goal:
            axioms.append(self.goal)
        self.blocks = []
        self._measures = []
        for block in self._saturated(axioms):
            self.blocks.append(block)
            if is_goal(block, self.family):
                self.goal = block
                break

    def _saturated(self, axioms: list[Derivation]) -> Iterator[Derivation]:
        """The blocks that splitting makes of the axioms.

        Where the saturation is given up, the axioms beyond its reach follow as they are.
        """
        saturation = saturation_by_size(self.family, axioms, bool(self.family.stairway))
        try:
            for block in saturation.run(watch=self._watch):
                self.work = saturation.work
                yield block
        except TooLarge:
            reach = max((block.size for block in saturation.found), default=0)
            beyond = (each for each in axioms if each.size >= reach and each not in saturation.found)
            for axiom in sorted(beyond, key=lambda axiom: axiom.size):
                if not self.is_restricted or self.family.admits(build(axiom)):
                    yield axiom
