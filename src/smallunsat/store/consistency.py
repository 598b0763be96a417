"""Refuses a store in which engines disagree, or whose cubes cannot all be stretches of their trees.

Either shows that an engine or a host is faulty. So nothing is repaired: the error names the records, and the
user decides what to forget.
"""

from smallunsat.store.progress import Progress
from smallunsat.store.records import Attempt
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError


def check_cubes(store: Store) -> None:
    """Raises ContradictionError if the attempts on any one case contradict each other."""
    for progress in store.of_kind():
        _check_verdicts(store, progress)
        for tree, misfits in progress.misfits.items():
            lines = {
                f"  position {position.text}, by {attempt.engine} {attempt.version} on {attempt.host.name}, "
                f"in record {_records_with(store, attempt)}\n": None
                for attempt, position in misfits
            }
            raise ContradictionError(
                f"CONTRADICTION for {progress.case}: its cubes disagree on the number of children of a node "
                f"of tree {tree}, so they cover nothing.\n{''.join(lines)}"
                "Nothing was deleted. Set the faulty engine or host aside with `smallunsat forget`."
            )


def _check_verdicts(store: Store, progress: Progress) -> None:
    """Raises if the case has both a witness and a "none". Only the client can compare different cases."""
    if not (progress.witness and progress.is_none):
        return
    said = (
        ("found" if each.witness else "none", each)
        for each in progress.attempts
        if each.witness or (each.closed and each.tree in progress.refuting_trees)
    )
    lines = {(verdict, each.engine, each.version, each.host.name): each for verdict, each in said}
    sources = "".join(
        f"  {verdict}: {engine} {version} on {host}, in record {_records_with(store, each)}\n"
        for (verdict, engine, version, host), each in sorted(lines.items())
    )
    raise ContradictionError(
        f"CONTRADICTION for {progress.case}: the engines disagree. It is closed as none, but "
        f"{[*map(list, progress.witness)]} answers it.\n{sources}"
        "Nothing was deleted. Set the faulty engine or host aside with `smallunsat forget`."
    )


def _records_with(store: Store, attempt: Attempt) -> str:
    names = (name for name, record in store.records.items() if attempt in record.attempts)
    return " and ".join(store.place(name) for name in names) or attempt.job
