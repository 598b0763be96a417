"""Refuses a store whose cubes cannot all be stretches of the trees that they name."""

from smallunsat.campaign.store import Store
from smallunsat.campaign.store.records import Attempt
from smallunsat.support.errors import ContradictionError


def check_cubes(store: Store) -> None:
    for progress in store.of_kind():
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


def _records_with(store: Store, attempt: Attempt) -> str:
    names = (name for name, record in store.records.items() if attempt in record.attempts)
    return " and ".join(store.path(name).name for name in names) or attempt.job
