"""How long a construction may take, and how it tells of its progress."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from smallunsat.support.stopping import Abandoned

# Without a timeout, each stage of a construction gets this much: about ten seconds.
DEFAULT_WORK = 4_000_000_000
# What was found by the deadline still has to be verified.
GRACE_SECONDS = 5.0


class TooLarge(Abandoned):
    """A construction was given up; nothing follows from that."""


@dataclass(frozen=True)
class Effort:
    """A limit on the work of each stage gives the same result on every machine; a deadline does not.

    The unit of work is one comparison of two stairways. `deadline` is on the clock of time.monotonic.
    """

    most_work: float = math.inf
    deadline: float = math.inf
    show: Callable[[str], object] = lambda _: None

    @classmethod
    def within(cls, timeout: float | None, show: Callable[[str], object]) -> "Effort":
        """A timeout takes the place of the limit on work, so it can shorten a run or lengthen it."""
        return (
            cls(DEFAULT_WORK, show=show)
            if timeout is None
            else cls(math.inf, time.monotonic() + timeout, show)
        )

    def check(self, work: float, progress: str) -> None:
        self.show(progress)
        if work > self.most_work or time.monotonic() >= self.deadline:
            raise TooLarge

    def may_verify(self) -> bool:
        self.show("verifying")
        return time.monotonic() < self.deadline + GRACE_SECONDS
