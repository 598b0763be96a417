"""Errors that are shown to the user as a message, without a traceback."""

import os
import signal
import sys
from collections.abc import Callable


class SmallunsatError(Exception):
    exit_code = 1


class InputError(SmallunsatError, ValueError):
    """A file or argument is wrong. The message names the place and the cause."""

    exit_code = 2


class EngineError(SmallunsatError):
    """An engine crashed, was killed or answered nonsense. This is never a verdict."""

    exit_code = 3


class ContradictionError(SmallunsatError):
    """Two results exclude each other, so one of them is wrong."""

    exit_code = 4


def run_plainly(command: Callable[[], int]) -> int:
    """Runs a command, and turns these errors into a message and an exit code."""
    try:
        return command()
    except SmallunsatError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_code
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        print(
            f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}",
            file=sys.stderr,
        )
        return InputError.exit_code
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
