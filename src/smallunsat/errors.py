"""Errors that are shown to the user as a message, without a traceback."""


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
