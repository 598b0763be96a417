"""Work that a forked process does on a spare core, while this one goes on."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import Pipe
from typing import TypeVar

from smallunsat.support.meter import Meter
from smallunsat.support.processes import die_with_parent
from smallunsat.support.watch import insist, may_go_on

Result = TypeVar("Result")
_SECONDS_PER_LOOK = 0.2


@contextmanager
def aside(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Gives a function that waits for the result. `work` must change nothing, as it may be done twice.

    If there can be no child, or the child fails in any way, that function does the work itself.
    So errors come up just as they would without one.

    >>> with aside(lambda: 6 * 7) as result:
    ...     result()
    42
    """
    with ExitStack() as cleanup:
        wait = work
        # A lock that another thread holds would stay held in the child.
        if threading.active_count() == 1 and (os.cpu_count() or 1) > 1:
            with suppress(OSError):
                wait = _started(work, cleanup)
        yield wait


def _started(work: Callable[[], Result], cleanup: ExitStack) -> Callable[[], Result]:
    reader, writer = Pipe(duplex=False)
    cleanup.enter_context(reader)
    with writer:
        if not (child := os.fork()):
            try:
                die_with_parent()
                Meter.is_enabled = False
                writer.send(work())
            finally:
                os._exit(0)
    cleanup.callback(_end, child)

    def wait() -> Result:
        while not reader.poll(_SECONDS_PER_LOOK):
            insist(may_go_on)
        with suppress(EOFError, OSError):
            result: Result = reader.recv()
            return result
        return work()

    return wait


def _end(child: int) -> None:
    with suppress(OSError):
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
