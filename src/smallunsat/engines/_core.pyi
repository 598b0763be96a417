"""The compiled core. A clause is a bit mask: bit 2v for variable v+1, bit 2v+1 for its negation."""

from collections.abc import Callable, Sequence

_Position = Sequence[tuple[int, int]]

def lift(
    bounds: tuple[int, int, int, int],
    stairway: Sequence[int],
    clauses: int,
    variables: tuple[int, int],
    start: _Position,
    end: _Position | None,
    progress: Callable[[_Position], bool],
    found: Callable[[list[int]], bool],
    report_seconds: float,
    /,
) -> _Position | None:
    """Walks a cube. Returns where a callback stopped it, or None at the cube's end."""

def calibration_loop() -> int: ...
def canonical(clauses: Sequence[int], /) -> list[int]: ...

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
