"""Where a size is proved for all larger occurrence bounds, so that a table may say "≥" (docs/tables.md)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from smallunsat.formula.case import MAX_CLAUSES
from smallunsat.formula.family import UNBOUNDED, Family
from smallunsat.theory import counting

Lower = Callable[[Family], float]


def holds_beyond(family: Family, lower: Lower, any_rare: bool = False) -> bool:
    """Does the lower bound hold for every larger s or q, and with `any_rare` every larger p too?

    An upper bound always does, as its formula stays in the family.
    """
    size = lower(family)
    if size <= counting.fewest_clauses(family):
        return size > 0
    if size <= MAX_CLAUSES:
        return lower(counting.covering(family, int(size) - 1, any_rare)) >= size
    # Beyond the searches, only a one-occurrence count can hold for every q.
    if any_rare or len(family.bounds) == 1 or family.rare > 1:
        return False
    return lower(replace(family, bounds=(1, UNBOUNDED))) >= size


@dataclass(frozen=True)
class Range:
    """A family, and those with a larger s or q. With `any_rare`, also those with a larger p."""

    first: Family
    any_rare: bool

    def __contains__(self, family: Family) -> bool:
        first = self.first
        is_alike = len(family.bounds) == len(first.bounds) and family.includes(first)
        return is_alike and (self.any_rare or family.bounds[:-1] == first.bounds[:-1])

    def __str__(self) -> str:
        """The bounds of the range.

        >>> str(Range(Family.parse("3,1,5"), any_rare=False))
        'p=1, q≥5'
        """
        *rare, last = self.first.bounds
        return f"p{'≥' if self.any_rare else '='}{rare[0]}, q≥{last}" if rare else f"s≥{last}"


def proved_ranges(settled: list[Family], lower: Lower) -> Iterator[Range]:
    """The widest ranges over which the size stays that of one of these families, if it is plain."""
    found: list[Range] = []
    for family in sorted(each for each in settled if not each.restrict and not each.is_unbounded):
        if not any(family in each for each in found) and holds_beyond(family, lower):
            found.append(Range(family, holds_beyond(family, lower, any_rare=True)))
            yield found[-1]
