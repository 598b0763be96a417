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
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path

from smallunsat.campaign.backstop import Backstop
from smallunsat.campaign.failures import CRASHED, ENGINE_ERROR, NEAR_LIMIT, OUT_OF_MEMORY, cause_of_error
from smallunsat.campaign.host import this_host
from smallunsat.campaign.jobs import EVERYTHING, HEARTBEAT_SECONDS, Job, JobBoard, Task
from smallunsat.campaign.store import Store
from smallunsat.campaign.store.records import Attempt, Failure, Record
from smallunsat.engines.base import Engine, Listener, Options
from smallunsat.engines.cubes import Cube, Position, merged
from smallunsat.engines.solve import checked
from smallunsat.formula.case import CATALOGUE, CERTIFICATE
from smallunsat.formula.cnf import Formula
from smallunsat.kinds import engine_named, find_problems
from smallunsat.support.errors import EngineError, SmallunsatError, run_plainly
from smallunsat.support.files import may_pass, patiently
from smallunsat.support.processes import (
    STOP_SIGNALS,
    cpu_seconds,
    peak_megabytes,
    peak_virtual_megabytes,
    virtual_megabytes_allowed,
)
from smallunsat.version import VERSION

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
        self._deadline, self._last_save = now + job.work_seconds, now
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
            if task.level < ceiling and self.may_work_on(task):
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
        effort = _Effort(self, task)
        try:
            effort.run()
        finally:
            self.report(attempt := effort.snapshot(), is_done=True)
            self.attempts.append(attempt)
        return attempt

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
        is_wanted = not self.signalled and not {EVERYTHING, task.case.id} & self._called_off
        return is_wanted and now < self._deadline + grace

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


class _Effort:
    """The work on one task."""

    def __init__(self, worker: Worker, task: Task) -> None:
        self.worker, self.task = worker, task
        self.engine = engine_named(task.engine)
        self.closed: list[Cube] = []
        self.open = list(task.cubes)
        self.finds: dict[Formula, None] = {}
        # How far the engine has got in the first open cube.
        self.position: Position | None = None
        started = max(time.time(), task.not_before)
        self.attempt = Attempt(worker.job.name, task.case, task.engine, VERSION, self.engine.tree, started)
        self._cpu, self._wall = cpu_seconds(), time.monotonic()

    def run(self) -> None:
        job = self.worker.job
        self.worker.beat(self.task)
        self.worker.report(self.snapshot())
        # Half a slice leaves time to make use of a split.
        patience = min(job.save_interval, job.work_seconds / 2, self.task.allowance)
        case = self.task.case
        options = Options(
            case.kind == CATALOGUE, patience, job.smsg, self.worker.store.folder(case), self.task.axioms
        )
        try:
            with closing(self.engine(case, options)) as engine:
                self.attempt = replace(self.attempt, version=engine.version)
                self._search(engine)
        except MemoryError:
            self._fail(OUT_OF_MEMORY, "an allocation failed")
        except SmallunsatError as error:
            self._fail(_cause_of(str(error), ENGINE_ERROR, job), str(error))
        except Exception as error:
            traceback.print_exc()
            self._fail(_cause_of(str(error), CRASHED, job), f"{type(error).__name__}: {error}")
        else:
            if self.worker.is_warned_of_limit and (mapped := peak_virtual_megabytes()) >= job.memory:
                self._fail(OUT_OF_MEMORY, f"it was stopped with {mapped}M mapped")

    def _search(self, engine: Engine) -> None:
        while self.open:
            cube = self.open[0]
            left = engine.search(cube, Listener(self._progress, self._found))
            self.closed.append(Cube(cube.start, left[0].start) if left else cube)
            self.position = None
            self.open[:1] = left
            if left or not (self.open and self._progress(self.open[0].start)):
                return

    def _found(self, formula: Formula) -> bool:
        case, engine = self.task.case, self.task.engine
        if not case.kind:
            self.attempt = replace(self.attempt, witness=checked(formula, case, engine))
            self.worker.report(self.snapshot())
            return False
        if formula not in self.finds and (problems := find_problems(formula, case)):
            raise EngineError(f"{case}: engine {engine} gave a wrong formula: {'; '.join(problems)}")
        self.finds[formula] = None
        return case.kind != CERTIFICATE

    def _progress(self, position: Position) -> bool:
        worker, self.position = self.worker, position
        worker.beat(self.task, lambda: self.snapshot().closed)
        if (is_time_to_save := worker.is_time_to_save()) or worker.is_time_to_report():
            worker.report(snapshot := self.snapshot())
            if is_time_to_save:
                worker.save(snapshot)
        if not self.attempt.failure and (peak := peak_megabytes()) > worker.job.memory:
            self._fail(OUT_OF_MEMORY, f"{peak}M in use")
        # A child's CPU time is not known until it ends.
        spent = time.monotonic() - self._wall if self.engine.is_external else cpu_seconds() - self._cpu
        is_setting_up = not worker.attempts and position == self.task.cubes[0].start
        return (
            spent < self.task.allowance
            and not self.attempt.failure
            and worker.may_work_on(self.task, is_setting_up)
        )

    def _fail(self, cause: str, detail: str) -> None:
        job = self.worker.job
        print(f"{cause}: {detail}", flush=True)
        failure = Failure(cause, detail, str(self.worker.board.log(job.name)), job.memory)
        self.attempt = replace(self.attempt, failure=failure)

    def snapshot(self) -> Attempt:
        closed, still_open, position = list(self.closed), list(self.open), self.position
        if position and position.key >= still_open[0].start.key:
            closed.append(Cube(still_open[0].start, position))
            still_open[0] = Cube(position, still_open[0].end)
        return replace(
            self.attempt,
            closed=tuple(merged(closed)),
            open=tuple(still_open),
            finds=tuple(self.finds),
            cpu_seconds=round(cpu_seconds() - self._cpu, 4),
            wall_seconds=round(time.monotonic() - self._wall, 4),
            peak_megabytes=peak_megabytes(),
            host=self.worker.host,
        )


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
