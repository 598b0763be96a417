"""The one way to spread a command's work over the cores of this machine.

A team's members are forks of the calling process. So they start within milliseconds, and have all that it has
set up: an engine's tables, a library of blocks, or a restriction from a notebook. Only tasks and results are
sent. A member stops when its pipe is closed, and Linux kills it when the calling process ends.
"""

import gc
import os
import select
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from contextvars import Context
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from typing import Any, Generic, NoReturn, Self, TypeVar

from smallunsat.support.errors import EngineError, SmallunsatError
from smallunsat.support.meter import Meter
from smallunsat.support.processes import STOP_SIGNALS, counting, die_with_parent
from smallunsat.support.watch import Abandoned, Watch, insist

Task = TypeVar("Task")
Result = TypeVar("Result")
LOOK_SECONDS = 0.05
# A member that is told to stop has this long to clean up, and is then killed.
_PARTING_SECONDS = 0.5


@dataclass
class _Member:
    """A forked process, and the pipe to it. `process` is None once it has been waited for."""

    process: int | None
    pipe: Connection

    def end(self, deadline: float) -> int:
        """Waits for its end, but kills it at the deadline. Returns its exit code."""
        status = 0
        if self.process:
            with suppress(ChildProcessError):  # the caller's program ignores SIGCHLD
                while not (ended := os.waitpid(self.process, os.WNOHANG))[0]:
                    if time.monotonic() >= deadline:
                        os.kill(self.process, signal.SIGKILL)
                    time.sleep(0.001)
                status = ended[1]
            self.process = None
        return os.waitstatus_to_exitcode(status)


class Team(Generic[Task, Result]):
    """Up to `size` processes that apply `work` to tasks, for a `with` block. Each starts with its first task.

    An error in `work` is raised here. A member that dies is an `EngineError`, so no task is ever dropped.

    >>> with Team(2, abs) as team:
    ...     sorted(team.map([-3, 1, -2], lambda: True))
    [1, 2, 3]
    """

    def __init__(self, size: int, work: Callable[[Task], Result]) -> None:
        self.size = size
        # The task that each busy member has, by its number.
        self.tasks: dict[int, Task] = {}
        self._work = work
        self._members: dict[int, _Member] = {}
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends all members, and drops their tasks."""
        deadline = time.monotonic() + _PARTING_SECONDS
        with self._cleanup:
            for member in self._members.values():
                self._cleanup.callback(member.end, deadline)
                member.pipe.close()
            self._members.clear()
            self.tasks.clear()

    @property
    def has_room(self) -> bool:
        return len(self.tasks) < self.size

    def give(self, task: Task, number: int | None = None) -> None:
        """Hands a task to an idle member, or to the one with this number."""
        if number is None:
            number = next(each for each in range(self.size) if each not in self.tasks)
        if number not in self._members:
            self._start(number)
        self.tasks[number] = task
        try:
            self._members[number].pipe.send(task)
        except OSError:
            raise self._loss(number) from None

    def results(self, seconds: float = LOOK_SECONDS) -> list[tuple[Task, Result]]:
        """The tasks that are done, with their results. It waits so long for the first."""
        numbers = {self._members[number].pipe.fileno(): number for number in self.tasks}
        pipes = select.poll()
        for descriptor in numbers:
            pipes.register(descriptor, select.POLLIN)
        return [self._receive(numbers[descriptor]) for descriptor, _ in pipes.poll(1000 * seconds)]

    def map(self, tasks: Iterable[Task], watch: Callable[[], bool]) -> Iterator[Result]:
        """The result of each task, as they come. Raises `Abandoned` once the watch says no."""

        def arrivals() -> Iterator[Result]:
            insist(watch)
            return (result for _, result in self.results())

        for task in tasks:
            while not self.has_room:
                yield from arrivals()
            self.give(task)
        while self.tasks:
            yield from arrivals()

    def _receive(self, number: int) -> tuple[Task, Result]:
        try:
            result, error = self._members[number].pipe.recv()
        except (EOFError, OSError):
            raise self._loss(number) from None
        task = self.tasks.pop(number)
        if error:
            raise error
        return task, result

    def _loss(self, number: int) -> EngineError:
        code = self._members[number].end(time.monotonic() + _PARTING_SECONDS)
        ending = f"was killed ({signal.strsignal(-code)})" if code < 0 else f"exited with code {code}"
        return EngineError(
            f"a process that had part of the work {ending}, and nothing is decided; "
            "if the memory ran out, use fewer cores"
        )

    def _start(self, number: int) -> None:
        _flush_output()
        parent = os.getpid()
        # A signal between the fork and its bookkeeping would leave a process that nobody knows of.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            ours, theirs = Pipe()
            process = os.fork()
            self._members[number] = _Member(process, ours)
            if not process:
                self._be_member(theirs, parent, blocked)
            theirs.close()
            self._cleanup.enter_context(counting(process))
        except OSError as error:
            raise EngineError(
                f"no further process can be started: {error.strerror}; use fewer cores"
            ) from None
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def _be_member(self, pipe: Connection, parent: int, blocked: Iterable[int]) -> NoReturn:
        """The life of a fork. It never returns, as the caller's files and handlers are not its own."""
        code = 1
        try:
            die_with_parent()
            gc.freeze()
            Meter.is_enabled = False
            # Ctrl-C and a scheduler's warnings reach all processes. What they mean is for the caller to say.
            signal.set_wakeup_fd(-1)
            for number in STOP_SIGNALS:
                signal.signal(number, lambda *_: None)
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
            for member in self._members.values():
                member.pipe.close()
            if os.getppid() == parent:
                Context().run(self._serve, pipe)
            code = 0
        finally:
            os._exit(code)

    def _serve(self, pipe: Connection) -> None:
        """Works on task after task, until the pipe is closed. Only that makes it readable during a task."""
        closing = select.poll()
        closing.register(pipe, select.POLLIN)
        with Watch(is_wanted=lambda: not closing.poll(0)), suppress(EOFError, OSError):
            while True:
                answer = self._answer(pipe.recv())
                _flush_output()
                pipe.send(answer)

    def _answer(self, task: Task) -> tuple[Any, BaseException | None]:
        try:
            return self._work(task), None
        except (SmallunsatError, Abandoned, MemoryError, OSError) as error:
            return None, error
        except Exception:
            return None, EngineError(f"a process that had part of the work failed:\n{traceback.format_exc()}")


def _flush_output() -> None:
    """Keeps a fork from printing again what waits in a buffer, and from losing what it prints itself."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError, ValueError):
            stream.flush()
