"""Keeps the jobs of a run in step with its store.

The controller runs nothing itself, and has no thread. Its caller, such as Snakemake, calls `step` again and
again, and runs the jobs that it returns. Each step reads what the jobs have saved (outcomes.py), asks the
client for a new plan if there is news, calls off the work that has become needless, and shares out what is
open (balancer.py). All that matters is in files, so a new controller can take over the jobs of one that died.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Generic, TypeVar

from smallunsat.orchestrator.balancer import Balancer
from smallunsat.orchestrator.failures.history import FailureHistory
from smallunsat.orchestrator.failures.judge import FailureJudge
from smallunsat.orchestrator.forecast.choices import new_start
from smallunsat.orchestrator.housekeeping import JOBS_PER_COUNT, Housekeeping
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.job_states import JobStates
from smallunsat.orchestrator.jobs import EVERYTHING, Job, Task
from smallunsat.orchestrator.outcomes import Outcomes
from smallunsat.orchestrator.packing import Packer
from smallunsat.orchestrator.plan import Plan
from smallunsat.orchestrator.settings import Settings
from smallunsat.search.case import Case
from smallunsat.search.client import Client
from smallunsat.store.lock import Lock, hold_lock
from smallunsat.store.store import Store
from smallunsat.store.transfer import set_faults_aside
from smallunsat.support.errors import SmallunsatError
from smallunsat.support.units import shortened

# The saves are read less often the more jobs there are, and so that it takes at most a fifth of the time.
LEAST_REFRESH = 0.25
REFRESH_PER_JOB = 0.04
REFRESH_SECONDS = 10
# For so long, a run does not report what it has achieved.
QUIET_SECONDS = 120


AnyPlan = TypeVar("AnyPlan", bound=Plan)


class Controller(Generic[AnyPlan]):
    """Leads one run: call `take_charge`, then `step` until no job is `active`, and then `close`.

    `planner` makes a plan from the store, and `say` shows a line to the user. Each new job has so many
    `cores`, and waits `max_idle` seconds for more work.
    """

    def __init__(
        self,
        settings: Settings,
        client: Client,
        planner: Callable[[Store], AnyPlan],
        say: Callable[[str], None],
        clock: Callable[[], float] = time.time,
    ) -> None:
        self.settings = settings
        self._client = client
        self._planner = planner
        self._say = say
        self._clock = clock
        self.job_folder = JobFolder(settings.results, client)
        self._loaded = Store(settings.store, client).fingerprint()
        self.store = Store.load(settings.store, client)
        self.plan = planner(self.store)
        self.history = FailureHistory()
        self._states = JobStates(self.job_folder, clock, self.history)
        self.active = self._states.active
        self.cores = 1
        self.max_idle = 0.0
        self.since = clock()
        # For each case and engine, the tree that it was in at the last plan.
        self._trees: dict[tuple[Case, str], str] = {}
        self._outcomes = self._new_outcomes()
        # The folders of the store that jobs may have written to since they were last checked.
        self._writing: set[Path] = set()
        self._next_refresh = 0.0
        self._has_news = False
        self._lock: Lock | None = None
        self._housekeeping = Housekeeping(self.job_folder, say)
        self._removed_at_packing = 0

    def _new_outcomes(self) -> Outcomes:
        judge = FailureJudge(self._states, self.store, self.settings.limits, lambda: self.plan, self._say)
        return Outcomes(self._states, self.store, judge, self._say)

    def has_work(self) -> bool:
        """Says whether a run would have anything to do: jobs to take over, files to tidy, or open tasks."""
        if self._housekeeping.is_due() or not self.store.summary.is_saved:
            return True
        return bool(self.job_folder.names() or self.store.warnings() or Packer(self.plan).jobs(1))

    def take_charge(self) -> list[Job]:
        """Locks the folder and tidies up after earlier runs. Returns the jobs that may still be running."""
        self._lock = hold_lock(self.settings.results, say=self._say)
        if self.store.fingerprint() != self._loaded:
            # A command such as `forget` came between the loading and the lock.
            self.store = Store.load(self.settings.store, self._client)
            self._outcomes = self._new_outcomes()
        for name in set(self.store.names()) - self._final():
            self.store.read(name)
        for line in self.store.mend_packs():
            self._say(line)
        self._outcomes.set_damaged_aside()
        jobs = self.job_folder.jobs()
        final = self._final()
        self._outcomes.remove_unparsable(set(self.job_folder.names()) - {job.name for job in jobs})
        alive = {job.name for job in jobs} - final
        for job in jobs:
            if job.name in alive and (job.leader or job.name) in alive:
                self._states.adopt(job, self.store.records.get(job.name))
            else:
                self.job_folder.remove(job.name)
        adopted = self._states.scheduler_jobs
        if adopted:
            others = f", with {len(adopted) - 1} more" if len(adopted) > 1 else ""
            self._say(f"Job {adopted[0].name} of an earlier run is taken over{others}.")
        self._tidy_files(at_start=True)
        self._pack()
        self.history.forgiven = {attempt.key for attempt in self.store.attempts if attempt.failure}
        self.history.spent_before = {each.case: each.cpu_seconds for each in self.store.of_kind()}
        self.plan = self._planner(self.store)
        self._announce_new_starts()
        return adopted

    def _final(self) -> set[str]:
        """The names of the jobs whose records are final."""
        return {name for name, record in self.store.records.items() if record.final}

    def close(self) -> None:
        """Releases the store's lock. The jobs run on."""
        if self._lock:
            self._lock.close()

    def abandon(self) -> None:
        """Asks the jobs to save and end, unless another controller looks after them now."""
        with suppress(SmallunsatError, OSError):
            self._check_lock()
            for name in self.active:
                self._states.call_off(name, {EVERYTHING})

    def obstacles(self) -> list[str]:
        """The open cases that a failure keeps from running, each with the cause and what to change."""
        packer = self._packer()
        keys = {
            case: goal.budget_key
            for goal in reversed(self.plan.goals)
            for level in goal.levels
            for case in level.cases
        }
        lines = []
        for case in self.plan.due_cases:
            failure = self.plan.progress(case).failure
            if obstacle := packer.obstacle(case):
                lines.append(f"{self.plan.name_of(case)}: {obstacle}")
            elif failure and packer.is_stalled(case):
                lines.append(f"{self.plan.name_of(case)}: {failure.cause}. To try again, raise {keys[case]}")
        return lines

    def step(self, ended: dict[str, str], slots: int) -> list[Job]:
        """Takes in the jobs that ended, with how they did. Returns new jobs for the free slots.

        After an OSError it can be called again, with the endings of the jobs that are still active.
        """
        self._check_lock()
        began = time.perf_counter()
        for name, ending in ended.items():
            self._outcomes.note_end(self.active[name], ending)
        self._has_news |= self._outcomes.take_news()
        if not (self._clock() >= self._next_refresh or self._has_news or not self.active):
            return []
        self._outcomes.read_saves()
        self._has_news |= self._outcomes.take_news()
        self._tidy_files()
        if self._states.removed >= self._removed_at_packing + JOBS_PER_COUNT:
            self._pack()
        if self._has_news:
            self._replan()
        self._call_off_needless()
        jobs = Balancer(self._states, self._packer, self.cores, self.max_idle).balance(slots)
        self._writing |= self._busy_folders()
        pause = max(LEAST_REFRESH, REFRESH_PER_JOB * len(self.active), 4 * (time.perf_counter() - began))
        self._next_refresh = self._clock() + min(pause, REFRESH_SECONDS)
        self._has_news = False
        return jobs

    def _check_lock(self) -> None:
        if self._lock:
            self._lock.check()

    def _packer(self) -> Packer:
        return Packer(self.plan, self.active.values(), since=0, history=self.history)

    def _busy_folders(self) -> set[Path]:
        """The folders of the store to which active jobs may write."""
        cases = {task.case for job in self.active.values() for task in job.tasks}
        return {self.store.folder(case) for case in cases if self._client.kind_of(case).writes_files}

    def _tidy_files(self, at_start: bool = False) -> None:
        """Checks the store's files and sets faulty ones aside, whenever the last job has left a folder."""
        busy = self._busy_folders()
        if at_start or self._writing - busy:
            self.store.check_files()
            for line in shortened(set_faults_aside(self.store, busy), 20):
                self._say(line)
            self._has_news = True
        self._writing = busy

    def _pack(self) -> None:
        """Packs the records and logs of ended jobs, if there are many."""
        self._removed_at_packing = self._states.removed
        has_earlier_jobs = any(self._states.by_name[name].is_adopted for name in self.active)
        self._housekeeping.pack(self.store, has_earlier_jobs, self._outcomes.awaited)
        self._has_news = True

    def _replan(self) -> None:
        """Makes a new plan from the store, and tells the user what has changed."""
        before = self.plan
        self.plan = self._planner(self.store)
        self._announce_new_starts(before)
        # A short run ends with its table soon enough.
        if self._clock() < self.since + QUIET_SECONDS:
            return
        for line in self.plan.news_since(before):
            self._say(line)

    def _announce_new_starts(self, before: Plan | None = None) -> None:
        """Tells the user of each case that starts over in another search tree.

        These are the cases whose tree has changed since the plan `before`, or else that have yet to begin in
        theirs.
        """
        for case, name in (before or self.plan).open_cases.items():
            progress = self.store[case]
            engine = self._client.engine_named(name)
            tree = progress.tree_for(engine)
            last = self._trees.get((case, name), tree)
            self._trees[case, name] = tree
            if before:
                is_new = last != tree and bool(progress.closed.get(last))
            else:
                is_new = not progress.closed.get(tree)
            if is_new and (words := new_start(progress, engine, tree)):
                self._say(f"{case} starts over: {words}")

    def _call_off_needless(self) -> None:
        """Stops the work that a witness, a better bound or tree, or an edited config has made pointless."""

        def is_needed(task: Task) -> bool:
            tree = self.store[task.case].tree_for(self._client.engine_named(task.engine))
            return self.plan.wants(task.case, task.engine) and task.tree == tree

        for job in list(self.active.values()):
            needless = {task.case.id for task in job.tasks if not is_needed(task)}
            is_spent = not job.max_idle and len(needless) == len(job.tasks)
            if needless:
                self._states.call_off(job.name, {EVERYTHING} if is_spent else needless)
            if job.max_idle and needless and len(needless) == len(job.tasks):
                self._states.take_back(job.name)
