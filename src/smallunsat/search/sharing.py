"""Shares a driver's cubes among the cores of this machine.

The search starts in the calling process, and a team takes over once it has lasted a moment. A member searches
a cube for one turn, through a driver of its own, and hands back what it has closed and what is left.
A turn ends early if another member is idle, and its rest is then cut up. So no large cube stays with one
member. The case is through only if the closed cubes leave no gap.

The answer is that of one core. Cubes are dealt in the tree's order, and a witness counts once all before it
is closed. If an engine is not `is_ordered`, its first witness depends on all that it has done before. So its
search in the calling process is kept, and goes on alone if the team shows that there is a witness. An
external program loses its work when it is stopped, so it runs on beside the team, and the first to end wins.
"""

import math
import mmap
import time
from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from smallunsat.search.case import Witness
from smallunsat.search.cubes import Cube
from smallunsat.search.driver import Driver
from smallunsat.search.engine import Engine
from smallunsat.support.team import LOOK_SECONDS, Team
from smallunsat.support.watch import may_go_on

# A search stays in the calling process for so many seconds, and longer if it is kept there.
ALONE_SECONDS = 0.1
LONG_ALONE_SECONDS = 1.5
# A turn takes this share of the time so far, within these limits.
TURN_SHARE = 0.05
SHORTEST_TURN = 0.015
LONGEST_TURN = 1.0
PIECES = 8
# After a stop, members have this long to hand in what they have.
_HANDING_IN_SECONDS = 1.5


@dataclass(frozen=True)
class Turn:
    """A member's task: to search a cube, and to pause after so many seconds."""

    cube: Cube
    seconds: float


@dataclass(frozen=True)
class Report:
    """What has come of a turn. `output` is that of `Engine.take_output`."""

    closed: list[Cube]
    open: list[Cube]
    finds: list[Any]
    output: object


class Sharing:
    """Does what `Driver.run` does, on so many `cores`.

    Each witness goes through `prepare` in the process that finds it, which is the place for costly checks.
    The calling process hands the result to `keep`. Unless it `lists_all`, the search ends at the first.
    """

    def __init__(
        self,
        driver: Driver,
        engine: Engine,
        cores: int,
        keep: Callable[[Any], bool],
        lists_all: bool = False,
        prepare: Callable[[Witness], object] = lambda witness: witness,
    ) -> None:
        self._driver = driver
        self._engine = engine
        self._keep = keep
        self._lists_all = lists_all
        self._prepare = prepare
        self._team = Team(cores, self._search)
        self._began = time.monotonic()
        # The cubes that no member has, in order.
        self._waiting: list[Cube] = []
        # Bytes that all members see. They say that one of them has nothing to do, and that the time is up.
        self._is_one_idle = mmap.mmap(-1, 1)
        self._is_over = mmap.mmap(-1, 1)
        self._closed: list[Cube] = []
        # The earliest cube that has a witness, and that witness.
        self._first: tuple[Cube, object] | None = None

    def run(self, watch: Callable[[], bool]) -> bool:
        """Searches the open cubes. Returns whether it got through."""
        if self._team.size == 1:
            return self._driver.run(self._engine, watch, self._found)
        with self._team:
            if not self._engine.is_external and (self._lists_all or self._engine.is_ordered):
                self._hand_over(watch)
            else:
                self._stand_by(watch)
        return not self._driver.open

    def _found(self, witness: Witness) -> bool:
        return self._keep(self._prepare(witness))

    def _can_stop(self, driver: Driver, deadline: float) -> bool:
        """Is it time to pause? An external program has no good moment for that."""
        return (driver.can_pause or self._engine.is_external) and time.monotonic() >= deadline

    def _hand_over(self, watch: Callable[[], bool]) -> None:
        """Searches alone for a moment, and leaves the rest to the team."""
        deadline = self._began + ALONE_SECONDS
        is_wanted = True
        is_due = False

        def look() -> bool:
            nonlocal is_wanted, is_due
            is_wanted = is_wanted and watch()
            is_due = is_due or self._can_stop(self._driver, deadline)
            return is_wanted and not is_due

        def found(witness: Witness) -> bool:
            nonlocal is_wanted
            is_wanted = self._found(witness) and is_wanted
            return is_wanted

        if self._driver.run(self._engine, look, found) or not (is_wanted and is_due):
            return
        self._offer(self._driver.open)
        while self._has_work and (is_wanted := watch()):
            self._deal(LOOK_SECONDS)
            self._driver.close(self._closed)
            self._closed.clear()
        if not is_wanted:
            self._end_turns()
        if self._first:
            self._keep(self._first[1])

    def _end_turns(self) -> None:
        """Stops the members, and takes what they have. In an endless search, that is all their finds."""
        self._is_over[0] = True
        deadline = time.monotonic() + _HANDING_IN_SECONDS
        while self._team.tasks and (time.monotonic() < deadline or (self._engine.is_endless and may_go_on())):
            for turn, report in self._team.results():
                self._take(turn, report)
        self._driver.close(self._closed)

    def _stand_by(self, watch: Callable[[], bool]) -> None:
        """Keeps the calling process's own search at hand, while the team tries to close the rest."""
        is_shared = False
        is_through = False
        if self._engine.is_external:
            self._team.size -= 1  # the program runs on

        def look() -> bool:
            nonlocal is_shared, is_through
            if not is_shared and self._can_stop(self._driver, self._began + LONG_ALONE_SECONDS):
                is_shared = True
                self._offer(self._driver.open)
            while self._has_work and watch():
                self._deal(LOOK_SECONDS)
                if self._first:
                    self._waiting.clear()
                    self._team.close()
                is_through = not (self._has_work or self._first)
                if self._engine.is_external:
                    break
            return not is_through and watch()

        has_witness = False

        def found(witness: Witness) -> bool:
            nonlocal has_witness
            has_witness = True
            return self._found(witness)

        self._driver.run(self._engine, look, found)
        self._driver.close(self._closed)
        if self._first and not has_witness:
            self._keep(self._first[1])

    def _matters(self, cube: Cube) -> bool:
        return not self._first or cube.start.key < self._first[0].start.key

    @property
    def _has_work(self) -> bool:
        return bool(self._waiting) or any(self._matters(turn.cube) for turn in self._team.tasks.values())

    def _offer(self, cubes: list[Cube]) -> None:
        """Lets the cubes wait for members, cut up if there is a need.

        The search for a first witness always cuts, which keeps all members near the front.
        """
        size = self._team.size
        for cube in filter(self._matters, cubes):
            is_cut = len(self._waiting) < size or not self._lists_all or self._engine.is_external
            pieces = max(PIECES, 2 * (size - len(self._team.tasks)))
            for piece in self._engine.split(cube, pieces) if is_cut else [cube]:
                insort(self._waiting, piece, key=lambda each: each.start.key)

    def _deal(self, seconds: float) -> None:
        """Keeps the members busy for so many seconds, or until the work is done."""
        deadline = time.monotonic() + seconds
        while self._has_work and time.monotonic() < deadline:
            while self._waiting and self._team.has_room:
                self._team.give(Turn(self._waiting.pop(0), self._turn_seconds()))
            self._is_one_idle[0] = self._team.has_room and not (
                self._engine.is_external or self._engine.is_endless
            )
            for turn, report in self._team.results():
                self._take(turn, report)

    def _turn_seconds(self) -> float:
        elapsed = time.monotonic() - self._began
        if self._engine.is_endless:
            return math.inf
        if self._engine.is_external:
            return elapsed  # a run that is stopped is lost
        return min(max(SHORTEST_TURN, TURN_SHARE * elapsed), LONGEST_TURN)

    def _take(self, turn: Turn, report: Report) -> None:
        self._engine.add_output(report.output)
        if report.finds and not self._lists_all:
            if self._matters(turn.cube):
                self._first = turn.cube, report.finds[0]
                self._waiting = list(filter(self._matters, self._waiting))
            return
        for find in report.finds:
            self._keep(find)
        self._closed += report.closed
        self._offer(report.open)

    def _search(self, turn: Turn) -> Report:
        """A member's work."""
        driver = Driver([turn.cube])
        began = time.monotonic()
        finds = []
        is_due = False

        def look() -> bool:
            nonlocal is_due
            seconds = SHORTEST_TURN if self._is_one_idle[0] else turn.seconds
            is_due = is_due or self._can_stop(driver, began + seconds)
            return not (is_due or self._is_over[0]) and may_go_on()

        def found(witness: Witness) -> bool:
            finds.append(self._prepare(witness))
            return self._lists_all

        self._engine.take_output()  # the calling process has that already
        driver.run(self._engine, look, found)
        return Report(driver.closed, driver.open, finds, self._engine.take_output())
