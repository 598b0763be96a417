"""Progress on standard error: one live line on a terminal, and a line now and then in a log."""

import shutil
import sys
import time
from typing import ClassVar, Self, TextIO

from smallunsat.support.units import format_duration

QUIET_SECONDS = 2.0
TERMINAL_SECONDS = 0.25
FIRST_LOG_SECONDS = 5.0
LONGEST_LOG_SECONDS = 600.0


class Meter:
    """The display of a `Watch`. It is silent about work that ends within moments, and cheap in an inner loop.

    The commands turn `is_enabled` on, so that the Python API and the workers stay silent.

    >>> with Meter("Listing") as meter:
    ...     meter.show("3 classes")
    """

    is_enabled: ClassVar[bool] = False

    def __init__(self, label: str, stream: TextIO | None = None) -> None:
        self._label, self._stream = label, stream or sys.stderr
        self._is_live = self._stream.isatty()
        self._started = time.monotonic()
        self._next = self._started + (QUIET_SECONDS if self._is_live else FIRST_LOG_SECONDS)
        self._is_drawn = False

    @property
    def is_due(self) -> bool:
        """For callers whose text is costly to make."""
        return self.is_enabled and time.monotonic() >= self._next

    def show(self, text: str = "") -> None:
        if not self.is_due:
            return
        now = time.monotonic()
        elapsed = now - self._started
        line = f"{self._label} [{format_duration(round(elapsed))}]" + (f": {text}" if text else "")
        if self._is_live:
            self._next, self._is_drawn = now + TERMINAL_SECONDS, True
            self._stream.write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K")
        else:
            self._next = now + min(elapsed, LONGEST_LOG_SECONDS)
            self._stream.write(f"{line}\n")
        self._stream.flush()

    def clear(self) -> None:
        """Makes room for other output."""
        if self._is_drawn:
            self._is_drawn = False
            self._stream.write("\r\x1b[K")
            self._stream.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()
