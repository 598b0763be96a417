"""Cubes: stretches of a search tree, from one position up to another.

Each engine lays a fixed, ordered tree over a case. A position is a path from its root, and each
step is (which child, out of how many). Positions compare like the digits of a fraction. So any cut
of a cube covers it, and cubes cover a case exactly if they leave no gap from START to END.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

Steps = tuple[tuple[int, int], ...]
_STEP = "(0|[1-9][0-9]*)/[1-9][0-9]*"
_TEXT = re.compile(rf"|end|{_STEP}(\.{_STEP})*")


@dataclass(frozen=True)
class Position:
    """A path from the root of a search tree. `key` orders positions.

    >>> Position("1/4.0/2").key == Position("1/4").key < Position("1/4.1/2").key < END.key
    True
    >>> Position("1/4.1/2").share
    0.375
    """

    text: str

    @classmethod
    def of(cls, steps: Iterable[tuple[int, int]]) -> "Position":
        return cls(".".join(f"{child}/{arity}" for child, arity in steps))

    @classmethod
    def parse(cls, text: str) -> "Position":
        if text in ("", "end"):
            return END if text else START
        if not _TEXT.fullmatch(text):
            raise ValueError(f"'{text}' is not a position")
        return cls(text)

    def _numbers(self) -> list[int]:
        text = "1/1" if self.text == "end" else self.text
        return list(map(int, text.replace(".", "/").split("/"))) if text else []

    @property
    def steps(self) -> Steps:
        numbers = self._numbers()
        return tuple(zip(numbers[::2], numbers[1::2], strict=True))

    @cached_property
    def key(self) -> tuple[float, ...]:
        if self.text == "end":
            return (float("inf"),)
        children = self._numbers()[::2]
        while children and not children[-1]:
            children.pop()
        return tuple(children)

    @property
    def share(self) -> float:
        """How much of the tree lies before, if siblings were all of one size."""
        share = 0.0
        for child, arity in reversed(self.steps):
            share = (child + share) / arity
        return share


START = Position("")
END = Position("end")


@dataclass(frozen=True)
class Cube:
    """The stretch of a search tree from `start` up to, but without, `end`."""

    start: Position = START
    end: Position = END

    @classmethod
    def from_json(cls, pair: list[str]) -> "Cube":
        start, end = pair
        return cls(Position.parse(start), Position.parse(end))

    def to_json(self) -> list[str]:
        return [self.start.text, self.end.text]

    @property
    def is_empty(self) -> bool:
        return self.start.key >= self.end.key

    @cached_property
    def share(self) -> float:
        return self.end.share - self.start.share

    def cut(self, pieces: int) -> list["Cube"]:
        """At most this many cubes that cover this one, cut at the tree's highest levels.

        >>> [cube.to_json() for cube in Cube(Position("1/3.0/2")).cut(4)]
        [['1/3.0/2', '1/3.1/2'], ['1/3.1/2', '2/3'], ['2/3', 'end']]
        """
        if pieces == 1:
            return [self]
        points: list[Position] = []
        for prefix, children, arity in sorted(self._siblings(), key=lambda level: len(level[0])):
            # Half of the cuts are kept for lower levels, as siblings differ a lot in size.
            wanted = min(len(children), max(1, pieces // 2), pieces - 1 - len(points))
            chosen = (children[index * len(children) // wanted] for index in range(wanted))
            points += [Position.of((*prefix, (child, arity))) for child in chosen]
        return self.cut_at(sorted(points, key=lambda point: point.key))

    def cut_at(self, ascending: Iterable[Position]) -> list["Cube"]:
        """Cuts the cube at those of the positions that lie inside it."""
        points = [self.start]
        for point in ascending:
            if points[-1].key < point.key < self.end.key:
                points.append(point)
        return [Cube(start, end) for start, end in pairwise([*points, self.end])]

    def subtrees(self) -> Iterator[tuple[Steps, range]]:
        """The cube as whole subtrees: runs of children, each under the node that the steps lead to."""
        start, end = self._paths()
        if start:
            yield start[:-1], range(start[-1][0], start[-1][0] + 1)
        for prefix, children, _ in self._siblings():
            yield prefix, children
        if not start and end is None:
            raise ValueError("the whole tree is no run of children")

    def _paths(self) -> tuple[Steps, Steps | None]:
        """Both ends, with the start at least deep enough to part from the end."""
        start = self.start.steps
        if self.end == END:
            return start, None
        end = self.end.steps[: len(self.end.key)]
        while len(start) < len(end) and end[: len(start)] == start:
            start += ((0, end[len(start)][1]),)
        return start, end

    def _siblings(self) -> Iterator[tuple[Steps, range, int]]:
        """The runs of children that lie wholly between the two ends."""
        start, end = self._paths()
        fork = -1
        if end is not None:
            fork = next(depth for depth, step in enumerate(start) if step != end[depth])
            yield start[:fork], range(start[fork][0] + 1, end[fork][0]), start[fork][1]
            for depth in range(fork + 1, len(end)):
                yield end[:depth], range(end[depth][0]), end[depth][1]
        for depth in range(fork + 1, len(start)):
            yield start[:depth], range(start[depth][0] + 1, start[depth][1]), start[depth][1]


WHOLE = Cube()


def merged(cubes: Iterable[Cube]) -> list[Cube]:
    """The union, in order, with no two cubes touching."""
    union: list[Cube] = []
    for cube in sorted(cubes, key=lambda cube: cube.start.key):
        if cube.is_empty:
            continue
        if not union or union[-1].end.key < cube.start.key:
            union.append(cube)
        elif union[-1].end.key < cube.end.key:
            union[-1] = Cube(union[-1].start, cube.end)
    return union


def gaps(cubes: Iterable[Cube]) -> list[Cube]:
    """What the cubes leave uncovered.

    >>> [gap.to_json() for gap in gaps([Cube(START, Position("1/3")), Cube(Position("2/3"), END)])]
    [['1/3', '2/3']]
    """
    ends = [START, *(end for cube in merged(cubes) for end in (cube.start, cube.end)), END]
    between = (Cube(start, end) for start, end in zip(ends[::2], ends[1::2], strict=True))
    return [gap for gap in between if not gap.is_empty]


def disagreement(positions: Iterable[Position]) -> tuple[Position, Position] | None:
    """Two positions that cannot lie in one tree, as they give a node different numbers of children.

    A position with a step past the last child disagrees with itself.

    >>> [each.text for each in disagreement(map(Position, ["1/3.0/2", "2/3.0/5", "1/3.1/4"]))]
    ['1/3.0/2', '1/3.1/4']
    """
    nodes: dict[str, tuple[str, Position]] = {}
    for position in positions:
        path = "" if position == END else position.text
        while path:
            path, _, step = path.rpartition(".")
            child, _, arity = step.partition("/")
            is_known = path in nodes
            known, source = nodes.setdefault(path, (arity, position))
            if int(child) >= int(arity):
                return position, position
            if known != arity:
                return source, position
            if is_known:
                break  # the nodes above were compared for that position
    return None
