"""The compiled core: what this CPU can run, and the checks of the embedded SMS engine."""

from collections.abc import Callable, Sequence

def has_avx2() -> bool: ...

class Lookahead:
    """Tries once to refute hard-coded rows. sms/lookahead.hpp explains the arguments."""

    def __init__(
        self,
        parts: Sequence[int],
        closed: int,
        named: int,
        variables: int,
        most: Sequence[int],
        widths: Sequence[int],
        /,
    ) -> None: ...
    def refutes(self, watch: Callable[[int], bool], /) -> bool: ...
    @property
    def formula(self) -> list[int]: ...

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
        symmetries: Sequence[tuple[Sequence[int], Sequence[int]]],
        /,
    ) -> None: ...
    def check_model(self, model: Sequence[int], /) -> bool: ...
    def add_clause(self) -> list[int]: ...
