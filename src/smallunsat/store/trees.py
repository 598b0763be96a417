"""What the attempts on a case say of its search trees. A long case has many, so each is gone through once."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from smallunsat.search.cubes import WHOLE, Cube, Position, gaps, merged
from smallunsat.store.ends import Ends
from smallunsat.store.records import Attempt

# Only so many packed attempts are read into memory at a time.
_READ_AT_ONCE = 2000


@dataclass(frozen=True)
class Tree:
    """What is known of one search tree of a case, above all its `closed` cubes.

    `stops` are points where attempts stopped. `misfit` is two of its `ends` that cannot both lie in the tree.
    """

    closed: list[Cube] = field(default_factory=list)
    stops: list[Position] = field(default_factory=list)
    misfit: tuple[Position, Position] | None = None
    ends: Ends = field(default_factory=Ends)

    def is_open(self, position: Position) -> bool:
        index = bisect_right(self.closed, position.key, key=lambda cube: cube.start.key)
        return not index or self.closed[index - 1].end.key <= position.key

    @cached_property
    def cuts(self) -> dict[tuple[float, ...], Position]:
        """The stops in the open cubes, in order and by their keys."""
        stops = sorted(filter(self.is_open, self.stops), key=lambda stop: (stop.key, len(stop.text)))
        # Of equal positions the deepest is kept: it says that the nodes above it are too hard.
        return {stop.key: stop for stop in stops}

    def after(self, attempts: Sequence[Attempt]) -> "Tree":
        """The tree with the work of these further attempts counted in."""
        tree = self
        for start in range(0, len(attempts), _READ_AT_ONCE):
            tree = tree._after([each.whole() for each in attempts[start : start + _READ_AT_ONCE]])
        return tree

    def _after(self, attempts: list[Attempt]) -> "Tree":
        if len(attempts) == 1 and (attempts[0].closed, attempts[0].open) == ((WHOLE,), ()):
            return Tree([WHOLE], [], self.misfit, self.ends)  # as with most cases of a large grid
        closed = list(self.closed)
        unite(closed, (cube for each in attempts for cube in each.closed))
        earlier = self.cuts.values() if "cuts" in vars(self) else self.stops
        stops = filter(Tree(closed).is_open, (cube.start for each in attempts for cube in each.open))
        ends, misfit = self.ends.after(end for each in attempts for end in ends_of(each))
        return Tree(closed, [*earlier, *stops], self.misfit or misfit, ends)

    def compressed(self) -> "Tree":
        """The same tree in little memory."""
        return Tree(self.closed, list(self.cuts.values()), self.misfit, self.ends.compressed())


def unite(union: list[Cube], cubes: Iterable[Cube]) -> None:
    """Adds cubes to a `merged` list, and looks at none of its others but their neighbours."""
    for cube in merged(cubes):
        first = bisect_left(union, cube.start.key, key=lambda each: each.end.key)
        last = bisect_right(union, cube.end.key, lo=first, key=lambda each: each.start.key)
        union[first:last] = merged([*union[first:last], cube])


def is_whole(union: list[Cube]) -> bool:
    """Whether a `merged` list leaves no gap."""
    return len(union) == 1 and not gaps(union)


def ends_of(attempt: Attempt) -> list[Position]:
    """All positions at which the attempt's cubes start or end."""
    return [end for cube in (*attempt.closed, *attempt.open) for end in (cube.start, cube.end)]
