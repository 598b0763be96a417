"""The first home of merging, exporting and forgetting."""

from collections.abc import Callable
from pathlib import Path

from smallunsat.campaign.ledger import Ledger
from smallunsat.campaign.store import Store, transfer
from smallunsat.campaign.store.archive import export
from smallunsat.campaign.store.lock import hold_lock
from smallunsat.campaign.store.records import Attempt
from smallunsat.campaign.store.transfer import FORGOTTEN, store_at

__all__ = ["FORGOTTEN", "export", "forget", "merge", "store_at"]


def merge(target: Path, sources: list[Store]) -> int:
    """Copies in the records that are new, after checking that all agree. Returns how many."""
    return transfer.merge(target, sources, check=lambda store: Ledger(store, []))


def forget(store: Store, is_faulty: Callable[[Attempt], bool]) -> int:
    """Sets the faulty attempts aside, unless a campaign runs in the store. Returns how many."""
    with hold_lock(store.root.parent, store.root):
        for name in store.names():
            store.read(name)
        return transfer.forget(store, is_faulty)


def stored_files(store: Store) -> list[Path]:
    return store.files()
