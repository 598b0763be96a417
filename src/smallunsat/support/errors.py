"""Errors that are shown to the user as a message, without a traceback."""

import io
import os
import select
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TextIO


class SmallunsatError(Exception):
    """The base of all errors that end a command with a message and an exit code."""

    exit_code = 1


class InputError(SmallunsatError, ValueError):
    """A file or argument is wrong. The message names the place and the cause."""

    exit_code = 2


class PluginError(InputError):
    """A user's plug-in is missing, or has raised an error. The message names its file and line."""


class BreachError(PluginError):
    """A user's function has broken a promise that searches rely on, so no result that rests on it counts."""


class EngineError(SmallunsatError):
    """An engine crashed, was killed or answered nonsense. This is never a verdict."""

    exit_code = 3


class ContradictionError(SmallunsatError):
    """Two results exclude each other, so one of them is wrong."""

    exit_code = 4


class TimeLimitError(SmallunsatError):
    """A yes or no was asked for, and the time ran out before either was known."""

    exit_code = 5


class _Log:
    """A stream that passes over errors in writing."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with suppress(OSError):
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def forgive_log_errors() -> None:
    """Lets a job outlive a log that cannot be written: no print fails, nor does the flush at exit."""
    sys.stdout = _Log(sys.stdout)
    sys.stderr = _Log(sys.stderr)


def escape_unprintable() -> None:
    """Makes `print` escape a character that the terminal lacks, as Python does on standard error."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def warn(*warnings: str) -> None:
    """Prints each warning on standard error."""
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def report_error(error: SmallunsatError | OSError) -> int:
    """Prints the message, and returns the exit code that goes with it."""
    message = str(error)
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}"
    print(f"error: {message}", file=sys.stderr)
    return error.exit_code if isinstance(error, SmallunsatError) else InputError.exit_code


def run_plainly(command: Callable[[], int]) -> int:
    """Runs a command, and turns these errors into a message and an exit code."""
    escape_unprintable()
    try:
        return command()
    except MemoryError:
        return report_error(EngineError("the memory ran out, and nothing is decided"))
    except (SmallunsatError, OSError) as error:
        if not (isinstance(error, BrokenPipeError) and _has_lost_its_reader()):
            return report_error(error)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (KeyboardInterrupt, Exception) as error:
        if not _stems_from_ctrl_c(error):
            raise
        print("interrupted", file=sys.stderr)
        return 128 + signal.SIGINT


def _has_lost_its_reader() -> bool:
    """Has the reader of standard output or error gone? Any other pipe that breaks is a fault to report."""
    pipes = select.poll()
    for descriptor in (1, 2):
        pipes.register(descriptor, 0)
    return bool(pipes.poll(0))


def _stems_from_ctrl_c(error: BaseException | None) -> bool:
    """Was the error caused by Ctrl-C?

    A library that is interrupted while it loads may raise an error of its own instead.
    """
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or _stems_from_ctrl_c(error.__context__)
    )
