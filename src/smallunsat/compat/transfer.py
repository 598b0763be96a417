"""The first home of merging, exporting and forgetting."""

from pathlib import Path

from smallunsat.campaign.ledger import Ledger
from smallunsat.campaign.store import Store, transfer
from smallunsat.campaign.store.archive import export
from smallunsat.campaign.store.transfer import FORGOTTEN, forget, store_at

__all__ = ["FORGOTTEN", "export", "forget", "merge", "store_at"]


def merge(target: Path, sources: list[Store]) -> int:
    """Copies in the records that are new, after checking that all agree. Returns how many."""
    return transfer.merge(target, sources, check=lambda store: Ledger(store, []))


def stored_files(store: Store) -> list[Path]:
    return store.files()
