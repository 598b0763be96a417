"""Several stores read as one, with nothing written to any."""

import hashlib
from pathlib import Path

from smallunsat.search.case import Case
from smallunsat.store.store import Store
from smallunsat.store.transfer import forgotten_keys


class Union(Store):
    """A view of the attempts of several stores. What one of them has forgotten counts in none."""

    def __init__(self, stores: list[Store]) -> None:
        super().__init__(stores[0].root, stores[0].client)
        self._stores = stores
        forgotten = {key for store in stores for key in forgotten_keys(store)}
        for store in stores:
            self.records |= store.records
            self.damaged |= store.damaged
            self.audit.faults |= store.audit.faults
            left_out = forgotten | store.audited(without=forgotten).void
            self.include(attempt for attempt in store.attempts if attempt.key not in left_out)

    def folder(self, case: Case) -> Path:
        folders = [store.folder(case) for store in self._stores]
        return next((folder for folder in folders if folder.exists()), folders[0])

    def file(self, case: Case, name: str) -> Path:
        paths = [store.file(case, name) for store in self._stores]
        return next((path for path in paths if path.exists() and path not in self.audit.faults), paths[0])

    def fingerprint(self) -> str:
        return hashlib.sha256("".join(store.fingerprint() for store in self._stores).encode()).hexdigest()


def united(stores: list[Store]) -> Store:
    return stores[0] if len(stores) == 1 else Union(stores)
