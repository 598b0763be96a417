from collections.abc import Callable, Sequence

_Pulse = Callable[[], None]
_Bounds = tuple[int, int, int, int]
_Steps = Sequence[tuple[int, int]]

class Search:
    def __init__(self, bounds: _Bounds, stairway: Sequence[int], clauses: int, pulse: _Pulse, /) -> None:
        """`bounds` are k, total, rare and frequent. Computes the region, and calls `pulse` on the way."""

    def region(self) -> list[list[int]]:
        """Holes, highest degree, whether there is a unit clause, and the most clauses."""

    def run(
        self, start: _Steps, end: _Steps | None, report: Callable[[_Steps | None, bytes], bool], /
    ) -> list[int] | None:
        """Returns a counterexample's clauses as masks, if it meets one.

        `report` is given the records that take the proof up to a position, which is None at the
        cube's end. It returns whether to go on.
        """
