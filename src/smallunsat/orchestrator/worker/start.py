"""The start of a job: it finds its file, claims it, and then runs one worker or several."""

import fcntl
import os
import signal
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from smallunsat.orchestrator.jobs import HEARTBEAT_SECONDS, Job, JobBoard
from smallunsat.orchestrator.worker.multicore import lead
from smallunsat.orchestrator.worker.watchdog import Backstop
from smallunsat.orchestrator.worker.worker import FILE_SYSTEM_SECONDS, LOOK_SECONDS, Worker
from smallunsat.search.client import Client
from smallunsat.support.errors import InputError, forgive_log_errors, run_plainly
from smallunsat.support.files import patiently
from smallunsat.support.processes import STOP_SIGNALS


def run_job(board: JobBoard, name: str, spent: float | None = None) -> None:
    """`spent` is given on a cluster's node: how much of the job's time has gone before."""
    began = time.monotonic() - (spent or 0)
    if not (job := _wait_for_job(board, name, 0 if spent is None else FILE_SYSTEM_SECONDS)):
        if cause := board.why_unreadable(name):
            raise InputError(cause)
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
        if job.crew:
            return lead(board, job, late)
        # A slow start may use up a quarter of the margin, and an engine that overruns the next half.
        margin = job.wall_seconds - job.work_seconds
        work = max(job.work_seconds - max(0, late - margin / 4), job.work_seconds / 10)
        worker = Worker(board, replace(job, work_seconds=work))
        for number in STOP_SIGNALS:
            signal.signal(number, worker.hear)
        with suppress(OSError):  # a limit on processes need not cost the job
            worker.backstop = Backstop(board, name, work + margin / 2)
            cleanup.callback(worker.backstop.close)
        worker.run()


def _wait_for_job(board: JobBoard, name: str, seconds: float) -> Job | None:
    deadline = time.monotonic() + seconds
    board.refresh()
    while not (job := board.job(name)) and not board.why_unreadable(name) and time.monotonic() < deadline:
        time.sleep(1)
        board.refresh()
    return job


def _wait_for_other_worker(board: JobBoard, job: Job) -> None:
    """Where there is no `flock`, only the other's heartbeat shows that it is still at work."""
    store = board.store()
    last, since = board.heartbeat(job.name), time.monotonic()
    while last and time.monotonic() < since + 2 * HEARTBEAT_SECONDS:
        if (record := store.peek(job.name)) and record.final:
            return
        time.sleep(LOOK_SECONDS)
        if (beat := board.heartbeat(job.name)) != last:
            last, since = beat, time.monotonic()


def run_worker(client: Client, arguments: Sequence[str]) -> int:
    """Runs the job that `RESULTS JOB [SECONDS]` names, and returns the exit code.

    A job script gives the SECONDS that it has used itself.
    """
    results, name, *spent = arguments

    def run() -> int:
        forgive_log_errors()
        run_job(JobBoard(Path(results), client), name, *map(float, spent))
        return 0

    return run_plainly(run)
