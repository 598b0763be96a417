"""Runs one job: `python -m smallunsat.campaign.worker RESULTS JOB`.

It stops before the scheduler's limit, or on a signal, and saves as it goes. It imports neither
Snakemake nor numpy, so that it starts in a fraction of a second.
"""

import fcntl
import math
import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from smallunsat.campaign.host import this_host
from smallunsat.campaign.jobs import EVERYTHING, HEARTBEAT_SECONDS, Job, JobBoard, Task
from smallunsat.campaign.store import Store
from smallunsat.campaign.store.records import ENGINE_ERROR, OUT_OF_MEMORY, Attempt, Failure, Record
from smallunsat.engines.base import Engine, Listener, Options
from smallunsat.engines.cubes import Cube, Position, merged
from smallunsat.engines.solve import checked
from smallunsat.errors import EngineError, SmallunsatError, run_plainly
from smallunsat.formula.case import CATALOGUE, CERTIFICATE
from smallunsat.formula.cnf import Formula
from smallunsat.kinds import engine_named, find_problems
from smallunsat.processes import STOP_SIGNALS, cpu_seconds, peak_megabytes
from smallunsat.version import VERSION

LOOK_SECONDS = 1.0
# A finished case is saved this soon, as other work may hinge on it.
NEWS_SECONDS = 2.0


class Worker:
    def __init__(self, board: JobBoard, job: Job) -> None:
        self.board, self.job = board, job
        self.store, self.host = Store(board.results / "store"), this_host()
        self.attempts: list[Attempt] = []
        self.signalled = False
        now = time.monotonic()
        self._deadline, self._last_save = now + job.work_seconds, now
        self._started = self._next_look = self._next_beat = now
        self._called_off: set[str] = set()

    def run(self) -> None:
        # For each search, the level from which on its tasks have become pointless.
        ceilings: dict[int, float] = {}
        for task in self.job.tasks:
            ceiling = ceilings.get(task.search, math.inf)
            attempt = None
            if task.level < ceiling and self.may_work_on(task):
                self._next_beat = 0
                attempt = _Effort(self, task).run()
                self.attempts.append(attempt)
                print(f"{task.case}: {attempt.status} after {attempt.cpu_seconds:.2f}s", flush=True)
            if not attempt or attempt.status != "none":
                spares_level = bool(attempt and attempt.witness) and not task.finish_level
                ceilings[task.search] = min(ceiling, task.level + (not spares_level))
            if attempt and attempt.failure and attempt.failure.cause == OUT_OF_MEMORY:
                break
            if attempt and (attempt.witness or time.monotonic() >= self._last_save + NEWS_SECONDS):
                self.save()
        self.store.write(self.job.name, Record(tuple(self.attempts)))

    def may_work_on(self, task: Task) -> bool:
        now = time.monotonic()
        if now >= self._next_look:
            self._next_look = now + LOOK_SECONDS
            self._called_off = self.board.called_off(self.job.name)
        return (
            now < self._deadline and not self.signalled and not {EVERYTHING, task.case.id} & self._called_off
        )

    def beat(self, task: Task, closed: Callable[[], Sequence[Cube]] = tuple) -> None:
        """Often at first, for the progress line, and ever more seldom, for the file system."""
        now = time.monotonic()
        if now >= self._next_beat:
            self._next_beat = now + min(HEARTBEAT_SECONDS, max(1, (now - self._started) / 30))
            with suppress(OSError):
                self.board.beat(self.job.name, task.case, closed())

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
        self.attempt = Attempt(
            worker.job.name, task.case, task.engine, VERSION, self.engine.tree, time.time()
        )
        self._cpu, self._wall = cpu_seconds(), time.monotonic()

    def run(self) -> Attempt:
        job = self.worker.job
        self.worker.beat(self.task)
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
            self._fail(OUT_OF_MEMORY if "bad_alloc" in str(error) else ENGINE_ERROR, str(error))
        return self._snapshot()

    def _search(self, engine: Engine) -> None:
        while self.open:
            cube = self.open[0]
            left = engine.search(cube, Listener(self._progress, self._found))
            self.closed.append(Cube(cube.start, left[0].start) if left else cube)
            self.open[:1] = left
            if left or not (self.open and self._progress(self.open[0].start)):
                return

    def _found(self, formula: Formula) -> bool:
        case, engine = self.task.case, self.task.engine
        if not case.kind:
            self.attempt = replace(self.attempt, witness=checked(formula, case, engine))
            return False
        if formula not in self.finds and (problems := find_problems(formula, case)):
            raise EngineError(f"{case}: engine {engine} gave a wrong formula: {'; '.join(problems)}")
        self.finds[formula] = None
        return case.kind != CERTIFICATE

    def _progress(self, position: Position) -> bool:
        worker = self.worker
        worker.beat(self.task, lambda: self._snapshot(position).closed)
        if worker.is_time_to_save():
            worker.save(self._snapshot(position))
        if not self.attempt.failure and (peak := peak_megabytes()) > worker.job.memory:
            self._fail(OUT_OF_MEMORY, f"{peak}M in use")
        # A child's CPU time is not known until it ends.
        spent = time.monotonic() - self._wall if self.engine.is_external else cpu_seconds() - self._cpu
        return spent < self.task.allowance and not self.attempt.failure and worker.may_work_on(self.task)

    def _fail(self, cause: str, detail: str) -> None:
        job = self.worker.job
        print(f"{cause}: {detail}", flush=True)
        failure = Failure(cause, detail, str(self.worker.board.log(job.name)), job.memory)
        self.attempt = replace(self.attempt, failure=failure)

    def _snapshot(self, position: Position | None = None) -> Attempt:
        closed, still_open = list(self.closed), list(self.open)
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


def run_job(results: Path, name: str) -> None:
    board = JobBoard(results)
    board.refresh()
    if not (job := board.job(name)):
        print(f"{board.spec(name)} is gone or unreadable; nothing to do")
        return
    worker = Worker(board, job)
    with open(board.spec(name), "r+") as spec:
        # After a controller's crash its worker may still run. Then this one waits for it.
        with suppress(OSError):
            fcntl.flock(spec, fcntl.LOCK_EX)
        try:
            os.close(os.open(board.claim(name), os.O_CREAT | os.O_EXCL))
        except FileExistsError:
            print("another worker has run this job")
            return
        for number in STOP_SIGNALS:
            signal.signal(number, lambda *_: setattr(worker, "signalled", True))
        worker.run()


def main() -> int:
    run_job(Path(sys.argv[1]), sys.argv[2])
    return 0


if __name__ == "__main__":
    sys.exit(run_plainly(main))
