"""Runs one job: `python -m smallunsat.campaign.worker RESULTS JOB [SECONDS]`.

A job script gives the SECONDS that it has used itself. The worker stops before the scheduler's limit, or on
a signal, and saves as it goes. It imports neither Snakemake nor numpy, so that it starts at once.
"""

import fcntl
import json
import math
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from smallunsat.campaign.backstop import Backstop
from smallunsat.campaign.failures import (
    CRASHED,
    ENGINE_ERROR,
    NEAR_LIMIT,
    OUT_OF_MEMORY,
    OVERRAN,
    cause_of_error,
)
from smallunsat.campaign.host import this_host
from smallunsat.campaign.jobs import EVERYTHING, HEARTBEAT_SECONDS, SHARE, Job, JobBoard, Task
from smallunsat.campaign.store import Store
from smallunsat.campaign.store.records import Attempt, Failure, Record
from smallunsat.campaign.work import Work
from smallunsat.engines.base import Options
from smallunsat.engines.cubes import Cube
from smallunsat.support.errors import SmallunsatError, run_plainly
from smallunsat.support.files import may_pass, patiently
from smallunsat.support.processes import (
    STOP_SIGNALS,
    peak_megabytes,
    peak_virtual_megabytes,
    virtual_megabytes_allowed,
)
from smallunsat.support.watch import Watch

LOOK_SECONDS = 1.0
# A finished case is saved this soon, as other work may hinge on it.
NEWS_SECONDS = 2.0
SETTING_UP_SECONDS = 5.0
# How long a node may take to see a new file, and the last save to get through.
FILE_SYSTEM_SECONDS = 60


class Worker:
    def __init__(self, board: JobBoard, job: Job) -> None:
        self.board, self.job = board, job
        self.store, self.host = Store(board.results / "store"), this_host()
        self.attempts: list[Attempt] = []
        self.signalled = self.is_warned_of_limit = False
        self.backstop: Backstop | None = None
        now = time.monotonic()
        self._watch, self._last_save = (
            Watch(seconds=job.work_seconds, is_wanted=lambda: not self.signalled),
            now,
        )
        self._started = self._next_look = self._next_beat = self._next_report = now
        self._called_off: set[str] = set()

    def run(self) -> None:
        try:
            self._work()
        except BaseException:
            self.save()
            raise
        self._save_for_good()

    def _work(self) -> None:
        # For each search, the level from which on its tasks have become pointless.
        ceilings: dict[int, float] = {}
        for task in self.job.tasks:
            ceiling = ceilings.get(task.search, math.inf)
            attempt = None
            if task.level < ceiling and self.may_work_on(task) and SHARE not in self._called_off:
                self._next_beat = 0
                attempt = self._attempt(task)
                print(f"{task.case}: {attempt.status} after {attempt.cpu_seconds:.2f}s", flush=True)
            if not attempt or attempt.status != "none":
                spares_level = bool(attempt and attempt.witness) and not task.finish_level
                ceilings[task.search] = min(ceiling, task.level + (not spares_level))
            if attempt and attempt.failure and attempt.failure.cause == OUT_OF_MEMORY:
                break
            if attempt and (attempt.witness or time.monotonic() >= self._last_save + NEWS_SECONDS):
                self.save()

    def _attempt(self, task: Task) -> Attempt:
        work, job = Work(self.job.name, task), self.job
        work.attempt = replace(work.attempt, host=self.host)
        self.beat(task)
        self.report(work.snapshot())
        # Half a slice leaves time to make use of a split.
        patience = min(job.save_interval, job.work_seconds / 2, task.allowance)
        try:
            options = Options(patience=patience, smsg=job.smsg, folder=self.store.folder(task.case))
            work.run(options, lambda: self._may_go_on(work))
        except MemoryError:
            self._fail(work, OUT_OF_MEMORY, "an allocation failed")
        except SmallunsatError as error:
            self._fail(work, _cause_of(str(error), ENGINE_ERROR, job), str(error))
        except Exception as error:
            traceback.print_exc()
            self._fail(work, _cause_of(str(error), CRASHED, job), f"{type(error).__name__}: {error}")
        else:
            if self.is_warned_of_limit and (mapped := peak_virtual_megabytes()) >= job.memory:
                self._fail(work, OUT_OF_MEMORY, f"it was stopped with {mapped}M mapped")
            # With less than half of the slice, it has not had its chance.
            had_slice = self._watch.seconds_left <= 0 and work.snapshot().wall_seconds > job.work_seconds / 2
            if had_slice and not work.attempt.failure and not task.is_advanced_by(work.snapshot()):
                self._fail(work, OVERRAN, "it needs more than limits.slice before it can save anything")
        finally:
            self.report(attempt := work.snapshot(), is_done=True)
            self.attempts.append(attempt)
        return attempt

    def _may_go_on(self, work: Work) -> bool:
        task = work.task
        self.beat(task, lambda: work.driver.closed)
        if (is_time_to_save := work.has_news or self.is_time_to_save()) or self.is_time_to_report():
            self.report(snapshot := work.snapshot())
            if is_time_to_save:
                self.save(snapshot)
        if not work.attempt.failure and (peak := peak_megabytes()) > self.job.memory:
            self._fail(work, OUT_OF_MEMORY, f"{peak}M in use")
        is_setting_up = not self.attempts and work.driver.position == task.cubes[0].start
        is_done_for_now = work.driver.can_pause and (SHARE in self._called_off or work.spent >= task.turn)
        has_allowance = work.spent < task.allowance and not is_done_for_now
        return has_allowance and not work.attempt.failure and self.may_work_on(task, is_setting_up)

    def _fail(self, work: Work, cause: str, detail: str) -> None:
        print(f"{cause}: {detail}", flush=True)
        failure = Failure(cause, detail, str(self.board.log(self.job.name)), self.job.memory)
        work.attempt = replace(work.attempt, failure=failure)

    def _save_for_good(self) -> None:
        deadline = time.monotonic() + FILE_SYSTEM_SECONDS
        while True:
            try:
                return self.store.write(self.job.name, Record(tuple(self.attempts)))
            except OSError as error:
                if not may_pass(error) or time.monotonic() > deadline:
                    raise

    def hear(self, number: int, _: object) -> None:
        self.signalled = True
        # Grid Engine warns of a kill for memory just as it does of one for time.
        self.is_warned_of_limit |= number in (signal.SIGUSR2, signal.SIGXCPU)

    def may_work_on(self, task: Task, is_setting_up: bool = False) -> bool:
        now = time.monotonic()
        if now >= self._next_look:
            self._next_look = now + LOOK_SECONDS
            self._called_off = self.board.called_off(self.job.name)
        # Otherwise a slice that is shorter than an engine's setting up would never get anywhere.
        grace = min(SETTING_UP_SECONDS, (self.job.wall_seconds - self.job.work_seconds) / 4) * is_setting_up
        watch = self._watch.ending_in(self._watch.seconds_left + grace) if grace else self._watch
        return watch() and not {EVERYTHING, task.case.id} & self._called_off

    def beat(self, task: Task, closed: Callable[[], Sequence[Cube]] = tuple) -> None:
        """Often at first, for the progress line, and ever more seldom, for the file system."""
        now = time.monotonic()
        if now >= self._next_beat:
            self._next_beat = now + min(HEARTBEAT_SECONDS, max(1, (now - self._started) / 30))
            with suppress(OSError):
                self.board.beat(self.job.name, task.case, closed())

    def is_time_to_report(self) -> bool:
        return time.monotonic() >= self._next_report

    def report(self, current: Attempt, is_done: bool = False) -> None:
        """Tells the backstop what to save, should the engine not come back."""
        began = time.monotonic()
        if self.backstop:
            self.backstop.tell(len(self.attempts), is_done, json.dumps(current.to_json()))
        # An attempt with many finds is slow to write out, which must not take over a hundredth of the time.
        self._next_report = began + max(LOOK_SECONDS / 4, 100 * (time.monotonic() - began))

    def is_time_to_save(self) -> bool:
        return time.monotonic() >= self._last_save + self.job.save_interval

    def save(self, *current: Attempt) -> None:
        self._last_save = time.monotonic()
        try:
            self.store.write(self.job.name, Record((*self.attempts, *current), final=False))
        except OSError as error:
            # A full disk may well have room again by the next save.
            print(f"could not save, going on: {error}", flush=True)


def _cause_of(error: str, default: str, job: Job) -> str:
    """At a hard limit, a lack of memory can show as any error."""
    used = max(peak_megabytes() / job.memory, peak_virtual_megabytes() / virtual_megabytes_allowed())
    return cause_of_error(error, OUT_OF_MEMORY if used >= NEAR_LIMIT else default)


def run_job(results: Path, name: str, spent: float | None = None) -> None:
    """`spent` is given on a cluster's node: how much of the job's time has gone before."""
    board, began = JobBoard(results), time.monotonic() - (spent or 0)
    if not (job := _wait_for_job(board, name, 0 if spent is None else FILE_SYSTEM_SECONDS)):
        print(f"{board.spec(name)} is gone or unreadable; nothing to do")
        return
    with patiently(lambda: open(board.spec(name), "r+")) as spec, ExitStack() as cleanup:
        late = time.monotonic() - began
        # After a controller's crash its worker may still run. Then this one waits for it.
        try:
            fcntl.flock(spec, fcntl.LOCK_EX)
        except OSError:
            _wait_for_other_worker(board, job)
        try:
            os.close(patiently(lambda: os.open(board.claim(name), os.O_CREAT | os.O_EXCL)))
        except FileExistsError:
            print("another worker has run this job")
            return
        # A slow start may use up a quarter of the margin, and an engine that overruns the next half.
        margin = job.wall_seconds - job.work_seconds
        work = max(job.work_seconds - max(0, late - margin / 4), job.work_seconds / 10)
        worker = Worker(board, replace(job, work_seconds=work))
        for number in STOP_SIGNALS:
            signal.signal(number, worker.hear)
        with suppress(OSError):  # a limit on processes need not cost the job
            worker.backstop = Backstop(worker.store.root, name, board.pulse(name), work + margin / 2)
            cleanup.callback(worker.backstop.close)
        worker.run()


def _wait_for_job(board: JobBoard, name: str, seconds: float) -> Job | None:
    deadline = time.monotonic() + seconds
    board.refresh()
    while not (job := board.job(name)) and time.monotonic() < deadline:
        time.sleep(1)
        board.refresh()
    return job


def _wait_for_other_worker(board: JobBoard, job: Job) -> None:
    """Where there is no `flock`, only the other's heartbeat shows that it is still at work."""
    store = Store(board.results / "store")
    last, since = board.heartbeat(job.name), time.monotonic()
    while last and time.monotonic() < since + 2 * HEARTBEAT_SECONDS:
        if (record := store.peek(job.name)) and record.final:
            return
        time.sleep(LOOK_SECONDS)
        if (beat := board.heartbeat(job.name)) != last:
            last, since = beat, time.monotonic()


def main() -> int:
    run_job(Path(sys.argv[1]), sys.argv[2], *map(float, sys.argv[3:4]))
    return 0


if __name__ == "__main__":
    sys.exit(run_plainly(main))
