"""Shares the work of a search among its kinds of round, by what each has been finding."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Protocol

from smallunsat.theory.derivation import Derivation

# Each kind also counts as having just made a find of this worth. So none is given up, and after a long time
# without a find the shares are equal again.
STANDING_WORTH = 0.25


@dataclass(frozen=True)
class Outcome:
    """What a round found, and its work in the unit of the saturation's.

    It `is_promising` if it came close to the library's best, and its kind will go on from there.
    """

    finds: list[Derivation]
    work: int
    is_promising: bool = False


class RoundKind(Protocol):
    """A way to look for new blocks."""

    def run_round(self, random: Random) -> Outcome: ...


class Schedule:
    """Says which kind of round is next.

    A find earns its kind a credit: its worth times the work done so far. So late finds count for more, as
    they are harder to make. A kind keeps its highest credit, and gets work in proportion to that.
    """

    def __init__(self, kinds: Sequence[RoundKind]) -> None:
        self._credit = dict.fromkeys(kinds, 0.0)
        # How much more work each kind has had than its share.
        self._surplus = dict.fromkeys(kinds, 0.0)
        self._work = 1

    def next_kind(self) -> RoundKind:
        return min(self._surplus, key=self._surplus.__getitem__)

    def share_of(self, kind: RoundKind) -> float:
        standing = STANDING_WORTH * self._work
        return (self._credit[kind] + standing) / sum(credit + standing for credit in self._credit.values())

    def charge(self, kind: RoundKind, work: int) -> None:
        """Counts the work of a round."""
        self._work += work
        self._surplus[kind] += work
        for each in self._surplus:
            self._surplus[each] -= work * self.share_of(each)

    def reward(self, kind: RoundKind, worth: float) -> None:
        """Counts a find."""
        self._credit[kind] = max(self._credit[kind], worth * self._work)
