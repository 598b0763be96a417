"""Moves the records of ended jobs into packs (docs/store.md).

A record's file goes only once a pack has been read back with the same bytes in it. Until then the record is
there twice, which counts once. So a kill or a full disk at any point loses nothing.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from smallunsat.store.packed import PackedRecord
from smallunsat.store.packs import FOLDER, PACKED_FORMAT, new_pack_path, write_pack
from smallunsat.store.store import Store
from smallunsat.support.files import patiently, refuse_package

RECORDS_PER_PACK = 2000


def pack_records(store: Store, names: Sequence[str], show: Callable[[int], None] = lambda _: None) -> None:
    """Packs these records, but for the damaged ones. The caller holds the lock, and has read the packs.

    `show` is told how many are done.
    """
    refuse_package(store.root)
    remove_drafts(store.root / FOLDER)
    wanted = set(names)
    # A packing that was killed has left these.
    twins = [each for own in store.summary.records.values() for each in own if each.member.name in wanted]
    try:
        _remove_files(store, twins)
        for start in range(0, len(names), RECORDS_PER_PACK):
            show(start)
            if contents := list(_sound_records(store, names[start : start + RECORDS_PER_PACK])):
                # A release that knows no packs has to refuse the store before any record leaves its sight.
                store.mark(PACKED_FORMAT)
                pack = new_pack_path(store.root)
                write_pack(pack, contents)
                store.summary.add(pack)
                _remove_files(store, store.summary.records[pack])
        store.summary.save()
    finally:
        store.recount()


def remove_drafts(folder: Path) -> None:
    """Removes the half-written files that a killed packing has left."""
    for draft in folder.glob(".*.tmp"):
        draft.unlink(missing_ok=True)


def _sound_records(store: Store, names: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    for name in names:
        with suppress(FileNotFoundError):
            content = patiently(store.path(name).read_bytes)
            if store.parse(name, content):
                yield name, content


def _remove_files(store: Store, records: list[PackedRecord]) -> None:
    """Removes the files of packed records, unless a job that was thought ended has saved again."""
    for record in records:
        name = record.member.name
        content = record.member.read()
        with suppress(FileNotFoundError):
            if patiently(store.path(name).read_bytes) != content:
                store.read(name)
                continue
            # A save may come just now. So the file is first moved to a name that no job writes to.
            late_name = f"{name}-late-{os.urandom(4).hex()}"
            moved = store.path(name).replace(store.path(late_name))
            store.records.pop(name, None)
            if patiently(moved.read_bytes) == content:
                moved.unlink()
            else:
                store.read(late_name)
