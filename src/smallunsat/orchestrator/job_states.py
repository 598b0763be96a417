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
    """What the controller remembers of one job, beside the tasks that it holds."""

    # When it was posted, began, or was last given or answered an order.
    since: float
    # When it was first seen to run. None while it waits in the queue.
    started: float | None = None
    # An earlier run has posted it.
    is_adopted: bool = False
    # Its final record has been read.
    is_over: bool = False
    # The ids of the cases that it was asked to leave, or EVERYTHING.
    called_off: set[str] = field(default_factory=set)
    # The number of the last order that it has answered.
    obeyed: int = 0
    # The order that it has yet to answer, and whether that is written to its file.
    order: Order | None = None
    is_sent: bool = True
    # The tasks that it began with, and all that it was ever given.
    posted: tuple[Task, ...] = ()
    given: list[Task] = field(default_factory=list)
    # How many of its attempts have been checked for failures.
    judged: int = 0
    # The history's count of events when it was posted, or given the last order that it has answered.
    known: int = 0
    # That count for the order that it has yet to answer.
    known_at_order: int = 0


class JobStates:
    """Keeps the account of the active jobs. The `tasks` of a job in `active` are those that it holds now."""

    def __init__(self, job_folder: JobFolder, clock: Callable[[], float], history: FailureHistory) -> None:
        self.job_folder = job_folder
        self.clock = clock
        self.history = history
        self.active: dict[str, Job] = {}
        self.last_idle_exit = -math.inf
        # How many jobs have ended in this run.
        self.removed = 0
        self._half_posted: list[str] = []
        self.by_name: dict[str, JobState] = defaultdict(lambda: JobState(clock()))

    @property
    def scheduler_jobs(self) -> list[Job]:
        """The jobs that take up a slot, which are all but the members of multicore jobs."""
        return [job for job in self.active.values() if not job.leader]

    @property
    def workers(self) -> list[tuple[Job, JobState]]:
        """The jobs that can be given work: those that are no leaders, and are not about to end."""
        pairs = ((job, self.by_name[name]) for name, job in self.active.items() if not job.members)
        return [
            (job, state) for job, state in pairs if not state.is_over and EVERYTHING not in state.called_off
        ]

    def post(self, jobs: list[Job]) -> None:
        """Writes the files of new jobs: all or none, as one that is not submitted would never run."""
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
            self.active[job.name] = job
            state.posted = job.tasks
            state.given = list(job.tasks)
            state.known = self.history.events

    def withdraw_half_posted(self) -> None:
        """Removes what a failed `post` has left, or the next controller would run those cubes twice."""
        while self._half_posted:
            self.job_folder.remove(self._half_posted[-1])
            self._half_posted.pop()

    def adopt(self, job: Job, record: Record | None) -> None:
        """Takes over a job of an earlier run, in the state that its files and its last record show."""
        name = job.name
        state = self.by_name[job.name]
        self.active[name] = replace(job, tasks=()) if self.job_folder.winner(name) == CONTROLLER else job
        state.is_adopted = True
        state.called_off = self.job_folder.called_off(name)
        if record:
            self.note_save(name, record)
        if order := self.job_folder.order(name, after=state.obeyed):
            self._note_order(name, order)

    def remove(self, name: str) -> None:
        """Forgets a job that has ended, and deletes its files. The cubes that it held are open again."""
        self.job_folder.remove(name)
        self._note_exit(name)
        self.active.pop(name, None)
        self.by_name.pop(name, None)
        self.removed += 1

    def note_save(self, name: str, record: Record) -> tuple[Attempt, ...]:
        """Takes in a job's record. Returns the attempts that have ended since its last save.

        The job holds what the record says from now on. So the cubes that it has dropped from there are open.
        """
        state = self.by_name[name]
        finished = 0
        if record.final:
            finished = len(record.attempts)
            if state.order and state.order.tasks and len(record.attempts) > state.judged:
                state.known = state.known_at_order  # it may have answered and ended between two looks
            self._note_exit(name)
            state.is_over = True
            state.order = None
            self._hold(name, ())
        elif (
            record.holding
            and (holding := Holding.from_json(record.holding, self.job_folder.client)).order >= state.obeyed
        ):
            state.obeyed = holding.order
            finished = holding.finished
            if state.order and state.order.number <= holding.order:
                state.order = None
                state.since = self.clock()
                state.known = state.known_at_order
            self._hold(name, holding.tasks + (state.order.tasks if state.order else ()))
        before = state.judged
        state.judged = max(state.judged, finished)
        return record.attempts[before:finished]

    def note_starts(self, files: set[str]) -> None:
        """Marks the jobs as started whose claims are among the `files` of the job folder."""
        for name in self.active:
            if (state := self.by_name[name]).started is None and self.job_folder.claim(name).name in files:
                state.started = state.since = self.clock()

    def give(self, name: str, order: Order) -> None:
        """Numbers an order, and keeps it for `send_orders`.

        It counts as given from now on, as a write that fails may have gone through.
        """
        self._note_order(name, replace(order, number=self.by_name[name].obeyed + 1))
        self.by_name[name].is_sent = False

    def send_orders(self) -> None:
        """Writes the orders that have been given, and are not in their files yet."""
        for name, state in self.by_name.items():
            if state.order and not state.is_sent:
                if state.order.tasks and state.called_off and EVERYTHING not in state.called_off:
                    # A case that was called off may be needed again.
                    self.job_folder.call_off(name, set())
                    state.called_off = set()
                self.job_folder.send(name, state.order)
                state.is_sent = True

    def take_back(self, name: str) -> None:
        """Takes the tasks away from a job that has not begun. The job stays in the queue."""
        if self.by_name[name].started is not None:
            return
        if not self.job_folder.claim(name).exists() and self.job_folder.wins_tasks(name, CONTROLLER):
            self._hold(name, ())

    def call_off(self, name: str, case_ids: set[str]) -> None:
        """Asks a job to leave these cases, besides those that it was asked to leave before."""
        known = self.by_name[name].called_off
        if not case_ids <= known:
            self.job_folder.call_off(name, known | case_ids)
            known |= case_ids

    def _note_exit(self, name: str) -> None:
        """Notes the time if the job ends for lack of work, which shows that spare jobs are not needed."""
        job = self.active.get(name)
        state = self.by_name[name]
        if job and not (job.tasks or job.members or state.is_over or EVERYTHING in state.called_off):
            self.last_idle_exit = self.clock()

    def _note_order(self, name: str, order: Order) -> None:
        state = self.by_name[name]
        state.order = order
        state.since = self.clock()
        state.given = state.given + list(order.tasks)
        state.known_at_order = self.history.events
        self._hold(name, self.active[name].tasks + order.tasks)

    def _hold(self, name: str, tasks: tuple[Task, ...]) -> None:
        self.active[name] = replace(self.active[name], tasks=tasks)
