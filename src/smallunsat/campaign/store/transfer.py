"""Moving results between stores, and out of use.

Both go attempt by attempt, as copies of a store can hold the attempts of one job in different records.
"""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path

from smallunsat.campaign.store import SUFFIX, Store
from smallunsat.campaign.store.records import Attempt, Key, Record
from smallunsat.support.errors import ContradictionError, InputError
from smallunsat.support.files import write_atomically
from smallunsat.support.watch import Watch

FORGOTTEN = "forgotten"


def store_at(path: Path) -> Store:
    """Takes a store, a results folder or a working folder."""
    root = root_of(path)
    if not (root / "records").is_dir():
        raise InputError(f"{path}: no result store is there")
    return Store.load(root)


def root_of(path: Path) -> Path:
    """Where the store that `path` names is, or will be."""
    within_results, within_folder = path / "store", path / "results" / "store"
    for root in (path, within_results, within_folder):
        if (root / "records").is_dir():
            return root
    if (path / "Snakefile").exists():
        return within_folder
    is_results = path.resolve().name == "results" or any(
        (path / each).is_dir() for each in ("tables", "jobs")
    )
    return within_results if is_results else path


def merge(target: Path, sources: list[Store], check: Callable[[Store], object]) -> int:
    """Copies in what is new, whole and not forgotten, unless `check` objects. Returns how many records."""
    store = Store.load(target)
    forgotten, incoming, files = forgotten_keys(store), {}, dict[Path, Path]()
    for source in sources:
        if source.damaged:
            raise InputError(f"{next(iter(source.damaged.values()))}; nothing was merged")
        audit = source.audited(without=forgotten)
        files |= {target / path.relative_to(source.root): path for path in audit.in_use}
        for offered in source.records.items():
            if taken := _to_take(store, *offered, forgotten | audit.void):
                name, record = taken
                incoming[name] = store.records[name] = record
                store.include(record.attempts)
    try:
        check(store)
    except ContradictionError as error:
        raise ContradictionError(f"the stores disagree, so nothing was merged.\n{error}") from None
    # Files go first, so that no record ever speaks of one that is missing.
    with Watch("Copying files") as watch:
        for copy in sorted(files.keys() - store.audit.in_use):
            watch.show(copy.name)
            write_atomically(copy, files[copy].read_bytes(), durable=True)
    for name, record in incoming.items():
        store.write(name, record)
    return len(incoming)


def _to_take(store: Store, name: str, record: Record, forgotten: set[Key]) -> tuple[str, Record] | None:
    """The record under its own name where that loses and restores nothing, and otherwise its new attempts."""
    wanted = [attempt for attempt in record.attempts if attempt.key not in forgotten]
    news = tuple(attempt for attempt in wanted if not _holds(store[attempt.case].attempts, attempt))
    known = store.records.get(name)
    is_whole = len(wanted) == len(record.attempts) and not store.aside(FORGOTTEN, name).exists()
    if is_whole and all(_holds(record.attempts, attempt) for attempt in (known.attempts if known else ())):
        return (name, record) if news or (known and record.final and not known.final) else None
    return _kept(news) if news else None


def _holds(attempts: Iterable[Attempt], attempt: Attempt) -> bool:
    """Is this save of the attempt among them, or a later one?"""
    return any(each.key == attempt.key and each.wall_seconds >= attempt.wall_seconds for each in attempts)


def _kept(attempts: tuple[Attempt, ...]) -> tuple[str, Record]:
    """A part of a record, under a name that no other part can have."""
    record = Record(attempts)
    return f"{attempts[0].job}-kept-{hashlib.sha256(record.to_bytes()).hexdigest()[:16]}", record


def forget(store: Store, is_faulty: Callable[[Attempt], bool]) -> int:
    """Sets the faulty attempts aside, with their files and all that rests on those. Returns how many."""
    faulty = {each.key for record in store.records.values() for each in record.attempts if is_faulty(each)}
    before, after = store.audited(), store.audited(without=faulty)
    for path in before.in_use - after.in_use:
        store.set_file_aside(FORGOTTEN, path)
    _set_aside(store, FORGOTTEN, keys := faulty | (after.void - before.void))
    return len(keys)


def set_faults_aside(store: Store, busy: set[Path]) -> list[str]:
    """Makes final what the audit of the files has found, outside the `busy` folders. Returns what to say."""
    audit = store.audit
    attempts = (each for record in store.records.values() for each in record.attempts)
    idle = {each.key for each in attempts if store.folder(each.case) not in busy}
    _set_aside(store, "damaged", idle & audit.void)
    faults = {path: fault for path, fault in audit.faults.items() if path.parent not in busy}
    lines = [f"{path} {fault}. Its work is redone." for path, fault in faults.items()]
    for path in (path for path in store.files() if path not in audit.in_use and path.parent not in busy):
        store.set_file_aside("stray" if path in audit.stray else "damaged", path)
        lines += [f"{path} is stray: no attempt wrote it. It is set aside."] * (path in audit.stray)
    return sorted(lines)


def _set_aside(store: Store, why: str, keys: set[Key]) -> None:
    """Each record with such an attempt goes as a whole, and its other attempts are kept."""
    for name, record in list(store.records.items()):
        kept = tuple(attempt for attempt in record.attempts if attempt.key not in keys)
        if len(kept) < len(record.attempts):
            if kept:
                store.write(*_kept(kept))
            store.set_aside(why, name)
    store.drop(keys)


def forgotten_records(store: Store) -> list[Path]:
    return sorted(store.aside(FORGOTTEN, "").parent.glob(f"[!.]*{SUFFIX}"))


def forgotten_keys(store: Store) -> set[Key]:
    """The attempts that are set aside and not also in use. So moving a record back undoes `forget`."""
    keys: set[Key] = set()
    for path in forgotten_records(store):
        try:
            keys.update(attempt.key for attempt in Record.from_bytes(path.read_bytes()).attempts)
        except ValueError as error:
            raise InputError(f"{path} is damaged, so what was forgotten is not known: {error}") from None
    return keys and keys - {attempt.key for attempt in store.attempts}
