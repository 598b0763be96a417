"""What the controller knows of each job: what it holds, and what it has been told.

A cube is held by the job whose last save says so, or to which an unanswered order gives it. Every other cube
that is not closed is open. All of that is in files, so a new controller knows as much as the last one.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from smallunsat.orchestrator.failures.history import Tally
from smallunsat.orchestrator.jobs import CONTROLLER, EVERYTHING, Holding, Job, JobBoard, Order, Task
from smallunsat.store.records import Attempt, Record


@dataclass
class Seat:
    """`since` is when it was posted, began, or was last given or answered an order.

    `known` is the tally's count of events when it was posted, or given the last order that it has answered.
    `known_at_order` is that count for the order that it has yet to answer.
    """

    since: float
    started: float | None = None
    is_over: bool = False
    called_off: set[str] = field(default_factory=set)
    obeyed: int = 0
    order: Order | None = None
    is_sent: bool = True
    posted: tuple[Task, ...] = ()
    given: list[Task] = field(default_factory=list)
    judged: int = 0
    known: int = 0
    known_at_order: int = 0


class Roster:
    """The `tasks` of a job in `active` are those that it holds now."""

    def __init__(self, board: JobBoard, clock: Callable[[], float], tally: Tally) -> None:
        self.board, self.clock = board, clock
        self._tally = tally
        self.active: dict[str, Job] = {}
        self.last_idle_exit = -math.inf
        self._half_posted: list[str] = []
        self.seats: dict[str, Seat] = defaultdict(lambda: Seat(clock()))

    @property
    def places(self) -> list[Job]:
        """The jobs that the scheduler knows of."""
        return [job for job in self.active.values() if not job.leader]

    @property
    def workers(self) -> list[tuple[Job, Seat]]:
        """Those that are not about to end."""
        pairs = ((job, self.seats[name]) for name, job in self.active.items() if not job.crew)
        return [(job, seat) for job, seat in pairs if not seat.is_over and EVERYTHING not in seat.called_off]

    def post(self, jobs: list[Job]) -> None:
        """All or none, as a job that is posted but not handed out would never run."""
        self._half_posted = [job.name for job in jobs]
        try:
            for job in jobs:
                self.board.post(job)
        except OSError:
            with suppress(OSError):
                self.withdraw_half_posted()
            raise
        self._half_posted = []
        for job in jobs:
            seat = self.seats[job.name]
            self.active[job.name], seat.posted, seat.given = job, job.tasks, list(job.tasks)
            seat.known = self._tally.events

    def withdraw_half_posted(self) -> None:
        """Before their cubes go to others, or the next controller would run both."""
        while self._half_posted:
            self.board.remove(self._half_posted[-1])
            self._half_posted.pop()

    def adopt(self, job: Job, record: Record | None) -> None:
        name, seat = job.name, self.seats[job.name]
        self.active[name] = replace(job, tasks=()) if self.board.winner(name) == CONTROLLER else job
        seat.called_off = self.board.called_off(name)
        if record:
            self.hear(name, record)
        if order := self.board.order(name, after=seat.obeyed):
            self._note(name, order)

    def remove(self, name: str) -> None:
        self.board.remove(name)
        self._note_exit(name)
        self.active.pop(name, None)
        self.seats.pop(name, None)

    def hear(self, name: str, record: Record) -> tuple[Attempt, ...]:
        """Takes in a save. Returns the attempts that have ended since the last one."""
        seat, finished = self.seats[name], len(record.attempts) * record.final
        if record.final:
            if seat.order and seat.order.tasks and len(record.attempts) > seat.judged:
                seat.known = seat.known_at_order  # it may have answered and ended between two looks
            self._note_exit(name)
            seat.is_over, seat.order = True, None
            self._hold(name, ())
        elif (
            record.holding
            and (holding := Holding.from_json(record.holding, self.board.client)).order >= seat.obeyed
        ):
            seat.obeyed, finished = holding.order, holding.finished
            if seat.order and seat.order.number <= holding.order:
                seat.order, seat.since = None, self.clock()
                seat.known = seat.known_at_order
            self._hold(name, holding.tasks + (seat.order.tasks if seat.order else ()))
        before, seat.judged = seat.judged, max(seat.judged, finished)
        return record.attempts[before:finished]

    def note_starts(self, files: set[str]) -> None:
        """`files` is a listing of the board."""
        for name in self.active:
            if (seat := self.seats[name]).started is None and self.board.claim(name).name in files:
                seat.started = seat.since = self.clock()

    def give(self, name: str, order: Order) -> None:
        """It counts as given from now on, as a write that fails may have gone through."""
        self._note(name, replace(order, number=self.seats[name].obeyed + 1))
        self.seats[name].is_sent = False

    def send_orders(self) -> None:
        for name, seat in self.seats.items():
            if seat.order and not seat.is_sent:
                if seat.order.tasks and seat.called_off and EVERYTHING not in seat.called_off:
                    # A case that was called off may be needed again.
                    self.board.call_off(name, set())
                    seat.called_off = set()
                self.board.send(name, seat.order)
                seat.is_sent = True

    def take_back(self, name: str) -> None:
        """The tasks of a job that has not begun. It keeps its place in the queue."""
        if self.seats[name].started is not None:
            return
        if not self.board.claim(name).exists() and self.board.wins_tasks(name, CONTROLLER):
            self._hold(name, ())

    def call_off(self, name: str, case_ids: set[str]) -> None:
        known = self.seats[name].called_off
        if not case_ids <= known:
            self.board.call_off(name, known | case_ids)
            known |= case_ids

    def _note_exit(self, name: str) -> None:
        job, seat = self.active.get(name), self.seats[name]
        if job and not (job.tasks or job.crew or seat.is_over or EVERYTHING in seat.called_off):
            self.last_idle_exit = self.clock()

    def _note(self, name: str, order: Order) -> None:
        seat = self.seats[name]
        seat.order, seat.since, seat.given = order, self.clock(), seat.given + list(order.tasks)
        seat.known_at_order = self._tally.events
        self._hold(name, self.active[name].tasks + order.tasks)

    def _hold(self, name: str, tasks: tuple[Task, ...]) -> None:
        self.active[name] = replace(self.active[name], tasks=tasks)
