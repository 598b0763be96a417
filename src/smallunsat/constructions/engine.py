"""The search for weighted skeletons as a case of a campaign. Its tree is one long row of seeded rounds."""

import math
from collections.abc import Iterator

from smallunsat.constructions.accounts import account_of
from smallunsat.constructions.explorer import Explorer
from smallunsat.constructions.library import Library
from smallunsat.engines.base import FormulaEngine
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, stairway_of
from smallunsat.search.cubes import END, Cube, Position
from smallunsat.search.engine import Listener, Options
from smallunsat.theory.derivation import Derivation, build, steps_of
from smallunsat.theory.splitting import realised

ROUNDS = 1 << 40
# Early finds are soon beaten, so they are handed in only now and then, and at the end.
WORK_BETWEEN_REPORTS = 20_000_000_000
# A spare block is one that the best formula does not use yet. Only some reports have any.
SPARE_BLOCKS = 8
REPORTS_PER_SPARES = 8
# Whoever opens the store verifies each formula, in time that grows with the square of its size.
MOST_CLAUSES = 3000
MOST_SPARE_CLAUSES = 300


class SkeletonEngine(FormulaEngine):
    """Runs the rounds that a cube spans, and hands in the formulas that they find."""

    name = "skeleton"
    # A closed cube proves nothing, so a change to the rounds needs no new name.
    tree = "skeleton-1"
    is_endless = True

    def __init__(self, case: FormulaCase, options: Options) -> None:
        super().__init__(case, options)
        self._axioms = list(options.axioms)
        self.remarks: dict[Formula, str] = {}

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        number = _round_at(cube.start)
        end = _round_at(cube.end)
        is_wanted = True

        def watch() -> bool:
            nonlocal is_wanted
            is_wanted = is_wanted and listener.progress(Position.of([(number, ROUNDS)]))
            return is_wanted

        explorer = Explorer(Library(self.case.family, self._axioms, watch), watch)
        new_blocks = _NewBlocks(explorer.library, self._axioms)
        reported = explorer.work
        reports = 0
        while number < end and watch():
            explorer.run_round(f"round {number}")
            if not is_wanted:
                break  # the round was cut short, so it stays open
            number += 1
            if explorer.work >= reported + WORK_BETWEEN_REPORTS:
                reports += 1
                is_wanted = self._report(explorer, new_blocks, listener, reports % REPORTS_PER_SPARES == 0)
                reported = explorer.work
        self._report(explorer, new_blocks, listener, with_spares=True)
        return [Cube(Position.of([(number, ROUNDS)]), cube.end)] if number < end else []

    def split(self, cube: Cube, pieces: int) -> list[Cube]:
        first = _round_at(cube.start)
        rounds = _round_at(cube.end) - first
        return cube.cut_at(Position.of([(first + rounds * each // pieces, ROUNDS)]) for each in range(pieces))

    def take_output(self) -> dict[Formula, str]:
        remarks = self.remarks
        self.remarks = {}
        return remarks

    def add_output(self, output: dict[Formula, str]) -> None:
        self.remarks |= output

    def _report(
        self, explorer: Explorer, new_blocks: "_NewBlocks", listener: Listener, with_spares: bool
    ) -> bool:
        """Hands in the new formulas, and returns whether to go on."""
        explorer.flush()
        for formula, account in new_blocks.take(SPARE_BLOCKS if with_spares else 0):
            self.remarks[formula] = account
            self._axioms.append(formula)
            if not listener.found(formula):
                return False
        return True


def _round_at(position: Position) -> int:
    """The number of the round at a position in the tree."""
    if position == END:
        return ROUNDS
    return position.steps[0][0] if position.steps else 0


class _NewBlocks:
    """What a library has gained that is worth a place in the store."""

    def __init__(self, library: Library, stored: list[Formula]) -> None:
        self._library = library
        self._size = library.size_to_beat
        if library.is_restricted:
            # The ledger may not get as far as the library did without a round.
            k = library.family.k
            stairway = library.family.stairway
            self._size = min((len(f) for f in stored if stairway_of(f, k) == stairway), default=math.inf)
        self._reported: set[Derivation] = set()

    def take(self, most_spares: int) -> Iterator[tuple[Formula, str]]:
        """The formulas that have not been handed in yet, each with its account."""
        family = self._library.family
        goal = self._library.goal
        used = set(steps_of(goal)) if goal else set()
        new = [block for block in self._library.blocks if block.skeleton and block not in self._reported]
        spare = [block for block in new if block not in used and block.size <= MOST_SPARE_CLAUSES]
        needed = [
            block for block in new if block in used and block.size <= MOST_CLAUSES and block is not goal
        ]
        for block in needed + spare[:most_spares]:
            self._reported.add(block)
            yield family.arranged(build(block)), account_of(block)
        if goal and goal.size < self._size and goal.size <= MOST_CLAUSES:
            self._size = goal.size
            if formula := realised(goal, family):
                yield formula, account_of(goal, family)
            else:
                yield family.arranged(build(goal)), account_of(goal)
