"""A user's problem as the config states it, and the points of its grid."""

from dataclasses import dataclass

from smallunsat.problems.cases import DECISION, LISTING, Instance, Pairs, Source


@dataclass(frozen=True)
class Point:
    """One combination of a grid's values, with every template filled in.

    `encoding` and `cubes` are the cases that would get them into the store, from the files as they are now.
    """

    values: Pairs
    encoding: Source
    cubes: Source | None = None
    solver: str = ""
    scripts: Pairs = ()
    flags: tuple[str, ...] = ()
    vertices: int | None = None
    project: int | None = None
    find_all: bool = False

    def instance(self, encoding: str, cubes: str) -> Instance:
        """The case that solves these stored files."""
        return Instance(
            kind=LISTING if self.find_all else DECISION,
            problem=self.encoding.problem,
            values=self.values,
            encoding=encoding,
            cubes=cubes,
            solver=self.solver,
            scripts=self.scripts,
            flags=self.flags,
            vertices=self.vertices,
            project=self.project,
        )


@dataclass(frozen=True)
class Problem:
    """`keys` are those of its grid. `budget` is for each point, if it is not that of the limits."""

    name: str
    keys: tuple[str, ...]
    points: tuple[Point, ...]
    budget: float | None = None
