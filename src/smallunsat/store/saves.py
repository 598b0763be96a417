"""Notices which jobs have saved, without asking the file server about each of them all the time.

A record is saved by renaming a new file over it, so a listing of the folder shows a new inode number. Opening
the folder also makes NFS check it afresh, whereas `stat` may answer from its cache for a minute.
Two saves between two listings can bring the old number back, so each record is also looked at now and then.
"""

import math
import os
from collections.abc import Callable, Collection
from dataclasses import dataclass

from smallunsat.store.store import Store
from smallunsat.support.files import patiently

# A record that seems unchanged is looked at after this long.
RECHECK_SECONDS = 30
# While the folder changes, a run with few jobs looks sooner: at about so many such records a second.
RECHECKS_A_SECOND = 3
# A large folder is listed less often.
ENTRIES_A_SECOND = 2000
LONGEST_PAUSE = 10


@dataclass(frozen=True)
class _Look:
    """A record's stamp, with the time and with what the listing showed when it was taken."""

    stamp: object
    time: float
    inode: int
    folder_time: int


class Saves:
    """Watches the records of jobs, and asks for a `Store.stamp` only if it may have changed."""

    def __init__(self, store: Store, clock: Callable[[], float]) -> None:
        self._store = store
        self._clock = clock
        self._looks: dict[str, _Look] = {}
        self._inodes: dict[str, int] = {}
        self._folder_time = 0
        self._listed_at = -math.inf

    def stamps(self, names: Collection[str]) -> dict[str, object]:
        """For each of the jobs that has a record, a value that changes when it saves."""
        now = self._clock()
        pause = min(len(self._inodes) // ENTRIES_A_SECOND, LONGEST_PAUSE)
        if not 0 <= now - self._listed_at < pause:
            self._folder_time, self._inodes = patiently(self._listing)
            self._listed_at = now
        soon = min(len(names) // RECHECKS_A_SECOND, RECHECK_SECONDS)
        looks = {}
        for name in names:
            inode = self._inodes.get(self._store.path(name).name)
            if inode is None:
                continue
            look = self._looks.get(name)
            patience = RECHECK_SECONDS if look and look.folder_time == self._folder_time else soon
            if not look or look.inode != inode or not 0 <= now - look.time < patience:
                look = _Look(self._store.stamp(name), now, inode, self._folder_time)
            looks[name] = look
        self._looks = looks
        return {name: (look.inode, look.stamp) for name, look in looks.items()}

    def _listing(self) -> tuple[int, dict[str, int]]:
        """When the folder last changed, and the inode number of each file in it."""
        folder = self._store.root / "records"
        try:
            with os.scandir(folder) as entries:
                return folder.stat().st_mtime_ns, {entry.name: entry.inode() for entry in entries}
        except FileNotFoundError:
            return 0, {}
