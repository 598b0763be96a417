"""Runs the workers of a job that has several cores.

The job's first process, the leader, starts a member for each core. A member has a job's files and a record of
its own, so the controller gives it work as it does to any worker. The leader passes signals on, and notes how
each member ends.
"""

import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import EVERYTHING, HEARTBEAT_SECONDS, Job
from smallunsat.store.records import Record
from smallunsat.support.files import persistently, write_atomically
from smallunsat.support.processes import STOP_SIGNALS, die_with_parent

LOOK_SECONDS = 0.5
# How long it waits for room on a full disk.
SAVING_SECONDS = 60


def run_members(job_folder: JobFolder, job: Job, spent: float) -> None:
    """Starts the members, and returns when all have ended. `spent` is the job's time that has gone before.

    The scheduler gives the cores as a whole, so an idle member stays for as long as another has work.
    """
    running: dict[str, subprocess.Popen[bytes]] = {}
    signals: list[int] = []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda number, _: signals.append(number))
    for name in job.members:
        command = [
            sys.executable,
            "-m",
            job_folder.client.worker_module,
            str(job_folder.results),
            name,
            str(spent),
        ]
        with ExitStack() as cleanup:
            log = None  # without room for a log of its own, it shares the leader's
            with suppress(OSError):
                log = cleanup.enter_context(open(job_folder.log(name), "a"))
            running[name] = subprocess.Popen(command, stdout=log, stderr=log, preexec_fn=die_with_parent)
    last_work = next_beat = time.monotonic()
    while running:
        with suppress(OSError):
            for name, code in [(name, each.poll()) for name, each in running.items()]:
                if code is not None:
                    del running[name]
                    write_atomically(job_folder.exit_note(name), f"exit {128 - code if code < 0 else code}")
            while signals:
                # Slurm warns only the job's first process.
                warning = signals.pop()
                for each in running.values():
                    each.send_signal(warning)
            if (now := time.monotonic()) >= next_beat:
                next_beat = now + min(HEARTBEAT_SECONDS, job.max_idle / 4)
                job_folder.beat(job.name, None)
                if any(not (beat := job_folder.heartbeat(name)) or beat.case for name in running):
                    last_work = now
            if now > last_work + job.max_idle or EVERYTHING in job_folder.called_off(job.name):
                for name in (name for name in running if EVERYTHING not in job_folder.called_off(name)):
                    job_folder.call_off(name, {EVERYTHING})
        if running:
            time.sleep(LOOK_SECONDS)
    persistently(lambda: job_folder.store().write(job.name, Record(())), SAVING_SECONDS)
