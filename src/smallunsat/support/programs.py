"""Runs other programs, so that they can be stopped at any moment and leave no process behind.

A program gets a process group of its own, which a terminal's Ctrl-C does not reach. One loop writes its
input, reads its output and asks the watch whether to go on. Leaving the `with` block kills the whole group.
The group also holds a guard: a shell that waits for this process to end, however that happens, and then
kills the group.
"""

import io
import os
import selectors
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

from smallunsat.support.processes import counting
from smallunsat.support.watch import insist, may_go_on

# The watch is asked this often, for the first time when the program has run that long.
LOOK_SECONDS = 0.1
_READ_BYTES = 1 << 16
_KEPT_ERROR_BYTES = 1 << 20
# Only this process holds the guard's input open. A scheduler's warnings to a whole job must not end it.
_GUARD = ("/bin/sh", "-c", "trap '' HUP INT TERM USR1 USR2 XCPU; read line; kill -s KILL 0")
# Waits likewise until its input is closed, and removes a folder.
_SWEEPER = "trap '' HUP INT TERM USR1 USR2 XCPU; read line; rm -rf -- \"$0\""


@dataclass(frozen=True)
class Outcome:
    """How a program ended. A negative `code` is the signal that killed it.

    `output` is what was neither read before nor sent to a file. `errors` is the last megabyte of that stream.
    """

    code: int
    output: bytes
    errors: str

    @property
    def text(self) -> str:
        return _as_text(self.output)

    @property
    def last_words(self) -> str:
        """The end of its error stream, as one short line for a message."""
        return " | ".join(self.errors.strip().splitlines()[-2:])[-300:] or "nothing"


class Program:
    """A running program, for a `with` block. Its methods raise `Abandoned` once the `watch` says no.

    The program reads `feed`, for as long as it likes. With a feed of None, its input waits for `send`. Its
    output goes straight to the file `output`, if one is given. With `merges_errors`, its error stream goes
    where its output does. A program that `is_detached` has no terminal and no guard, and what it leaves
    behind when it ends by itself runs on. OSError says that it cannot be started.

    >>> with Program(["sort"], feed=[b"b\\n", b"a\\n"]) as program:
    ...     list(program.lines()), program.finish().code
    ([b'a', b'b'], 0)
    """

    def __init__(
        self,
        command: Sequence[str | Path],
        watch: Callable[[], bool] = may_go_on,
        *,
        feed: Iterable[bytes] | None = (),
        output: IO[bytes] | None = None,
        merges_errors: bool = False,
        cwd: Path | None = None,
        environment: Mapping[str, str] | None = None,
        is_detached: bool = False,
    ) -> None:
        self._watch = watch
        self._feed = iter(feed or ())
        self._expects_more = feed is None
        self._unsent = memoryview(b"")
        self._unread = bytearray()
        self._errors = bytearray()
        self._is_left_running = False
        self._next_look = time.monotonic() + LOOK_SECONDS
        with ExitStack() as cleanup:
            self._group = None if is_detached else _guarded_group(cleanup)
            self._pipes = cleanup.enter_context(selectors.PollSelector())
            self._process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=output or subprocess.PIPE,
                stderr=subprocess.STDOUT if merges_errors else subprocess.PIPE,
                cwd=cwd,
                env=environment,
                start_new_session=is_detached,
                process_group=self._group,
            )
            cleanup.callback(self._end)
            if not is_detached:
                cleanup.enter_context(counting(self._process.pid))
            for pipe, event, handler in (
                (self._process.stdin, selectors.EVENT_WRITE, self._write_input),
                (self._process.stdout, selectors.EVENT_READ, self._read_output),
                (self._process.stderr, selectors.EVENT_READ, self._read_errors),
            ):
                if pipe:
                    os.set_blocking(pipe.fileno(), False)
                    self._pipes.register(pipe, event, handler)
            self._cleanup = cleanup.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def send(self, content: bytes, is_last: bool = False) -> None:
        """Adds to the input, which ends after the last content. It is written while the output is read."""
        self._unsent = memoryview(bytes(self._unsent) + content)
        self._expects_more = not is_last
        pipe = self._process.stdin
        if pipe and not pipe.closed and pipe not in self._pipes.get_map():
            self._pipes.register(pipe, selectors.EVENT_WRITE, self._write_input)

    def lines(self) -> Iterator[bytes]:
        """Yields each line of the output as it comes, without its line feed."""
        searched = 0
        while self._unread or self._pipes.get_map():
            self._look()
            end = self._unread.find(b"\n", searched)
            if end < 0 and self._pipes.get_map():
                searched = len(self._unread)
                self._exchange()
                continue
            if end < 0:
                end = len(self._unread)
            line = bytes(self._unread[:end])
            del self._unread[: end + 1]
            searched = 0
            yield line

    def finish(self) -> Outcome:
        """Waits for the program's end, and for that of each child that can still write to its pipes."""
        while self._pipes.get_map():
            self._look()
            self._exchange()
        while self._process.poll() is None:
            self._look()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(LOOK_SECONDS)
        return Outcome(self._process.returncode, bytes(self._unread), _as_text(self._errors))

    def leave_running(self) -> None:
        """Lets a detached program run on after the `with` block."""
        self._is_left_running = True

    def _look(self) -> None:
        if time.monotonic() >= self._next_look:
            insist(self._watch)
            self._next_look = time.monotonic() + LOOK_SECONDS

    def _exchange(self) -> None:
        """Serves the pipes that are ready. Each handler returns whether its pipe has more to do."""
        for key, _ in self._pipes.select(self._next_look - time.monotonic()):
            if not key.data(key.fd):
                self._pipes.unregister(key.fileobj)
                if not (self._expects_more and key.fileobj is self._process.stdin):
                    key.fileobj.close()  # type: ignore[union-attr]

    def _write_input(self, pipe: int) -> bool:
        if not self._unsent:
            if (chunk := next(self._feed, None)) is None:
                return False
            self._unsent = memoryview(chunk)
        try:
            self._unsent = self._unsent[os.write(pipe, self._unsent) :]
        except BrokenPipeError:
            return False
        return True

    def _read_output(self, pipe: int) -> bool:
        chunk = os.read(pipe, _READ_BYTES)
        self._unread += chunk
        return bool(chunk)

    def _read_errors(self, pipe: int) -> bool:
        chunk = os.read(pipe, _READ_BYTES)
        self._errors += chunk
        del self._errors[:-_KEPT_ERROR_BYTES]
        return bool(chunk)

    def _end(self) -> None:
        if self._process.poll() is None and not self._is_left_running:
            # A program may have made a group of its own, as `timeout` does. A detached one always has.
            _kill_group(self._process.pid)
            self._process.kill()
            self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout, self._process.stderr)):
            pipe.close()


@contextmanager
def swept_folder() -> Iterator[Path]:
    """A temporary folder that goes away even if this process is killed."""
    with (
        tempfile.TemporaryDirectory(prefix="smallunsat-", ignore_cleanup_errors=True) as folder,
        Program(["/bin/sh", "-c", _SWEEPER, folder], is_detached=True),
    ):
        yield Path(folder)


def _guarded_group(cleanup: ExitStack) -> int:
    """Starts a process group that is killed by `cleanup`, or else when this process ends. Returns its id."""
    guard = subprocess.Popen(
        _GUARD, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, process_group=0
    )
    cleanup.enter_context(guard)
    cleanup.callback(_kill_group, guard.pid)
    return guard.pid


def _kill_group(group: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)


def _as_text(content: bytes | bytearray) -> str:
    return io.TextIOWrapper(io.BytesIO(content), errors="replace").read()
