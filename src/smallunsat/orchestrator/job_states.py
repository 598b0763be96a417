"""What the controller knows of each job: what it holds, and what it has been told.

A cube is held by the job whose last save says so, or to which an unanswered order gives it. Every other cube
that is not closed is open. All of that is in files, so a new controller knows as much as the last one.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from smallunsat.orchestrator.failures.history import FailureHistory
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import CONTROLLER, EVERYTHING, Holding, Job, Order, Task
from smallunsat.store.records import Attempt, Record


@dataclass
class JobState:
    """`since` is when it was posted, began, or was last given or answered an order.

    `known` is the history's count of events when it was posted, or given the last order that it has answered.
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


class JobStates:
    """The `tasks` of a job in `active` are those that it holds now."""

    def __init__(self, job_folder: JobFolder, clock: Callable[[], float], history: FailureHistory) -> None:
        self.job_folder, self.clock = job_folder, clock
        self._history = history
        self.active: dict[str, Job] = {}
        self.last_idle_exit = -math.inf
        self._half_posted: list[str] = []
        self.by_name: dict[str, JobState] = defaultdict(lambda: JobState(clock()))

    @property
    def places(self) -> list[Job]:
        """The jobs that the scheduler knows of."""
        return [job for job in self.active.values() if not job.leader]

    @property
    def workers(self) -> list[tuple[Job, JobState]]:
        """Those that are not about to end."""
        pairs = ((job, self.by_name[name]) for name, job in self.active.items() if not job.crew)
        return [
            (job, state) for job, state in pairs if not state.is_over and EVERYTHING not in state.called_off
        ]

    def post(self, jobs: list[Job]) -> None:
        """All or none, as a job that is posted but not handed out would never run."""
        self._half_posted = [job.name for job in jobs]
        try:
            for job in jobs:
                self.job_folder.post(job)
        except OSError:
            with suppress(OSError):
                self.withdraw_half_posted()
            raise
        self._half_posted = []
        for job in jobs:
            state = self.by_name[job.name]
            self.active[job.name], state.posted, state.given = job, job.tasks, list(job.tasks)
            state.known = self._history.events

    def withdraw_half_posted(self) -> None:
        """Before their cubes go to others, or the next controller would run both."""
        while self._half_posted:
            self.job_folder.remove(self._half_posted[-1])
            self._half_posted.pop()

    def adopt(self, job: Job, record: Record | None) -> None:
        name, state = job.name, self.by_name[job.name]
        self.active[name] = replace(job, tasks=()) if self.job_folder.winner(name) == CONTROLLER else job
        state.called_off = self.job_folder.called_off(name)
        if record:
            self.hear(name, record)
        if order := self.job_folder.order(name, after=state.obeyed):
            self._note(name, order)

    def remove(self, name: str) -> None:
        self.job_folder.remove(name)
        self._note_exit(name)
        self.active.pop(name, None)
        self.by_name.pop(name, None)

    def hear(self, name: str, record: Record) -> tuple[Attempt, ...]:
        """Takes in a save. Returns the attempts that have ended since the last one."""
        state, finished = self.by_name[name], len(record.attempts) * record.final
        if record.final:
            if state.order and state.order.tasks and len(record.attempts) > state.judged:
                state.known = state.known_at_order  # it may have answered and ended between two looks
            self._note_exit(name)
            state.is_over, state.order = True, None
            self._hold(name, ())
        elif (
            record.holding
            and (holding := Holding.from_json(record.holding, self.job_folder.client)).order >= state.obeyed
        ):
            state.obeyed, finished = holding.order, holding.finished
            if state.order and state.order.number <= holding.order:
                state.order, state.since = None, self.clock()
                state.known = state.known_at_order
            self._hold(name, holding.tasks + (state.order.tasks if state.order else ()))
        before, state.judged = state.judged, max(state.judged, finished)
        return record.attempts[before:finished]

    def note_starts(self, files: set[str]) -> None:
        """`files` is a listing of the job_folder."""
        for name in self.active:
            if (state := self.by_name[name]).started is None and self.job_folder.claim(name).name in files:
                state.started = state.since = self.clock()

    def give(self, name: str, order: Order) -> None:
        """It counts as given from now on, as a write that fails may have gone through."""
        self._note(name, replace(order, number=self.by_name[name].obeyed + 1))
        self.by_name[name].is_sent = False

    def send_orders(self) -> None:
        for name, state in self.by_name.items():
            if state.order and not state.is_sent:
                if state.order.tasks and state.called_off and EVERYTHING not in state.called_off:
                    # A case that was called off may be needed again.
                    self.job_folder.call_off(name, set())
                    state.called_off = set()
                self.job_folder.send(name, state.order)
                state.is_sent = True

    def take_back(self, name: str) -> None:
        """The tasks of a job that has not begun. It keeps its place in the queue."""
        if self.by_name[name].started is not None:
            return
        if not self.job_folder.claim(name).exists() and self.job_folder.wins_tasks(name, CONTROLLER):
            self._hold(name, ())

    def call_off(self, name: str, case_ids: set[str]) -> None:
        known = self.by_name[name].called_off
        if not case_ids <= known:
            self.job_folder.call_off(name, known | case_ids)
            known |= case_ids

    def _note_exit(self, name: str) -> None:
        job, state = self.active.get(name), self.by_name[name]
        if job and not (job.tasks or job.crew or state.is_over or EVERYTHING in state.called_off):
            self.last_idle_exit = self.clock()

    def _note(self, name: str, order: Order) -> None:
        state = self.by_name[name]
        state.order, state.since, state.given = order, self.clock(), state.given + list(order.tasks)
        state.known_at_order = self._history.events
        self._hold(name, self.active[name].tasks + order.tasks)

    def _hold(self, name: str, tasks: tuple[Task, ...]) -> None:
        self.active[name] = replace(self.active[name], tasks=tasks)
