"""Keeps a campaign's jobs in step with its store. Snakemake calls it, and runs what it hands out."""

import re
import time
from collections.abc import Callable
from typing import IO

from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.jobs import EVERYTHING, Job, JobBoard
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.plan.packing import Packer
from smallunsat.campaign.store import Store
from smallunsat.campaign.store.lock import hold_lock
from smallunsat.campaign.store.records import CRASHED, OUT_OF_MEMORY, Attempt, Failure, Record
from smallunsat.kinds import engine_named

REFRESH_SECONDS = 10
QUIET_SECONDS = 120
_CAUSES = {
    OUT_OF_MEMORY: "MemoryError|bad_alloc|OutOfMemory|OUT_OF_MEMORY|oom.kill|[Ee]xceeded.* memory|"
    "[Cc]annot allocate|failed to map segment|h_vmem limit exceeded",
    "disk full": "No space left|quota exceeded",
    "refused by the scheduler": "^refused",
    "stuck in the queue": "^stuck",
    "killed at the time limit": "h_rt|TIMEOUT|TIME LIMIT",
    "killed or cancelled": "CANCELLED|exit(_status)? (137|143)|^vanished",
}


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
        self._started: dict[str, float] = {}
        self._called_off: dict[str, set[str]] = {}
        self._saves: dict[str, int] = {}
        self._next_refresh = 0.0
        self._is_starving = False
        self._lock: IO[str] | None = None

    def has_work(self) -> bool:
        return bool(self.board.jobs() or self.store.damaged or Packer(self.plan).jobs(1))

    def take_charge(self) -> list[Job]:
        """Locks the folder and tidies up after earlier runs. Returns the jobs that may still be running."""
        self._lock = hold_lock(self.config.results)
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
        self.plan = Plan(self.config, self.store)
        return list(self.active.values())

    def close(self) -> None:
        if self._lock:
            self._lock.close()

    def step(self, ended: dict[str, str], slots: int) -> list[Job]:
        """Takes in the jobs that ended, with how they did. Returns new jobs for the free slots."""
        for name, ending in ended.items():
            self._settle(self.active.pop(name), ending)
        is_due = self._clock() >= self._next_refresh
        if (is_due and self._read_saves()) or ended:
            self._replan()
        jobs = []
        if is_due or ended or not self.active:
            self._next_refresh = self._clock() + REFRESH_SECONDS
            self._call_off_needless()
            jobs = Packer(self.plan, self.active.values(), self.since).jobs(slots - len(self.active))
            for job in jobs:
                self.board.post(job)
                self.active[job.name] = job
            self._is_starving = Packer(self.plan, self.active.values(), self.since).has_starving_search()
        self._share_out(max(slots - len(self.active), self._is_starving))
        return jobs

    def _set_damaged_aside(self) -> None:
        while self.store.damaged:
            name, cause = self.store.damaged.popitem()
            self._say(f"{cause}. It is now {self.store.set_aside('damaged', name)}, and its work is redone.")

    def _read_saves(self) -> bool:
        """Takes in what running jobs have saved since the last look."""
        changed = False
        self.board.refresh()
        for name in self.active:
            path = self.store.path(name)
            if path.exists() and self._saves.get(name) != (stamp := path.stat().st_mtime_ns):
                self._saves[name], changed = stamp, True
                self.store.read(name)
        return changed

    def _settle(self, job: Job, ending: str) -> None:
        record = self.store.read(job.name)
        self._set_damaged_aside()
        never_began = (
            EVERYTHING in self._called_off.get(job.name, ()) and not self.board.claim(job.name).exists()
        )
        if not (record and record.final) and not never_began:
            self._record_failure(job, ending)
        elif record and not record.attempts and job.name not in self._called_off:
            self._record_failure(job, "it was stopped before it could begin")
        for attempt in record.attempts if record else ():
            if attempt.failure:
                self._say(f"{attempt.case} failed: {attempt.failure.detail} (log: {attempt.failure.log})")
        self.board.remove(job.name)
        for notes in (self._started, self._called_off, self._saves):
            notes.pop(job.name, None)

    def _record_failure(self, job: Job, ending: str) -> None:
        log, heartbeat = self.board.log(job.name), self.board.heartbeat(job.name)
        last_words = log.read_text(errors="replace")[-2000:].strip() if log.is_file() else ""
        evidence = f"{ending}\n{last_words}"
        cause = next((cause for cause, signs in _CAUSES.items() if re.search(signs, evidence)), CRASHED)
        detail = "; ".join([ending.strip(), *last_words.splitlines()[-1:]])
        # The case at hand takes the blame. If the job never got to one, all that it began with do.
        blamed = [task for task in job.tasks if heartbeat and task.case.id == heartbeat.case] or [
            task
            for task in job.tasks
            if task.level == min(t.level for t in job.tasks if t.search == task.search)
        ]
        name, failure = f"{job.name}-failed", Failure(cause, detail, str(log), job.memory)
        attempts = (
            Attempt(
                name,
                task.case,
                task.engine,
                "",
                engine_named(task.engine).tree,
                self._clock(),
                failure=failure,
            )
            for task in blamed
        )
        self.store.write(name, Record(tuple(attempts)))
        self._say(f"Job {job.name} failed: {cause} ({detail}). What it saved is kept. Log: {log}")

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
            known |= case_ids
            self.board.call_off(name, known)

    def _share_out(self, idle: int) -> None:
        """With slots idle or a search waiting, long-running jobs are ended early to be dealt out anew."""
        now = self._clock()
        for name in self.active.keys() - self._started.keys():
            if self.board.claim(name).exists():
                self._started[name] = now
        # While jobs wait in the queue, the cluster is full, and a job that ends loses its place.
        if idle <= 0 or len(self._started) < len(self.active):
            return
        stopping = {name for name, ids in self._called_off.items() if EVERYTHING in ids}
        ripe = [
            name
            for name, started in self._started.items()
            if name not in stopping and now - started >= self.config.limits.split_after
            if any(task.engine != "smsg" for task in self.active[name].tasks)  # smsg would lose its run
        ]
        for name in ripe[: max(0, idle - len(stopping))]:
            self._call_off(name, {EVERYTHING})
