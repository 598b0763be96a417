"""What the attempts on a case say of its search trees. A long case has many, so each is gone through once."""

from bisect import bisect_right
from dataclasses import dataclass, field

from smallunsat.search.cubes import WHOLE, Cube, Position, disagreement, merged
from smallunsat.store.records import Attempt


@dataclass(frozen=True)
class Tree:
    """What is known of one search tree of a case, above all its `closed` cubes.

    `cuts` are the points in the open cubes where attempts stopped, in order and by their keys.

    `misfit` is two positions that cannot both lie in the tree. `nodes` only grows, so later trees share it.
    """

    closed: list[Cube] = field(default_factory=list)
    cuts: dict[tuple[float, ...], Position] = field(default_factory=dict)
    misfit: tuple[Position, Position] | None = None
    nodes: dict[str, tuple[str, Position]] = field(default_factory=dict)

    def is_open(self, position: Position) -> bool:
        index = bisect_right(self.closed, position.key, key=lambda cube: cube.start.key)
        return not index or self.closed[index - 1].end.key <= position.key

    def after(self, attempts: list[Attempt]) -> "Tree":
        """The tree with the work of these further attempts counted in."""
        if (
            not self.closed
            and len(attempts) == 1
            and (attempts[0].closed, attempts[0].open) == ((WHOLE,), ())
        ):
            return Tree([WHOLE], {}, self.misfit, self.nodes)  # as with most cases of a large grid
        closed = merged([*self.closed, *(cube for each in attempts for cube in each.closed)])
        stops = filter(
            Tree(closed).is_open,
            [*self.cuts.values(), *(cube.start for each in attempts for cube in each.open)],
        )
        # Of equal positions the deepest is kept: it says that the nodes above it are too hard.
        cuts = {stop.key: stop for stop in sorted(stops, key=lambda stop: (stop.key, len(stop.text)))}
        ends = dict.fromkeys(end for each in attempts for end in ends_of(each))
        return Tree(closed, cuts, self.misfit or disagreement(ends, self.nodes), self.nodes)


def ends_of(attempt: Attempt) -> list[Position]:
    """All positions at which the attempt's cubes start or end."""
    return [end for cube in (*attempt.closed, *attempt.open) for end in (cube.start, cube.end)]
