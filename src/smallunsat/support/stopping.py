"""How long work is stopped: it asks a `go_on` function several times a second."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
_ITEMS_PER_LOOK = 1000


class Abandoned(Exception):
    """Work was stopped half-way, as its `go_on` said no. This is never a verdict."""


def always() -> bool:
    return True


def within(seconds: float | None) -> Callable[[], bool]:
    """A `go_on` that says yes for this long, or for ever.

    >>> within(60)(), within(0)(), within(None)()
    (True, False, True)
    """
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    return lambda: time.monotonic() < deadline


def insist(go_on: Callable[[], bool]) -> None:
    if not go_on():
        raise Abandoned


def asking(go_on: Callable[[], bool], items: Iterable[Item]) -> Iterator[Item]:
    """The items, with a look at `go_on` now and then. A few are handed out without one."""
    for number, item in enumerate(items, 1):
        if not number % _ITEMS_PER_LOOK:
            insist(go_on)
        yield item
