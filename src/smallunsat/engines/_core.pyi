"""The compiled core. A clause is a bit mask: bit 2v for variable v+1, bit 2v+1 for its negation."""

from collections.abc import Callable, Sequence

_Position = Sequence[tuple[int, int]]
_Progress = Callable[[_Position], bool]

PRICINGS: int

class Cube:
    def __init__(self, start: _Position, end: _Position | None, /) -> None: ...

class Limits:
    """Bounds on memory. They shape the tree. Tests lower them, to reach what happens beyond."""

    def __init__(self, region_work: int = ..., models: int = ..., options: int = ...) -> None: ...

class LiftTree:
    def __init__(
        self,
        bounds: tuple[int, int, int, int],
        stairway: Sequence[int],
        clauses: int,
        variables: tuple[int, int],
        limits: Limits,
        /,
    ) -> None: ...
    def walk(
        self,
        cube: Cube,
        progress: _Progress,
        report_seconds: float,
        found: Callable[[list[int]], bool],
        takes_any: bool,
        /,
    ) -> _Position | None:
        """Returns where a callback stopped it, or None at the cube's end.

        With `takes_any`, `found` also hears of formulas that turn up while the prices are chosen.
        """

    def sample(
        self, cubes: Sequence[Cube], effort: float, seed: int, progress: _Progress, report_seconds: float, /
    ) -> tuple[list[tuple[_Position, float]], float, int] | None:
        """Positions with the seconds spent there, the steps that the cubes take, and its own steps.

        None if `progress` stopped it. It learns from the samples before it, if they had the same cubes.
        """

    def reaches(self, clauses: Sequence[int], pricing: int, /) -> bool:
        """Follows a minimally unsatisfiable formula along its chain of parents. Does the search find it?"""

def calibration_loop() -> int: ...
def canonical(clauses: Sequence[int], /) -> list[int]: ...
def parent(k: int, pricing: int, clauses: Sequence[int], /) -> list[int]: ...

class Propagator:
    """What python-sat expects of an external propagator."""

    def __init__(
        self,
        rows: int,
        columns: int,
        pinned: int,
        cell_sizes: Sequence[int],
        k: int,
        stairway: Sequence[int],
        placed: bool,
        /,
    ) -> None: ...
    def check_model(self, model: Sequence[int], /) -> bool: ...
    def add_clause(self) -> list[int]: ...
