"""Compiled work on a user's CNF. A literal of a variable that the CNF lacks raises ValueError."""

from collections.abc import Sequence

class Cnf:
    """The clauses as they were read, at four bytes a literal. They are handed out in so many `blocks`."""

    variables: int
    clauses: int
    literals: int
    blocks: int

    def add(self, clause: Sequence[int], /) -> None: ...
    def clauses_of(self, block: int, /) -> list[list[int]]: ...
    def text_of(self, block: int, /) -> bytes:
        """Its clauses as lines of DIMACS."""

    def is_satisfied_by(self, model: Sequence[int], /) -> bool:
        """Does every clause have one of these literals? Raises ValueError if they contradict each other."""

    def solution(self, model: Sequence[int], assumed: Sequence[int], shown: int, /) -> tuple[str, list[int]]:
        """The model's first `shown` variables as in "1 -2 0", and the clause that rules out these values.

        Raises ValueError, with the cause, unless the model satisfies the clauses and the `assumed` literals.
        It may leave out only variables that occur in none of them, and those count as false.
        """

class Parser:
    """Reads DIMACS in pieces of any length. Its ValueError names the line and the cause."""

    def __init__(self, most_variables: int, keeps_clauses: bool, /) -> None: ...
    def read(self, piece: bytes, /) -> None: ...
    def finish(self) -> Cnf: ...

class Lookahead:
    """Walks the tree of cubes, from above the root. Variables up to `preferred` are split on first."""

    def __init__(self, cnf: Cnf, preferred: int, /) -> None: ...
    def descend(self, assumed: Sequence[int], /) -> tuple[int, int, int]:
        """Assumes these literals too, which takes a fraction of a second for any CNF.

        Returns the literal to split on or 0, and how many variables have a value in each of the two children.
        """

    def ascend(self) -> None:
        """Takes back the last `descend`."""
