"""Rounds of annealing for a restricted family (docs/constructions.md)."""

import math
from collections.abc import Callable
from functools import cache
from operator import itemgetter, mul
from random import Random

from smallunsat.constructions import _restricted
from smallunsat.constructions.explorer import Explorer
from smallunsat.constructions.library import Library
from smallunsat.constructions.restricted_fillings import Filling, Shape, filling_of, measure_of
from smallunsat.constructions.restricted_rounds import CoverRound, WalkRound, drawn_restricted_round
from smallunsat.formula.cnf import as_formula
from smallunsat.formula.family import MAX_BOUND
from smallunsat.theory.derivation import Derivation, assembled
from smallunsat.theory.filler import Filler, clauses_of, lacks_of
from smallunsat.theory.splitting import minimal_part

# In the unit of the saturation's work: pricing a filling, and finding one for each of its short clauses.
PRICING_WORK = 300
FILLING_WORK = 1000
# A walk builds with this many blocks, those with the fewest holes.
MOST_BLOCKS = 40


def explorer_for(library: Library, watch: Callable[[], bool]) -> Explorer:
    """The explorer that suits the library's family."""
    return RestrictedExplorer(library, watch) if library.is_restricted else Explorer(library, watch)


class RestrictedExplorer(Explorer):
    """An explorer whose rounds are walks and covers, which keep the restrictions."""

    def __init__(self, library: Library, watch: Callable[[], bool]) -> None:
        super().__init__(library, watch)
        self._filler = Filler(library.family)
        self._empty = Derivation.of_axiom(((),), library.family.k)
        self._fillings: dict[Derivation, dict[Shape, Filling | None]] = {}
        self._read: list[Derivation] = []
        self._measures: list[tuple[int, ...]] = []

    def run_round(self, seed: str) -> None:
        settings = drawn_restricted_round(self.library, self._filler, Random(seed))
        finds, work = self._walked(settings) if isinstance(settings, WalkRound) else self._covered(settings)
        self.keep(finds, work)

    def _limits(self, one_sign: bool) -> tuple[int, int, int, int, int, bool, bool]:
        """The family's bounds and rules as the compiled code takes them."""
        k, total, rare, frequent = self.library.family.compiled_bounds(2 * MAX_BOUND)
        most_negative = min(self._filler.most_negative, frequent)
        return k, total, rare, frequent, most_negative, one_sign, self._filler.no_shared_pairs

    def _covered(self, settings: CoverRound) -> tuple[list[Derivation], int]:
        """Runs a cover, and returns its finds and its work."""
        if not (clauses := _restricted.cover(self._limits(settings.one_sign), settings, self._watch)):
            return [], settings.work // 2
        whole = Filling(self._empty, ((0,),) * self.library.family.k, ())
        formula = minimal_part(as_formula(clauses), lambda: True)
        return [assembled(tuple(map(whole.part, formula)))], settings.work // 2

    def _walked(self, settings: WalkRound) -> tuple[list[Derivation], int]:
        """Runs a walk, and returns its finds and its work."""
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

        limits = self._limits(self._filler.one_sign)
        finds = []
        skeletons, steps_work = _restricted.walk(limits, settings, price, self._measures, self._watch)
        for skeleton in skeletons:
            parts = []
            for clause in skeleton:
                filling = best(tuple(weight if literal > 0 else -weight for literal, weight in clause))
                assert filling
                parts.append(filling.part([literal for literal, _ in clause]))
            finds.append(assembled(tuple(parts)))
        return finds, work + steps_work

    def _read_library(self) -> None:
        """Chooses the blocks that walks build with, if the library has changed."""
        if self._read is self.library.blocks:
            return
        self._read = self.library.blocks
        filler = self._filler
        self._measures = [
            measure_of(block.size, clauses_of(block), lacks_of(block), filler) for block in self._read
        ]
        # Each saturation makes its blocks anew, but mostly the same ones, whose fillings are known.
        old = {(block.size, *block.short_clauses): block for block in self._fillings}
        usable = (block for block in self._read if block.stairway and block.size > 1)
        chosen = sorted(usable, key=lambda block: sum(block.stairway))[:MOST_BLOCKS]
        blocks = (old.get((block.size, *block.short_clauses), block) for block in [self._empty, *chosen])
        self._fillings = {block: self._fillings.get(block, {}) for block in blocks}
