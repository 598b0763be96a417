"""Keeps a campaign's jobs in step with its store. Snakemake calls it, and runs what it hands out."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Generic, TypeVar

from smallunsat.orchestrator.balancer import Balancer
from smallunsat.orchestrator.failures.history import FailureHistory
from smallunsat.orchestrator.failures.policy import (
    SiteError,
    cause_of_ending,
    may_be_too_large,
    refusal_error,
)
from smallunsat.orchestrator.forecast.choices import new_start
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.job_states import JobStates
from smallunsat.orchestrator.jobs import CALLED_OFF, EVERYTHING, FINISHED, WORKER, Job, Task
from smallunsat.orchestrator.packing import Packer
from smallunsat.orchestrator.plan import Plan
from smallunsat.orchestrator.settings import Settings
from smallunsat.search.case import Case
from smallunsat.search.client import Client
from smallunsat.store.causes import KILLED, OUT_OF_MEMORY, REFUSED, is_sites_fault
from smallunsat.store.lock import Lock, hold_lock
from smallunsat.store.records import Attempt, Failure, Record
from smallunsat.store.saves import Saves
from smallunsat.store.store import Store
from smallunsat.store.transfer import set_faults_aside
from smallunsat.support.errors import SmallunsatError
from smallunsat.support.files import why_unwritable
from smallunsat.support.units import format_duration, shortened

# The saves are read less often the more jobs there are, and so that it takes at most a fifth of the time.
LEAST_REFRESH, REFRESH_PER_JOB, REFRESH_SECONDS = 0.25, 0.04, 10
QUIET_SECONDS = 120
# How long the record of a job that has ended is still looked for.
LATE_SECONDS = 600


AnyPlan = TypeVar("AnyPlan", bound=Plan)


class Controller(Generic[AnyPlan]):
    """A job that it hands out has so many `cores`, and waits `max_idle` seconds for more work."""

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
        self.cores, self.max_idle = 1, 0.0
        self.since = clock()
        self._adopted: set[str] = set()
        self._trees: dict[tuple[Case, str], str] = {}
        self._saves = Saves(self.store, clock)
        self._read_stamps: dict[str, object] = {}
        self._overdue: dict[str, float] = {}
        self._writing: set[Path] = set()
        self._next_refresh = 0.0
        self._has_news = False
        self._lock: Lock | None = None

    def has_work(self) -> bool:
        return bool(self.job_folder.names() or self.store.warnings() or Packer(self.plan).jobs(1))

    def take_charge(self) -> list[Job]:
        """Locks the folder and tidies up after earlier runs. Returns the jobs that may still be running."""
        self._lock = hold_lock(self.settings.results, say=self._say)
        if self.store.fingerprint() != self._loaded:
            # A command such as `forget` came between the loading and the lock.
            self.store = Store.load(self.settings.store, self._client)
        for name in set(self.store.names()) - self._final():
            self.store.read(name)
        self._set_damaged_aside()
        jobs, final = self.job_folder.jobs(), self._final()
        self._remove_unparsable(set(self.job_folder.names()) - {job.name for job in jobs})
        alive = {job.name for job in jobs} - final
        for job in jobs:
            if job.name in alive and (job.leader or job.name) in alive:
                self._states.adopt(job, self.store.records.get(job.name))
            else:
                self.job_folder.remove(job.name)
        self._adopted, places = set(self.active), self._states.places
        if places:
            others = f", with {len(places) - 1} more" * (len(places) > 1)
            self._say(f"Job {places[0].name} of an earlier run is taken over{others}.")
        self._tidy_files(at_start=True)
        self.history.forgiven = {attempt.key for attempt in self.store.attempts if attempt.failure}
        self.history.spent_before = {each.case: each.cpu_seconds for each in self.store.of_kind()}
        self.plan = self._planner(self.store)
        self._announce_new_starts()
        return places

    def _remove_unparsable(self, names: set[str]) -> None:
        """A worker that still runs such a job finds itself called off, and its last save counts."""
        for name in sorted(names):
            if reason := self.job_folder.why_unreadable(name):
                self._say(f"{reason}. It is removed, and what the job has not saved is planned again.")
                self.job_folder.remove(name)
                self._overdue[name] = self._clock()

    def _final(self) -> set[str]:
        return {name for name, record in self.store.records.items() if record.final}

    def close(self) -> None:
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
            self._settle(self.active[name], ending)
        if not (self._clock() >= self._next_refresh or self._has_news or not self.active):
            return []
        self._read_saves()
        self._tidy_files()
        if self._has_news:
            self._replan()
        self._call_off_needless()
        jobs = Balancer(self._states, self._packer, self.cores, self.max_idle).deal(slots)
        self._writing |= self._busy_folders()
        pause = max(LEAST_REFRESH, REFRESH_PER_JOB * len(self.active), 4 * (time.perf_counter() - began))
        self._next_refresh, self._has_news = self._clock() + min(pause, REFRESH_SECONDS), False
        return jobs

    def _check_lock(self) -> None:
        if self._lock:
            self._lock.check()

    def _packer(self) -> Packer:
        return Packer(self.plan, self.active.values(), since=0, history=self.history)

    def _set_damaged_aside(self) -> None:
        for name in list(self.store.damaged):
            # A running job's record may only be half visible, and its next save replaces it.
            if name not in self.active and not self.store.read(name) and name in self.store.damaged:
                path = self.store.set_aside("damaged", name)
                self._say(f"{self.store.damaged.pop(name)}. It is now {path}, and its work is redone.")

    def _read_saves(self) -> None:
        """Takes in what jobs have saved since the last look, also after they were given up."""
        files = self.job_folder.files()
        self._states.note_starts(files)
        for job in [job for job in self.active.values() if job.leader]:
            if self.job_folder.exit_note(job.name).name in files:
                self._settle(job, "")
        for name in [name for name, since in self._overdue.items() if self._clock() > since + LATE_SECONDS]:
            if name not in self.active:
                del self._overdue[name]
        stamps = self._saves.stamps({*self.active, *self._overdue})
        for name in self._read_stamps.keys() - stamps.keys():
            del self._read_stamps[name]
        for name, stamp in stamps.items():
            if stamp != self._read_stamps.get(name) and self._read(name):
                self._read_stamps[name] = stamp
                self._has_news = True

    def _read(self, name: str) -> Record | None:
        record = self.store.read(name)
        for attempt in record.attempts if record else ():
            if attempt.closed or not attempt.failure:
                self.history.note_work(attempt.case, is_progress=bool(attempt.closed or attempt.files))
        if record and name in self.active:
            for attempt in self._states.hear(name, record):
                self._judge_attempt(self.active[name], attempt, record)
        return record

    def _settle(self, job: Job, ending: str, shared: list[Job] | None = None) -> None:
        """A member of a crew that ends with its leader joins the `shared`, which fail as one job."""
        name, state = job.name, self._states.by_name[job.name]
        has_begun, crew = (
            self.job_folder.claim(name).exists(),
            [self.active[each] for each in job.crew if each in self.active],
        )
        if crew and has_begun:
            self._settle_crew(job, crew, ending)
            if any(member.name in self.active for member in crew):
                return
        elif job.leader and (note := self.job_folder.exit_note(name)).exists():
            ending = note.read_text().replace("exit 0", FINISHED)
            shared = None
        record, is_called_off = self._read(name), EVERYTHING in state.called_off or ending == CALLED_OFF
        if record and record.final:
            # An order may come too late for a job through no fault. Its first tasks cannot.
            had_tasks = state.posted and self.job_folder.winner(name) == WORKER and not state.obeyed
            if had_tasks and not record.attempts and not state.called_off:
                self._judge_ending(replace(job, tasks=state.posted), "it was stopped before it could begin")
        elif not (job.crew and has_begun):
            since = self._overdue.setdefault(name, self._clock())
            if ending == FINISHED and self._clock() < since + REFRESH_SECONDS:
                return  # the record was there a moment ago
            if not is_called_off or has_begun:
                if shared is not None:
                    shared.append(self.active[name])
                    return
                tasks = tuple(task for each in (self.active[name], *crew) for task in each.tasks)
                self._judge_ending(replace(job, tasks=tasks), ending.strip())
        for each in (*job.crew, name):
            self._states.remove(each)
        self._has_news = True
        self._set_damaged_aside()

    def _settle_crew(self, leader: Job, crew: list[Job], ending: str) -> None:
        shared: list[Job] = []
        for member in crew:
            self._settle(member, ending, shared)
        if shared:
            self._judge_ending(leader, ending.strip(), shared)
            self._has_news = True
        for member in shared:
            self._states.remove(member.name)

    def _busy_folders(self) -> set[Path]:
        cases = {task.case for job in self.active.values() for task in job.tasks}
        return {self.store.folder(case) for case in cases if self._client.kind_of(case).writes_files}

    def _tidy_files(self, at_start: bool = False) -> None:
        """Each time that the last job has left a folder."""
        busy = self._busy_folders()
        if at_start or self._writing - busy:
            self.store.check_files()
            for line in shortened(set_faults_aside(self.store, busy), 20):
                self._say(line)
            self._has_news = True
        self._writing = busy

    def _judge_attempt(self, job: Job, attempt: Attempt, record: Record) -> None:
        if failure := attempt.failure:
            self._check_folders(attempt.case)
            self._say(f"{attempt.case} failed: {failure.detail} (log: {failure.log})")
            if is_sites_fault(failure.cause):
                self._count_setback(job, attempt, failure.cause, failure.detail)
        elif self._is_in_vain(job, attempt, record):
            words = f"it was stopped after {format_duration(attempt.wall_seconds)}, before it could save"
            self._say(f"{attempt.case} starts over: {words}.")
            self._count_setback(job, attempt, KILLED, words)

    def _check_folders(self, *cases: Case) -> None:
        """Ends the run if work on these cases failed for a folder that no job can write."""
        written = {self.store.folder(case) for case in cases if self._client.kind_of(case).writes_files}
        for folder in (self.store.root / "records", self.job_folder.results / "logs", *sorted(written)):
            if reason := why_unwritable(folder):
                raise SiteError(f"{folder} cannot be written ({reason}). Mend that, and run again.")

    def _is_in_vain(self, job: Job, attempt: Attempt, record: Record) -> bool:
        """Did it take a while, and will it be made again just as it was?"""
        state, whole = self._states.by_name[job.name], sum(each.wall_seconds for each in record.attempts)
        is_long = attempt.wall_seconds > min(whole / 2, self.settings.limits.split_after)
        tasks = (task for task in state.given if task.case == attempt.case)
        is_stuck = (
            is_long and not state.called_off and not all(task.is_advanced_by(attempt) for task in tasks)
        )
        status = self.plan.progress(attempt.case).status(self.plan.budget(attempt.case))
        return is_stuck and status == "pending"

    def _judge_ending(self, job: Job, ending: str, crew: Sequence[Job] = ()) -> None:
        """For a job that left no final record. `crew` are the members that it took with it."""
        self._check_folders(*(task.case for task in job.tasks))
        log = self.job_folder.log(job.name)
        last_words = log.read_text(errors="replace")[-2000:].strip() if log.is_file() else ""
        now, has_begun = self._clock(), self.job_folder.claim(job.name).exists()
        ran = now - (self._states.by_name[job.name].started or now) if has_begun else None
        if not has_begun and (reason := self.job_folder.why_unreadable(job.name)):
            last_words = "" if reason in ending else reason
        cause = cause_of_ending(ending, last_words, job.memory * job.cores, job.wall_seconds, ran)
        if job.name in self._adopted and cause == REFUSED:
            return  # it was planned under an earlier config
        if job.memory > self.settings.limits.memory and may_be_too_large(ending):
            self.history.note_too_large(job.memory, ending)
            self._say(f"The site takes no job of {job.memory}M ({ending}). Jobs now ask for less.")
        elif cause == REFUSED:
            raise refusal_error(ending)
        else:
            detail = "; ".join([ending, *last_words.splitlines()[-1:]])
            self._record_failure(job, Failure(cause, detail, str(log), job.memory), crew or [job])

    def _record_failure(self, job: Job, failure: Failure, workers: Sequence[Job]) -> None:
        """Once for each case that the job's workers were at."""
        name = f"{workers[0].name}-failed"
        tasks: dict[Case, Task] = {}
        known: dict[Case, int] = {}
        for worker in workers:
            for task in self._tasks_at_hand(worker):
                tasks.setdefault(task.case, task)
                known[task.case] = max(known.get(task.case, 0), self._states.by_name[worker.name].known)
        is_sites = is_sites_fault(failure.cause)
        # Each record of such a failure uses up a retry, so jobs that fail side by side leave only one.
        uses_retry = not is_sites and failure.cause != OUT_OF_MEMORY
        cases = [
            case for case in tasks if not uses_retry or self.history.take_event((case, "own"), known[case])
        ]

        def attempt_at(task: Task) -> Attempt:
            started = self.store[task.case].start_after(self._clock())
            return Attempt(name, task.case, task.engine, "", task.tree, started, failure=failure)

        record = Record(tuple(attempt_at(tasks[case]) for case in cases))
        if record.attempts:
            self.store.write(name, record)
        whose = " No case is blamed." if is_sites or not tasks else ""
        self._say(
            f"Job {job.name} failed: {failure.cause} ({failure.detail}).{whose} "
            f"What it saved is kept. Log: {failure.log}"
        )
        for case in cases if is_sites else ():
            self.history.note_setback(
                case, known[case], failure.cause, failure.detail, self.settings.limits.retries
            )

    def _tasks_at_hand(self, job: Job) -> list[Task]:
        """Those of the case that it was at. If it never got to one, all that it began with."""
        heartbeat = self.job_folder.heartbeat(job.name)
        return [task for task in job.tasks if heartbeat and task.case.id == heartbeat.case] or job.first_tasks

    def _count_setback(self, job: Job, attempt: Attempt, cause: str, detail: str) -> None:
        known = self._states.by_name[job.name].known
        self.history.note_setback(attempt.case, known, cause, detail, self.settings.limits.retries)

    def _replan(self) -> None:
        before, self.plan = self.plan, self._planner(self.store)
        self._announce_new_starts(before)
        # A short run ends with its table soon enough.
        if self._clock() < self.since + QUIET_SECONDS:
            return
        for line in self.plan.news_since(before):
            self._say(line)

    def _announce_new_starts(self, before: Plan | None = None) -> None:
        """Of the cases whose tree has changed since that plan, or else that have yet to begin in theirs."""
        for case, name in (before or self.plan).open_cases.items():
            progress, engine = self.store[case], self._client.engine_named(name)
            tree = progress.tree_for(engine)
            last, self._trees[case, name] = self._trees.get((case, name), tree), tree
            is_new = last != tree and progress.closed.get(last) if before else not progress.closed.get(tree)
            if is_new and (words := new_start(progress, engine, tree)):
                self._say(f"{case} starts over: {words}")

    def _call_off_needless(self) -> None:
        """A witness, a better bound, a better tree or an edited config can make running work pointless."""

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
