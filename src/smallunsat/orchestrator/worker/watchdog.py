"""Saves a job's work in time when its engine does not come back.

Compiled code can keep Python's threads and signal handlers from running, so this is a process of its own.
The worker sends it each attempt as it stands. It stays small, and reads them only if it has to act.
Meanwhile it keeps the heartbeat going, so that a slow engine is not taken for a dead node.
"""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from smallunsat.support.errors import forgive_log_errors
from smallunsat.support.processes import STOP_SIGNALS

if TYPE_CHECKING:
    from smallunsat.orchestrator.job_folder import JobFolder

# Less than a scheduler leaves between its warning and the kill.
SECONDS_AFTER_WARNING = 3.0
_TOUCH_SECONDS = 10
# How long it waits for room on a full disk.
_SAVING_SECONDS = 60


class Watchdog:
    """The worker's handle on the process, which acts `seconds` from now, or soon after a stop signal."""

    def __init__(self, job_folder: "JobFolder", name: str, seconds: float) -> None:
        read_end, self._signals = os.pipe()
        os.set_blocking(self._signals, False)
        arguments = map(
            str,
            (
                job_folder.client.worker_module,
                job_folder.results,
                name,
                job_folder.heartbeat_file(name),
                time.monotonic() + seconds,
                read_end,
                os.getpid(),
            ),
        )
        # Blocked signals stay blocked through exec, so a warning to the whole job cannot end it.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, *arguments], stdin=subprocess.PIPE, pass_fds=[read_end]
            )
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            os.close(read_end)
        signal.set_wakeup_fd(self._signals, warn_on_full_buffer=False)

    def send(self, number: int, is_done: bool, attempt: str) -> None:
        """Passes on the job's attempt of this number as it stands, in one line of JSON."""
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.write(f"{number} {is_done:d} {attempt}\n".encode())
            self._process.stdin.flush()

    def close(self) -> None:
        signal.set_wakeup_fd(-1)
        os.close(self._signals)
        self._process.kill()
        self._process.communicate()


def _listen(deadline: float, signals: int, heartbeat_file: str) -> list[bytes] | None:
    """Collects the latest state of each attempt until the time is up. None if the worker ends before."""
    lines: dict[bytes, bytes] = {}
    unfinished = b""
    while True:
        left = max(0, deadline - time.monotonic())
        if not (ready := select.select([0, signals], [], [], min(left, _TOUCH_SECONDS))[0]):
            if left <= _TOUCH_SECONDS:
                return list(lines.values())
            with suppress(OSError):
                os.utime(heartbeat_file)
        elif not (data := os.read(ready[0], 1 << 20)):
            return None
        elif ready[0] == 0:
            *whole, unfinished = (unfinished + data).split(b"\n")
            lines.update(line.partition(b" ")[::2] for line in whole)
        elif set(data) & set(STOP_SIGNALS):
            deadline = min(deadline, time.monotonic() + SECONDS_AFTER_WARNING)


def _save(module: str, results: Path, name: str, lines: list[bytes]) -> None:
    """Writes the job's final record in the worker's place."""
    import json
    from dataclasses import replace

    from smallunsat.orchestrator.job_folder import JobFolder
    from smallunsat.store.causes import OVERRAN
    from smallunsat.store.records import Attempt, Failure, Record
    from smallunsat.support.files import persistently

    job_folder = JobFolder(results, import_module(module).CLIENT)
    store = job_folder.store()
    if (saved := store.peek(name)) and saved.final:
        return
    attempts = [Attempt.from_json(json.loads(line[2:]), job_folder.client) for line in lines]
    # With nothing to show, the same job would be run again for ever.
    if (
        lines
        and lines[-1].startswith(b"0")
        and not ((last := attempts[-1]).closed or last.witness or last.files)
    ):
        memory = job.memory if (job := job_folder.job(name)) else 0
        failure = Failure(OVERRAN, f"engine {last.engine} did not stop", str(job_folder.log(name)), memory)
        attempts[-1] = replace(last, failure=last.failure or failure)
    persistently(lambda: store.write(name, Record(tuple(attempts))), _SAVING_SECONDS)
    print("the engine did not stop in time; its work is saved as far as it was reported", flush=True)


def main(
    module: str, results: str, name: str, heartbeat_file: str, deadline: str, signals: str, worker: str
) -> None:
    """Waits for the deadline, and then stops the worker, saves for it, and kills it."""
    forgive_log_errors()
    if (lines := _listen(float(deadline), int(signals), heartbeat_file)) is None or os.getppid() != int(
        worker
    ):
        return
    # Frozen, it cannot write as well. Killed, it would end the job, and this process with it.
    os.kill(int(worker), signal.SIGSTOP)
    try:
        _save(module, Path(results), name, lines)
    finally:
        os.kill(int(worker), signal.SIGKILL)


if __name__ == "__main__":
    main(*sys.argv[1:])
