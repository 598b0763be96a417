"""The one way to limit long work, to stop it, and to show how far it is."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from copy import copy
from typing import Self, TypeVar

from smallunsat.support.meter import Meter

Item = TypeVar("Item")
_ITEMS_PER_LOOK = 1000
_innermost: ContextVar["Watch | None"] = ContextVar("watch", default=None)


class Abandoned(Exception):
    """Work was stopped half-way. This is never a verdict."""


class TooLarge(Abandoned):
    """Work went past a limit of its own, and not just past that of an enclosing watch."""


class Watch(Meter):
    """Tells long work when to stop, and shows its progress.

    The work calls it several times a second, to ask whether to go on. That also shows its `text`.

    It says no after `seconds`, or once `is_wanted` does. A limit on `most_work` gives the same result on
    every machine, which a time does not. All work within a `with` block obeys the block's watch, also
    where it has none or one of its own, and a watch without a label shows its text there.

    >>> Watch(seconds=60)(), Watch(seconds=0)(), may_go_on()
    (True, False, True)
    >>> with Watch("Listing", seconds=0):
    ...     Watch(seconds=60)(), may_go_on()
    (False, False)
    """

    def __init__(
        self,
        label: str = "",
        seconds: float | None = None,
        is_wanted: Callable[[], bool] = lambda: True,
        most_work: float = math.inf,
    ) -> None:
        super().__init__(label)
        self.deadline = math.inf if seconds is None else time.monotonic() + seconds
        self.is_wanted = is_wanted
        self.most_work = most_work
        self.text = ""
        self._outer = _innermost.get()

    def __call__(self) -> bool:
        self.show(self.text)
        return self._allows()

    def _allows(self) -> bool:
        return self.is_wanted() and self.seconds_left > 0 and (not self._outer or self._outer._allows())

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def show(self, text: str = "") -> None:
        self.text = text
        if self._label:
            super().show(text)
        elif self._outer:
            self._outer.show(text or self._outer.text)

    def check(self, work: float = 0, progress: str = "") -> None:
        """Raises `Abandoned` if the work has to stop, or `TooLarge` if a limit of this watch is why."""
        self.text = progress or self.text
        if not self() or work > self.most_work:
            raise TooLarge if not self._outer or self._outer._allows() else Abandoned

    def ending_in(self, seconds: float) -> Self:
        """The same watch with another time limit."""
        other = copy(self)
        other.deadline = time.monotonic() + seconds
        return other

    def __enter__(self) -> Self:
        _innermost.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _innermost.set(self._outer)
        self.clear()


def may_go_on() -> bool:
    """Asks the enclosing watch. It is the default wherever a function takes a `watch`."""
    watch = _innermost.get()
    return not watch or watch()


def insist(watch: Callable[[], bool]) -> None:
    """Raises `Abandoned` if the watch says to stop."""
    if not watch():
        raise Abandoned


def asking(watch: Callable[[], bool], items: Iterable[Item]) -> Iterator[Item]:
    """The items, with a look at `watch` now and then. A few are handed out without one."""
    for number, item in enumerate(items, 1):
        if not number % _ITEMS_PER_LOOK:
            insist(watch)
        yield item
