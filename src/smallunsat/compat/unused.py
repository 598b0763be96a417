"""Released functions and methods that nothing calls any more."""

from smallunsat.campaign.packing import Packer
from smallunsat.cluster.scheduler import SchedulerError, run
from smallunsat.engines.sms.circuit import Circuit
from smallunsat.engines.sms.row_tree import Row, RowTree

MOST_JOINS = 30_000


def try_run(*command: str) -> str:
    """For queries whose answer is only an explanation."""
    try:
        return run(*command)
    except SchedulerError:
        return ""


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
