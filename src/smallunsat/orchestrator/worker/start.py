"""The start of a job: it finds its file, claims it, and then runs one worker or several.

A job may be started twice, by a scheduler or after a controller's crash. Only the process that creates the
claim file does the work.
"""

import fcntl
import os
import signal
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import HEARTBEAT_SECONDS, Job
from smallunsat.orchestrator.worker.multicore import run_members
from smallunsat.orchestrator.worker.watchdog import Watchdog
from smallunsat.orchestrator.worker.worker import FILE_SYSTEM_SECONDS, LOOK_SECONDS, Worker
from smallunsat.search.client import Client
from smallunsat.support.errors import InputError, forgive_log_errors, run_plainly
from smallunsat.support.files import patiently
from smallunsat.support.processes import STOP_SIGNALS


def run_job(job_folder: JobFolder, name: str, spent: float | None = None) -> None:
    """Runs the job of this name, unless another process has claimed it.

    `spent` is given on a cluster's node: how much of the job's time has gone before.
    """
    began = time.monotonic() - (spent or 0)
    if not (job := _wait_for_job(job_folder, name, 0 if spent is None else FILE_SYSTEM_SECONDS)):
        if cause := job_folder.why_unreadable(name):
            raise InputError(cause)
        print(f"{job_folder.job_file(name)} is gone or unreadable; nothing to do")
        return
    with patiently(lambda: open(job_folder.job_file(name), "r+")) as job_file, ExitStack() as cleanup:
        late = time.monotonic() - began
        # After a controller's crash its worker may still run. Then this one waits for it.
        try:
            fcntl.flock(job_file, fcntl.LOCK_EX)
        except OSError:
            _wait_for_other_worker(job_folder, job)
        try:
            os.close(patiently(lambda: os.open(job_folder.claim(name), os.O_CREAT | os.O_EXCL)))
        except FileExistsError:
            print("another worker has run this job")
            return
        if job.members:
            return run_members(job_folder, job, late)
        # A slow start may use up a quarter of the margin, and an engine that overruns the next half.
        margin = job.wall_seconds - job.work_seconds
        work = max(job.work_seconds - max(0, late - margin / 4), job.work_seconds / 10)
        worker = Worker(job_folder, replace(job, work_seconds=work))
        for number in STOP_SIGNALS:
            signal.signal(number, worker.on_signal)
        with suppress(OSError):  # a limit on processes need not cost the job
            worker.watchdog = Watchdog(job_folder, name, work + margin / 2)
            cleanup.callback(worker.watchdog.close)
        worker.run()


def _wait_for_job(job_folder: JobFolder, name: str, seconds: float) -> Job | None:
    """Reads the job's file, and waits so long for it, as a node may see new files late."""
    deadline = time.monotonic() + seconds
    job_folder.refresh()
    while (
        not (job := job_folder.job(name))
        and not job_folder.why_unreadable(name)
        and time.monotonic() < deadline
    ):
        time.sleep(1)
        job_folder.refresh()
    return job


def _wait_for_other_worker(job_folder: JobFolder, job: Job) -> None:
    """Returns once an earlier worker of this job has ended.

    Where there is no `flock`, only the other's heartbeat shows that it is still at work.
    """
    store = job_folder.store()
    last = job_folder.heartbeat(job.name)
    since = time.monotonic()
    while last and time.monotonic() < since + 2 * HEARTBEAT_SECONDS:
        if (record := store.peek(job.name)) and record.final:
            return
        time.sleep(LOOK_SECONDS)
        if (beat := job_folder.heartbeat(job.name)) != last:
            last = beat
            since = time.monotonic()


def run_worker(client: Client, arguments: Sequence[str]) -> int:
    """Runs the job that `RESULTS JOB [SECONDS]` names, and returns the exit code.

    A job script gives the SECONDS that it has used itself.
    """
    results, name, *spent = arguments

    def run() -> int:
        forgive_log_errors()
        run_job(JobFolder(Path(results), client), name, *map(float, spent))
        return 0

    return run_plainly(run)
