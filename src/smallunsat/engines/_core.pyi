"""The compiled core: what tells hosts apart, and the propagator of the embedded SMS engine."""

from collections.abc import Sequence

def calibration_loop() -> int: ...
def has_avx2() -> bool: ...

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
        may_flip: bool,
        /,
    ) -> None: ...
    def check_model(self, model: Sequence[int], /) -> bool: ...
    def add_clause(self) -> list[int]: ...
