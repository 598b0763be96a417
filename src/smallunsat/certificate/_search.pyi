from collections.abc import Callable, Sequence

_Steps = Sequence[tuple[int, int]]

class Search:
    def __init__(
        self,
        k: int,
        total: int,
        rare: int,
        frequent: int,
        stairway: Sequence[int],
        clauses: int,
        pulse: Callable[[], None],
        /,
    ) -> None:
        """Computes the region, and calls `pulse` on the way."""

    def region(self) -> list[list[int]]:
        """Holes, highest degree, whether there is a unit clause, and the most clauses."""

    def run(
        self, start: _Steps, end: _Steps | None, report: Callable[[_Steps | None, bytes], bool], /
    ) -> list[int] | None:
        """Returns a counterexample's clauses as masks, if it meets one.

        `report` is given the records that take the proof up to a position, which is None at the
        cube's end. It returns whether to go on.
        """
