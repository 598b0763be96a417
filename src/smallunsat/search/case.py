"""Cases and their kinds: all that the store and the orchestrator know of a question."""

from collections.abc import Hashable, Iterable
from typing import Any, Protocol

from typing_extensions import TypeVar

from smallunsat.support.errors import EngineError

# An answer to a case, as rows of whole numbers. The clauses of a formula are such rows.
Witness = tuple[tuple[int, ...], ...]


class Case(Hashable, Protocol):
    """One question, as plain data that can be hashed and compared. `str` gives its name for users."""

    @property
    def id(self) -> str:
        """Stays the same in every process and release, and differs between any two questions."""

    @property
    def kind(self) -> str:
        """The name of its `Kind`."""

    @property
    def sort_key(self) -> tuple[Any, ...]:
        """Orders the cases of a store."""

    def to_json(self) -> dict[str, Any]:
        """What records and job files hold of it. `Client.read_case` is the reverse."""


AnyCase = TypeVar("AnyCase", bound=Case, default=Any)


class Kind:
    """Says how a sort of case is worked on and kept, and what it means that one is closed."""

    # Closed cubes mean "none", and an answer is the case's witness. Otherwise they mean "done".
    refutes = False
    # The search goes on after an answer.
    lists_all = False
    # Without an end, it has no share that is done, and takes its whole budget.
    has_end = True
    # Jobs work on such cases, so they have a status. Others only record a result from elsewhere.
    is_work = True
    # Its engine writes files into the store.
    writes_files = False
    # One engine can serve several tasks in a row, which spares setting it up again.
    reuses_engine = True

    def store_format(self, case: Any) -> int:
        """The oldest format of the store that can hold the case."""
        raise NotImplementedError

    def premises(self, case: Any) -> tuple[str, ...]:
        """Names the user's own functions that the case's results rest on. A breach names one of them."""
        return ()

    def folder_name(self, case: Any) -> str:
        """Names the store's folder for the case's files. Cases that need each other's files share one."""
        return str(case.id)

    def problems(self, witness: Witness, case: Any) -> list[str]:
        """Why the witness does not answer the case. Only one without problems is stored."""
        raise NotImplementedError


def reject_if_wrong(problems: list[str], case: Case, engine: str) -> None:
    """Fails the engine's work if the check of its witness has found problems."""
    if problems:
        raise EngineError(f"{case}: engine {engine} gave a wrong witness: {'; '.join(problems)}")


def as_witness(rows: Iterable[Iterable[int]]) -> Witness:
    """Turns rows, such as those of JSON, into a witness that can be hashed."""
    return tuple(map(tuple, rows))
