"""Released functions and methods that nothing calls any more."""

from collections.abc import Callable, Sequence

from smallunsat.campaign.packing import Packer
from smallunsat.cluster.scheduler import SchedulerError, run
from smallunsat.engines.base import Engine
from smallunsat.engines.cubes import Cube
from smallunsat.engines.sms.circuit import Circuit
from smallunsat.engines.sms.row_tree import Row, RowTree

MOST_JOINS = 30_000
FIRST_PROBE = 4.0


def try_run(*command: str) -> str:
    """For queries whose answer is only an explanation."""
    try:
        return run(*command)
    except SchedulerError:
        return ""


def sample(
    self: Engine, cubes: Sequence[Cube], effort: float, seed: int, go_on: Callable[[], bool]
) -> float | None:
    """One random estimate of the CPU seconds that the cubes take, or None if `go_on` stopped it."""
    marks = self.marks(cubes, effort, seed, go_on)
    return None if marks is None else sum(seconds for _, seconds in marks)


def new_clauses(self: Circuit) -> list[list[int]]:
    """The CNF of all that was built since the last call."""
    clauses: list[list[int]] = []
    self.send(clauses.append)
    return clauses


def children(self: RowTree, rows: list[Row]) -> list[Row]:
    return list(self.after(rows))


def checked_children(self: RowTree, rows: list[Row], arity: int) -> list[Row]:
    return list(self.after(rows, arity))


def has_starving_search(self: Packer) -> bool:
    return any(each.tasks and not each.holders for each in self.demands)
