"""Rounds of annealing for a restricted family (docs/constructions.md)."""

import math
from collections.abc import Callable
from functools import cache
from operator import itemgetter, mul
from random import Random

from smallunsat.constructions.compiled import core, limits_of
from smallunsat.constructions.fillings import Filling, Shape, filling_of
from smallunsat.constructions.library import Library
from smallunsat.constructions.schedule import Outcome
from smallunsat.constructions.walk_rounds import drawn_walk
from smallunsat.theory.derivation import Derivation, assembled

# In the unit of the saturation's work: pricing a filling, and finding one for each of its short clauses.
PRICING_WORK = 300
FILLING_WORK = 1000
# A walk builds with this many blocks, those with the fewest holes.
MOST_BLOCKS = 40


class Walker:
    """Runs walks, which anneal skeletons and keep the family's restrictions."""

    def __init__(self, library: Library, watch: Callable[[], bool]) -> None:
        self.library = library
        self._watch = watch
        self._filler = library.filler
        self._empty = Derivation.of_axiom(((),), library.family.k)
        self._fillings: dict[Derivation, dict[Shape, Filling | None]] = {}
        self._read: list[Derivation] = []

    def run_round(self, random: Random) -> Outcome:
        settings = drawn_walk(self.library, random)
        self._read_library()
        prices = (1, *settings.hole_prices)
        work = 0
        hole_price = min(settings.hole_prices[:: self.library.family.k])
        small = [block for block in self._fillings if block.size <= max(1, settings.largest_block)]

        def cost_of(filling: Filling) -> float:
            return float(sum(map(mul, prices, filling.measure)))

        @cache
        def best(shape: Shape) -> Filling | None:
            nonlocal work
            work += PRICING_WORK * len(small)
            most_filled = sum(map(abs, shape))
            chosen = None
            least = math.inf
            bounds = [block.size + hole_price * max(0, sum(block.stairway) - most_filled) for block in small]
            for bound, block in sorted(zip(bounds, small, strict=True), key=itemgetter(0)):
                if bound >= least:
                    break
                if shape not in (known := self._fillings[block]):
                    work += FILLING_WORK * (len(block.stairway) + len(shape))
                    known[shape] = filling_of(block, shape, self._filler)
                if (filling := known[shape]) and (cost := cost_of(filling)) < least:
                    chosen = filling
                    least = cost
            return chosen

        def price(weights: list[int]) -> tuple[float, tuple[int, ...], list[int]] | None:
            filling = best(tuple(weights))
            return (cost_of(filling), filling.measure, [*map(len, filling.places)]) if filling else None

        limits = limits_of(self._filler)
        finds = []
        skeletons, steps_work = core.walk(limits, settings, price, self.library.measures, self._watch)
        for skeleton in skeletons:
            parts = []
            for clause in skeleton:
                filling = best(tuple(weight if literal > 0 else -weight for literal, weight in clause))
                assert filling
                parts.append(filling.part([literal for literal, _ in clause]))
            finds.append(assembled(tuple(parts)))
        return Outcome(finds, work + steps_work)

    def _read_library(self) -> None:
        """Chooses the blocks that walks build with, if the library has changed."""
        if self._read is self.library.blocks:
            return
        self._read = self.library.blocks
        # Each saturation makes its blocks anew, but mostly the same ones, whose fillings are known.
        old = {(block.size, *block.short_clauses): block for block in self._fillings}
        usable = (block for block in self._read if block.stairway and block.size > 1)
        chosen = sorted(usable, key=lambda block: sum(block.stairway))[:MOST_BLOCKS]
        blocks = (old.get((block.size, *block.short_clauses), block) for block in [self._empty, *chosen])
        self._fillings = {block: self._fillings.get(block, {}) for block in blocks}
