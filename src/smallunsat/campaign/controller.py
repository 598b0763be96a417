"""Keeps a campaign's jobs in step with its store. Snakemake calls it, and runs what it hands out."""

import time
from collections.abc import Callable
from contextlib import suppress

from smallunsat.campaign import failures
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.jobs import CALLED_OFF, EVERYTHING, FINISHED, SHARE, Job, JobBoard, Task
from smallunsat.campaign.kinds import engine_named, kind_of
from smallunsat.campaign.packing import Packer
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.store import Store
from smallunsat.campaign.store.lock import Lock, hold_lock
from smallunsat.campaign.store.records import Attempt, Failure, Record
from smallunsat.campaign.store.transfer import set_faults_aside
from smallunsat.support.errors import SmallunsatError
from smallunsat.support.units import format_duration, shortened

REFRESH_SECONDS = 10
QUIET_SECONDS = 120
# How long the record of a job that has ended is still looked for.
LATE_SECONDS = 600


class Controller:
    def __init__(
        self, config: Config, say: Callable[[str], None], clock: Callable[[], float] = time.time
    ) -> None:
        self.config, self._say, self._clock = config, say, clock
        self.board = JobBoard(config.results)
        self.store = Store.load(config.store)
        self.plan = Plan(config, self.store)
        self.active: dict[str, Job] = {}
        self.since = clock()
        self.tally = failures.Tally()
        self._adopted: set[str] = set()
        self._started: dict[str, float] = {}
        self._called_off: dict[str, set[str]] = {}
        self._saves: dict[str, object] = {}
        self._overdue: dict[str, float] = {}
        self._next_refresh = 0.0
        self._has_news = self._is_starving = False
        self._lock: Lock | None = None

    def has_work(self) -> bool:
        return bool(self.board.jobs() or self.store.warnings() or Packer(self.plan).jobs(1))

    def take_charge(self) -> list[Job]:
        """Locks the folder and tidies up after earlier runs. Returns the jobs that may still be running."""
        self._lock = hold_lock(self.config.results, say=self._say)
        for name in set(self.store.names()) - {
            name for name, record in self.store.records.items() if record.final
        }:
            self.store.read(name)
        self._set_damaged_aside()
        for job in self.board.jobs():
            record = self.store.records.get(job.name)
            if record and record.final:
                self.board.remove(job.name)
            else:
                self.active[job.name] = job
                self._called_off[job.name] = self.board.called_off(job.name)
        self._adopted = set(self.active)
        if self.active:
            others = f", with {len(self.active) - 1} more" * (len(self.active) > 1)
            self._say(f"Job {min(self.active)} of an earlier run is taken over{others}.")
        self._tidy_files()
        self.tally.forgiven = {attempt.key for attempt in self.store.attempts if attempt.failure}
        self.plan = Plan(self.config, self.store)
        return list(self.active.values())

    def close(self) -> None:
        if self._lock:
            self._lock.close()

    def abandon(self) -> None:
        """Asks the jobs to save and end, unless another controller looks after them now."""
        with suppress(SmallunsatError, OSError):
            self._check_lock()
            for name in self.active:
                self._call_off(name, {EVERYTHING})

    def obstacles(self) -> list[str]:
        """The open cases that a failure keeps from running, each with the cause and what to change."""
        packer, lines = self._packer(), []
        for item in self.plan.open_items:
            progress = self.store[item.case]
            if obstacle := packer.obstacle(item.case):
                lines.append(f"{item.name}: {obstacle}")
            elif progress.failure and packer.is_stalled(item.case):
                lines.append(f"{item.name}: {progress.failure.cause}. To try again, raise limits.budget")
        return lines

    def step(self, ended: dict[str, str], slots: int) -> list[Job]:
        """Takes in the jobs that ended, with how they did. Returns new jobs for the free slots.

        After an OSError it can be called again, with the endings of the jobs that are still active.
        """
        self._check_lock()
        for name, ending in ended.items():
            self._settle(self.active[name], ending)
        is_due = self._clock() >= self._next_refresh
        if is_due:
            self._read_saves()
        if self._has_news:
            self._replan()
        jobs = []
        if is_due or self._has_news or not self.active:
            self._call_off_needless()
            jobs = self._packer().jobs(slots - len(self.active))
            self._is_starving = self._packer(*jobs).has_starving_search()
            self._post(jobs)
            self._next_refresh, self._has_news = self._clock() + REFRESH_SECONDS, False
        if not jobs:
            self._share_out(max(slots - len(self.active), self._is_starving))
        return jobs

    def _check_lock(self) -> None:
        if self._lock:
            self._lock.check()

    def _packer(self, *more: Job) -> Packer:
        return Packer(self.plan, [*self.active.values(), *more], since=0, tally=self.tally)

    def _post(self, jobs: list[Job]) -> None:
        """All or none, as a job that is posted but not handed out would never run."""
        try:
            for job in jobs:
                self.board.post(job)
        except OSError:
            for job in jobs:
                with suppress(OSError):
                    self.board.remove(job.name)
            raise
        self.active |= {job.name: job for job in jobs}

    def _set_damaged_aside(self) -> None:
        for name in list(self.store.damaged):
            # A running job's record may only be half visible, and its next save replaces it.
            if name not in self.active and not self.store.read(name) and name in self.store.damaged:
                path = self.store.set_aside("damaged", name)
                self._say(f"{self.store.damaged.pop(name)}. It is now {path}, and its work is redone.")

    def _read_saves(self) -> None:
        """Takes in what jobs have saved since the last look, also after they were given up."""
        self.board.refresh()
        for name in [name for name, since in self._overdue.items() if self._clock() > since + LATE_SECONDS]:
            if name not in self.active:
                del self._overdue[name]
        for name in self._saves.keys() - self.active.keys() - self._overdue.keys():
            del self._saves[name]
        for name in {*self.active, *self._overdue}:
            if (stamp := self.store.stamp(name)) != self._saves.get(name) and self._read(name):
                self._saves[name], self._has_news = stamp, True

    def _read(self, name: str) -> Record | None:
        record = self.store.read(name)
        for attempt in record.attempts if record else ():
            if attempt.closed or not attempt.failure:
                self.tally.note_work(attempt.case, is_progress=bool(attempt.closed or attempt.files))
        return record

    def _settle(self, job: Job, ending: str) -> None:
        name, record = job.name, self._read(job.name)
        is_called_off = EVERYTHING in self._called_off.get(name, ()) or ending == CALLED_OFF
        if record and record.final:
            self._judge_record(job, record)
        else:
            since = self._overdue.setdefault(name, self._clock())
            if ending == FINISHED and self._clock() < since + REFRESH_SECONDS:
                return  # the record was there a moment ago
            if not is_called_off or self.board.claim(name).exists():
                self._judge_ending(job, ending.strip())
        self.board.remove(name)
        for notes in (self.active, self._started, self._called_off):
            notes.pop(name, None)
        self._has_news = True
        self._set_damaged_aside()
        if any(kind_of(task.case).writes for task in job.tasks):
            self._tidy_files()

    def _tidy_files(self) -> None:
        busy = {
            self.store.folder(task.case)
            for job in self.active.values()
            for task in job.tasks
            if kind_of(task.case).writes
        }
        self.store.check_files()
        for line in shortened(set_faults_aside(self.store, busy), 20):
            self._say(line)

    def _judge_record(self, job: Job, record: Record) -> None:
        if not record.attempts and not self._called_off.get(job.name):
            self._judge_ending(job, "it was stopped before it could begin")
        for attempt in record.attempts:
            if failure := attempt.failure:
                self._say(f"{attempt.case} failed: {failure.detail} (log: {failure.log})")
                self._note_setback(job, attempt)
            elif self._is_in_vain(job, attempt, record):
                words = f"it was stopped after {format_duration(attempt.wall_seconds)}, before it could save"
                self._say(f"{attempt.case} starts over: {words}.")
                self.tally.note_setback(
                    attempt.case, job.setbacks, failures.KILLED, words, self.config.limits.retries
                )

    def _is_in_vain(self, job: Job, attempt: Attempt, record: Record) -> bool:
        """Did it take most of the job's time, and will it be made again just as it was?"""
        is_most = 2 * attempt.wall_seconds > sum(each.wall_seconds for each in record.attempts)
        is_due = self.plan.status(attempt.case) == "pending" and not self._called_off.get(job.name, set()) - {
            SHARE
        }
        return (
            is_most
            and is_due
            and not any(t.is_advanced_by(attempt) for t in job.tasks if t.case == attempt.case)
        )

    def _judge_ending(self, job: Job, ending: str) -> None:
        """For a job that left no final record."""
        log = self.board.log(job.name)
        last_words = log.read_text(errors="replace")[-2000:].strip() if log.is_file() else ""
        now, has_begun = self._clock(), self.board.claim(job.name).exists()
        ran = now - self._started.get(job.name, now) if has_begun else None
        cause = failures.cause_of_ending(ending, last_words, job.memory, job.wall_seconds, ran)
        if job.name in self._adopted and cause == failures.REFUSED:
            return  # it was planned under an earlier config
        if job.memory > self.config.limits.memory and failures.may_be_too_large(ending):
            self.tally.note_too_large(job.memory, ending)
            self._say(f"The site takes no job of {job.memory}M ({ending}). Jobs now ask for less.")
        elif cause == failures.REFUSED:
            raise failures.refusal_error(ending)
        else:
            detail = "; ".join([ending, *last_words.splitlines()[-1:]])
            self._record_failure(job, Failure(cause, detail, str(log), job.memory))

    def _record_failure(self, job: Job, failure: Failure) -> None:
        name, heartbeat = f"{job.name}-failed", self.board.heartbeat(job.name)

        def attempt_at(task: Task) -> Attempt:
            started, tree = self.store[task.case].start_after(self._clock()), engine_named(task.engine).tree
            return Attempt(name, task.case, task.engine, "", tree, started, failure=failure)

        # It is noted with the case at hand. If the job never got to one, with all that it began with.
        at_hand = [task for task in job.tasks if heartbeat and task.case.id == heartbeat.case]
        record = Record(tuple(map(attempt_at, at_hand or job.first_tasks)))
        self.store.write(name, record)
        whose = " No case is blamed." if failures.is_sites_fault(failure.cause) else ""
        self._say(
            f"Job {job.name} failed: {failure.cause} ({failure.detail}).{whose} "
            f"What it saved is kept. Log: {failure.log}"
        )
        for attempt in record.attempts:
            self._note_setback(job, attempt)

    def _note_setback(self, job: Job, attempt: Attempt) -> None:
        if (failure := attempt.failure) and failures.is_sites_fault(failure.cause):
            retries = self.config.limits.retries
            self.tally.note_setback(attempt.case, job.setbacks, failure.cause, failure.detail, retries)

    def _replan(self) -> None:
        before, self.plan = self.plan, Plan(self.config, self.store)
        # A short run ends with its table soon enough.
        if self._clock() < self.since + QUIET_SECONDS:
            return
        for family in self.config.families:
            lower, upper = self.plan.ledger.lower(family), self.plan.ledger.upper(family)
            if (lower.value, upper.value) != (
                before.ledger.lower(family).value,
                before.ledger.upper(family).value,
            ):
                size = f"{lower} to {upper}" if lower.value < upper.value else f"exactly {lower}"
                self._say(f"  {family}: {size}")

    def _call_off_needless(self) -> None:
        """A witness, a better bound or an edited config can make running work pointless."""
        for job in self.active.values():
            needless = {task.case.id for task in job.tasks if task.case not in self.plan.open_cases}
            if needless:
                self._call_off(job.name, {EVERYTHING} if len(needless) == len(job.tasks) else needless)

    def _call_off(self, name: str, case_ids: set[str]) -> None:
        known = self._called_off.setdefault(name, set())
        if not case_ids <= known:
            self.board.call_off(name, known | case_ids)
            known |= case_ids

    def _share_out(self, idle: int) -> None:
        """With slots idle or a search waiting, long-running jobs are ended early to be dealt out anew."""
        now = self._clock()
        for name in self.active.keys() - self._started.keys():
            if self.board.claim(name).exists():
                self._started[name] = now
        # While jobs wait in the queue, the cluster is full, and a job that ends loses its place.
        if idle <= 0 or len(self._started) < len(self.active):
            return
        stopping = {name for name, ids in self._called_off.items() if ids & {EVERYTHING, SHARE}}
        ripe = [
            name
            for name, started in self._started.items()
            if name not in stopping and now - started >= self.config.limits.split_after
        ]
        for name in ripe[: max(0, idle - len(stopping))]:
            self._call_off(name, {SHARE})
