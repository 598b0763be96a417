"""Moving results between stores, and out of use.

Both go attempt by attempt, as copies of a store can hold the attempts of one job in different records.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path

from smallunsat.search.client import Client
from smallunsat.store.lock import hold_lock
from smallunsat.store.packs import packs_in
from smallunsat.store.records import Attempt, Key, Record
from smallunsat.store.store import SUFFIX, Store
from smallunsat.support.errors import ContradictionError, InputError, warn
from smallunsat.support.files import refuse_package, write_durably
from smallunsat.support.watch import Watch

FORGOTTEN = "forgotten"


def store_at(path: Path, client: Client) -> Store:
    """Loads the store at `path`, which is a store, a results folder or a working folder."""
    root = root_of(path)
    if not is_store(root):
        raise InputError(f"{path}: no result store is there")
    return Store.load(root, client)


def is_store(root: Path) -> bool:
    """A copy of a packed store may lack the empty folder of plain records."""
    return (root / "records").is_dir() or bool(root.is_dir() and packs_in(root))


def root_of(path: Path) -> Path:
    """Where the store that `path` names is, or will be."""
    within_results = path / "store"
    within_folder = path / "results" / "store"
    for root in (path, within_results, within_folder):
        if is_store(root):
            return root
    if (path / "Snakefile").exists():
        return within_folder
    is_results = path.resolve().name == "results" or any(
        (path / each).is_dir() for each in ("tables", "jobs")
    )
    return within_results if is_results else path


def merge(target: Path, sources: list[Store], check: Callable[[Store], object]) -> int:
    """Copies in what is new, whole and not forgotten, unless `check` objects. Returns how many records.

    It is refused during a run, which would not see the new records, and would take their files for stray.
    """
    with hold_lock(target.parent, target, warn) as lock:
        store = Store.load(target, sources[0].client)
        incoming, files = _take_in(store, sources)
        try:
            check(store)
        except ContradictionError as error:
            raise ContradictionError(f"the stores disagree, so nothing was merged.\n{error}") from None
        lock.check()
        # Files go first, so that no record ever speaks of one that is missing.
        with Watch("Copying files") as watch:
            for copy in sorted(files.keys() - store.audit.in_use):
                watch.show(copy.name)
                write_durably(copy, files[copy].read_bytes())
        for name, record in incoming.items():
            store.write(name, record)
    return len(incoming)


def _take_in(store: Store, sources: list[Store]) -> tuple[dict[str, Record], dict[Path, Path]]:
    """Counts the news in, in memory only. Returns the records to write, and the source of each file."""
    forgotten = forgotten_keys(store)
    incoming: dict[str, Record] = {}
    files: dict[Path, Path] = {}
    for source in sources:
        if source.damaged:
            raise InputError(f"{next(iter(source.damaged.values()))}; nothing was merged")
        audit = source.audited(without=forgotten)
        unwanted = forgotten | audit.void
        files |= {store.root / path.relative_to(source.root): path for path in audit.in_use}
        for offered in source.records.items():
            if taken := _to_take(store, *offered, unwanted):
                name, record = taken
                incoming[name] = store.records[name] = record
                store.include(record.attempts)
    return incoming, files


def _to_take(store: Store, name: str, record: Record, forgotten: set[Key]) -> tuple[str, Record] | None:
    """What to copy of a record: all of it if that loses and restores nothing, or else its new attempts."""
    wanted = [attempt for attempt in record.attempts if attempt.key not in forgotten]
    news = tuple(attempt for attempt in wanted if not store.holds(attempt))
    known = store.records.get(name)
    is_whole = len(wanted) == len(record.attempts) and not store.aside(FORGOTTEN, name).exists()
    if is_whole and (not known or _continues(record, known)):
        return (name, record) if news or (known and record.final and not known.final) else None
    return _kept(news, store.client) if news else None


def _continues(record: Record, earlier: Record) -> bool:
    """Does it have each attempt of the earlier one, saved at least as far?"""
    saved = {attempt.key: attempt.wall_seconds for attempt in record.attempts}
    return all(each.key in saved and saved[each.key] >= each.wall_seconds for each in earlier.attempts)


def _kept(attempts: tuple[Attempt, ...], client: Client) -> tuple[str, Record]:
    """A part of a record, under a name that no other part can have."""
    record = Record(tuple(each.whole() for each in attempts))
    return f"{attempts[0].job}-kept-{hashlib.sha256(record.to_bytes(client)).hexdigest()[:16]}", record


def forget(store: Store, is_faulty: Callable[[Attempt], bool]) -> int:
    """Sets the faulty attempts aside, with their files and all that rests on those. Returns how many.

    The caller has held the store's lock since it read the store.
    """
    refuse_package(store.root)
    faulty = {each.key for record in store.records.values() for each in record.attempts if is_faulty(each)}
    before = store.audited()
    after = store.audited(without=faulty)
    keys = faulty | (after.void - before.void)
    for name, record in store.records.items():
        if any(each.key in keys for each in record.attempts) and store.is_still_written(name):
            raise InputError(
                f"job {name} is still running, and would save these attempts again, so nothing is forgotten. "
                "Wait for it, or cancel it and wait two minutes."
            )
    for path in before.in_use - after.in_use:
        store.set_file_aside(FORGOTTEN, path)
    _set_aside(store, FORGOTTEN, keys)
    return len(keys)


def set_faults_aside(store: Store, busy: set[Path]) -> list[str]:
    """Makes final what the audit of the files has found, outside the `busy` folders. Returns what to say."""
    audit = store.audit
    attempts = (each for record in store.records.values() for each in record.attempts)
    idle = {each.key for each in attempts if each.key in audit.void and store.folder(each.case) not in busy}
    _set_aside(store, "damaged", idle & (audit.void - audit.outdated_attempts))
    _set_aside(store, "outdated", idle & audit.outdated_attempts)
    faults = {path: fault for path, fault in audit.faults.items() if path.parent not in busy}
    lines = [f"{path} {fault}. Its work is redone." for path, fault in faults.items()]
    for path in (path for path in store.files() if path not in audit.in_use and path.parent not in busy):
        if path in audit.stray:
            store.set_file_aside("stray", path)
            lines.append(f"{path} is stray: no attempt wrote it. It is set aside.")
        else:
            store.set_file_aside("outdated" if path in audit.outdated_files else "damaged", path)
    return sorted(lines + audit.outdated_notices(busy))


def _set_aside(store: Store, why: str, keys: set[Key]) -> None:
    """Takes these attempts out of use. A record with one goes as a whole, and its others are written anew."""
    if not keys:
        return
    names = [name for name, record in store.records.items() if any(a.key in keys for a in record.attempts)]
    for name in names:
        if kept := tuple(each for each in store.records[name].attempts if each.key not in keys):
            store.write(*_kept(kept, store.client))
    store.set_all_aside(why, names)
    store.drop(keys)


def forgotten_records(store: Store) -> list[Path]:
    return sorted(store.aside(FORGOTTEN, "").parent.glob(f"[!.]*{SUFFIX}"))


def forgotten_keys(store: Store) -> set[Key]:
    """The attempts that are set aside and not also in use. So moving a record back undoes `forget`."""
    keys: set[Key] = set()
    for path in forgotten_records(store):
        try:
            keys.update(
                attempt.key for attempt in Record.from_bytes(path.read_bytes(), store.client).attempts
            )
        except ValueError as error:
            raise InputError(f"{path} is damaged, so what was forgotten is not known: {error}") from None
    return keys and keys - {attempt.key for attempt in store.attempts}
