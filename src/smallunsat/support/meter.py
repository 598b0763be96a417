"""Progress on standard error: one live line on a terminal, and a line now and then in a log."""

import shutil
import sys
import time
from typing import Any, ClassVar, Self, TextIO

from smallunsat.support.units import format_duration

QUIET_SECONDS = 2.0
TERMINAL_SECONDS = 0.25
FIRST_LOG_SECONDS = 5.0
LONGEST_LOG_SECONDS = 600.0


class _LiveLine:
    """The terminal's one unfinished line. While it is drawn, all that this process prints erases it first."""

    def __init__(self) -> None:
        self._stream: TextIO | None = None

    def draw(self, stream: TextIO, line: str) -> None:
        self._stream = None
        stream.write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K")
        stream.flush()
        self._stream = stream
        # The stand-ins stay for good: `print` crashes if its stream is freed while it writes.
        if sys.stdout and not isinstance(sys.stdout, _ErasingStream):
            sys.stdout = _ErasingStream(sys.stdout)
        if sys.stderr and not isinstance(sys.stderr, _ErasingStream):
            sys.stderr = _ErasingStream(sys.stderr)

    def erase(self) -> None:
        if stream := self._stream:
            self._stream = None
            stream.write("\r\x1b[K")
            stream.flush()


class _ErasingStream:
    """Stands in for a standard stream, and erases the live line before anything is written."""

    def __init__(self, plain: TextIO) -> None:
        self._plain = plain

    def write(self, text: str) -> int:
        _LIVE_LINE.erase()
        return self._plain.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._plain, name)


_LIVE_LINE = _LiveLine()


class Meter:
    """The display of a `Watch`. It is silent about work that ends within moments, and cheap in an inner loop.

    The commands turn `is_enabled` on, so that the Python API and the workers stay silent.

    >>> with Meter("Listing") as meter:
    ...     meter.show("3 classes")
    """

    is_enabled: ClassVar[bool] = False

    def __init__(self, label: str) -> None:
        self._label = label
        self._stream = sys.stderr
        self._is_live = self._stream.isatty()
        self._started = time.monotonic()
        self._next = self._started + (QUIET_SECONDS if self._is_live else FIRST_LOG_SECONDS)

    @property
    def is_due(self) -> bool:
        """Would `show` print? Callers ask if their text is costly to make."""
        return self.is_enabled and time.monotonic() >= self._next

    def show(self, text: str = "") -> None:
        """Prints the label, the time so far and the text, if a line is due."""
        if not self.is_due:
            return
        now = time.monotonic()
        elapsed = now - self._started
        line = f"{self._label} [{format_duration(round(elapsed))}]" + (f": {text}" if text else "")
        if self._is_live:
            self._next = now + TERMINAL_SECONDS
            _LIVE_LINE.draw(self._stream, line)
        else:
            self._next = now + min(elapsed, LONGEST_LOG_SECONDS)
            # Where both streams go to one file, this line could land within one that is half written.
            print(end="", flush=True)
            self._stream.write(f"{line}\n")
            self._stream.flush()

    def clear(self) -> None:
        """Makes room for other output, such as that of another process."""
        if self._label:
            _LIVE_LINE.erase()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()
