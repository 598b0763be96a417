"""The compiled saturation. Entry j of a stairway's heights counts the clauses that lack over j literals."""

from collections.abc import Sequence

class Narrow:
    """For k up to 8. Raises OverflowError where a number outgrows its type."""

    def __init__(
        self,
        k: int,
        degrees: Sequence[tuple[int, int]],
        by_size: bool,
        any_target: bool,
        axioms: Sequence[tuple[Sequence[int], int]],
        /,
    ) -> None:
        """`degrees` pairs each degree of a new literal with its negation's. An axiom is (heights, size)."""

    def advance(self, until: int, /) -> list[tuple[int, list[tuple[int, list[int]]]]]:
        """The steps found until the work reaches this: (axiom, []) or (-1, two halves).

        A half is the number of an earlier step, and how many clauses it fills that lack 1, 2, ... literals.
        """

    @property
    def is_finished(self) -> bool: ...
    @property
    def work(self) -> int: ...

class Wide(Narrow):
    """The same for k up to 32."""
