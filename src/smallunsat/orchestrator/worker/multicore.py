"""Runs the workers of a job that has several cores. Each has a job's files, and a record, of its own."""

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


def lead(job_folder: JobFolder, job: Job, spent: float) -> None:
    """The place is the crew's as a whole, so an idle worker stays for as long as another has work."""
    crew: dict[str, subprocess.Popen[bytes]] = {}
    heard: list[int] = []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda number, _: heard.append(number))
    for name in job.crew:
        command = [
            sys.executable,
            "-m",
            job_folder.client.worker_module,
            str(job_folder.results),
            name,
            str(spent),
        ]
        with ExitStack() as cleanup:
            log = None  # without room for a log of its own, it shares the crew's
            with suppress(OSError):
                log = cleanup.enter_context(open(job_folder.log(name), "a"))
            crew[name] = subprocess.Popen(command, stdout=log, stderr=log, preexec_fn=die_with_parent)
    last_work = next_beat = time.monotonic()
    while crew:
        with suppress(OSError):
            for name, code in [(name, each.poll()) for name, each in crew.items()]:
                if code is not None:
                    del crew[name]
                    write_atomically(job_folder.exit_note(name), f"exit {128 - code if code < 0 else code}")
            while heard:
                # Slurm warns only the job's first process.
                warning = heard.pop()
                for each in crew.values():
                    each.send_signal(warning)
            if (now := time.monotonic()) >= next_beat:
                next_beat = now + min(HEARTBEAT_SECONDS, job.max_idle / 4)
                job_folder.beat(job.name, None)
                if any(not (beat := job_folder.heartbeat(name)) or beat.case for name in crew):
                    last_work = now
            if now > last_work + job.max_idle or EVERYTHING in job_folder.called_off(job.name):
                for name in (name for name in crew if EVERYTHING not in job_folder.called_off(name)):
                    job_folder.call_off(name, {EVERYTHING})
        time.sleep(LOOK_SECONDS * bool(crew))
    persistently(lambda: job_folder.store().write(job.name, Record(())), SAVING_SECONDS)
