"""The search for weighted skeletons as a case of a campaign. Its tree is one long row of seeded rounds."""

import math
from collections.abc import Iterator

from smallunsat.constructions.explorer import Explorer
from smallunsat.constructions.library import Library
from smallunsat.constructions.wired_explorer import explorer_for
from smallunsat.engines.base import FormulaEngine
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, stairway_of
from smallunsat.search.cubes import END, Cube, Position
from smallunsat.search.engine import Listener, Options
from smallunsat.theory.derivation import Derivation, build, steps_of
from smallunsat.theory.splitting import realised

ROUNDS = 1 << 40
# Early finds are soon beaten, so they are handed in only now and then, and at the end.
ROUNDS_BETWEEN_REPORTS = 2048
# A round for a restricted family takes longer.
WIRED_ROUNDS_BETWEEN_REPORTS = 128
# Of blocks that the best formula does not use yet.
SPARE_BLOCKS_PER_REPORT = 8
# Whoever opens the store verifies each formula, in time that grows with the square of its size.
MOST_CLAUSES, MOST_SPARE_CLAUSES = 3000, 300


class SkeletonEngine(FormulaEngine):
    name = "skeleton"
    # A closed cube proves nothing, so a change to the rounds needs no new name.
    tree = "skeleton-1"

    def __init__(self, case: FormulaCase, options: Options) -> None:
        super().__init__(case, options)
        self._axioms = list(options.axioms)

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        number, end = _round_at(cube.start), _round_at(cube.end)
        is_wanted = True

        def watch() -> bool:
            nonlocal is_wanted
            is_wanted = is_wanted and listener.progress(Position.of([(number, ROUNDS)]))
            return is_wanted

        explorer = explorer_for(Library(self.case.family, self._axioms, watch), watch)
        news = _News(explorer.library, self._axioms)
        between = WIRED_ROUNDS_BETWEEN_REPORTS if explorer.library.is_wired else ROUNDS_BETWEEN_REPORTS
        while number < end and watch():
            explorer.play(f"round {number}")
            number += is_wanted
            if is_wanted and number % between == 0:
                is_wanted = self._report(explorer, news, listener)
        self._report(explorer, news, listener)
        return [Cube(Position.of([(number, ROUNDS)]), cube.end)] if number < end else []

    def _report(self, explorer: Explorer, news: "_News", listener: Listener) -> bool:
        explorer.flush()
        for formula in news.take():
            self._axioms.append(formula)
            if not listener.found(formula):
                return False
        return True


def _round_at(position: Position) -> int:
    return ROUNDS if position == END else position.steps[0][0] if position.steps else 0


class _News:
    """What a library has gained that is worth a place in the store."""

    def __init__(self, library: Library, stored: list[Formula]) -> None:
        self._library, self._size = library, library.size_to_beat
        if library.is_wired:
            # The ledger may not get as far as the library did without a round.
            k, stairway = library.family.k, library.family.stairway
            self._size = min((len(f) for f in stored if stairway_of(f, k) == stairway), default=math.inf)
        self._told: set[Derivation] = set()

    def take(self) -> Iterator[Formula]:
        goal = self._library.goal
        used = set(steps_of(goal)) if goal else set()
        new = [block for block in self._library.blocks if block.skeleton and block not in self._told]
        spare = [block for block in new if block not in used and block.size <= MOST_SPARE_CLAUSES]
        needed = [
            block for block in new if block in used and block.size <= MOST_CLAUSES and block is not goal
        ]
        for block in needed + spare[:SPARE_BLOCKS_PER_REPORT]:
            self._told.add(block)
            yield self._library.family.arranged(build(block))
        if goal and goal.size < self._size and goal.size <= MOST_CLAUSES:
            self._size = goal.size
            yield realised(goal, self._library.family) or self._library.family.arranged(build(goal))
