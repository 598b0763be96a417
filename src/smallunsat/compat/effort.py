"""The ways to stop work that `Watch` has replaced."""

import math
import time
from collections.abc import Callable

from smallunsat.support.meter import Meter
from smallunsat.support.watch import TooLarge as TooLarge
from smallunsat.support.watch import Watch
from smallunsat.theory.construct import DEFAULT_WORK as DEFAULT_WORK
from smallunsat.theory.splitting import GRACE_SECONDS


class Effort(Watch):
    def __init__(
        self,
        most_work: float = math.inf,
        deadline: float = math.inf,
        show: Callable[[str], object] = lambda _: None,
    ) -> None:
        super().__init__(most_work=most_work)
        self.deadline, self._show = deadline, show

    @classmethod
    def within(cls, timeout: float | None, show: Callable[[str], object]) -> "Effort":
        if timeout is None:
            return cls(DEFAULT_WORK, show=show)
        return cls(math.inf, time.monotonic() + timeout, show)

    def show(self, text: str = "") -> None:
        self._show(text)

    def may_verify(self) -> bool:
        self.show("verifying")
        return self.seconds_left + GRACE_SECONDS > 0


def always() -> bool:
    return True


def within(seconds: float | None) -> Callable[[], bool]:
    return Watch(seconds=seconds)


def watching(self: Meter, go_on: Callable[[], bool], text: str = "") -> Callable[[], bool]:
    def watched() -> bool:
        self.show(text)
        return go_on()

    return watched
