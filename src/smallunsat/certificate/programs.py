"""Running the checker and its compilers, so that they can be stopped at any moment."""

import os
import select
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from smallunsat.support.processes import die_with_parent

PULSE_SECONDS = 0.2
# Such as `Watch.check`: it is called several times a second, and raises `Abandoned` to stop the work.
Pulse = Callable[[], None]


def run_program(
    command: Sequence[str | Path], pulse: Pulse, feed: Iterable[bytes] = (), cwd: Path | None = None
) -> subprocess.CompletedProcess[bytes]:
    """Gives `feed` to the program's standard input, for as long as the program reads it."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        # In a session of its own, the program does not get the signals that ask this process to stop.
        with subprocess.Popen(
            command,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=errors,
            cwd=cwd,
            start_new_session=True,
            preexec_fn=die_with_parent,
        ) as process:
            try:
                assert process.stdin
                with process.stdin, suppress(BrokenPipeError):
                    _pour(feed, process.stdin.fileno(), pulse)
                while process.poll() is None:
                    pulse()
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(PULSE_SECONDS)
            finally:
                process.kill()
        output.seek(0)
        errors.seek(0)
        return subprocess.CompletedProcess(command, process.returncode, output.read(), errors.read())


def _pour(feed: Iterable[bytes], pipe: int, pulse: Pulse) -> None:
    os.set_blocking(pipe, False)
    for chunk in feed:
        rest = memoryview(chunk)
        while rest:
            pulse()
            if select.select([], [pipe], [], PULSE_SECONDS)[1]:
                rest = rest[os.write(pipe, rest) :]
