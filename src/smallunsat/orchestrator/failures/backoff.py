"""Waiting out trouble that passes by itself.

The pause between tries grows with the age of the trouble, so a short outage costs little, and a long one
causes little load.
"""

import time
from collections.abc import Callable

from smallunsat.support.files import may_pass

LONGEST_PAUSE = 600
LONGEST_FILE_OUTAGE = 3600


class Backoff:
    """Times one stretch of trouble: the tries get ever rarer, and so do the reminders to the user."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._next_try = 0.0
        self._next_reminder = 0.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def is_due(self) -> bool:
        return self.seconds >= self._next_try

    def back_off(self) -> None:
        """Puts off the next try, after one has failed."""
        self._next_try = self.seconds + min(max(2, self.seconds / 2), LONGEST_PAUSE / 2)

    def take_reminder(self) -> bool:
        """Says whether it is time to tell or remind the user. If so, that counts as done."""
        if is_time := self.seconds >= self._next_reminder:
            self._next_reminder = self.seconds + min(max(600, self.seconds), 6 * 3600)
        return is_time


class FileRetry:
    """Rides out a shared file system's errors, in work that comes round again anyway."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._backoff: Backoff | None = None

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if not isinstance(error, OSError) or not may_pass(error):
            self._backoff = None
            return False
        self._backoff = self._backoff or Backoff()
        if self._backoff.take_reminder():
            self._say(f"The file system does not answer ({error}). Jobs run on; waiting for it.")
        return self._backoff.seconds < LONGEST_FILE_OUTAGE
