"""Shares the work of a search among its kinds of round, by what each has been finding."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Protocol

from smallunsat.theory.derivation import Derivation

# However long ago a kind made its best find, that counts for this share of what it did then.
LASTING_SHARE = 0.25
# No kind is given up.
LEAST_SHARE = 0.12


@dataclass(frozen=True)
class Outcome:
    """What a round found, and its work in the unit of the saturation's.

    `promise` is up to 1 if it came close to a block of the library, and its kind will go on from there.
    """

    finds: list[Derivation]
    work: int
    promise: float = 0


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
        self._best_worth = dict.fromkeys(kinds, 0.01)
        # How much more work each kind has had than its share.
        self._surplus = dict.fromkeys(kinds, 0.0)
        self._work = 1

    def next_kind(self) -> RoundKind:
        return min(self._surplus, key=self._surplus.__getitem__)

    def share_of(self, kind: RoundKind) -> float:
        lasting = LASTING_SHARE * self._work
        claims = {each: credit + lasting * self._best_worth[each] for each, credit in self._credit.items()}
        return LEAST_SHARE + (1 - LEAST_SHARE * len(claims)) * claims[kind] / sum(claims.values())

    def charge(self, kind: RoundKind, work: int) -> None:
        """Counts the work of a round."""
        self._work += work
        self._surplus[kind] += work
        for each in self._surplus:
            self._surplus[each] -= work * self.share_of(each)

    def reward(self, kind: RoundKind, worth: float) -> None:
        """Counts a find."""
        self._best_worth[kind] = max(self._best_worth[kind], worth)
        self._credit[kind] = max(self._credit[kind], worth * self._work)
