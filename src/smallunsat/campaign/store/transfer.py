"""Moving results between stores, and out of use.

Both go attempt by attempt, as copies of a store can hold the attempts of one job in different records.
"""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path

from smallunsat.campaign.store import FILES, SUFFIX, Store
from smallunsat.campaign.store.records import Attempt, Record
from smallunsat.support.errors import ContradictionError, InputError
from smallunsat.support.files import write_atomically

FORGOTTEN = "forgotten"
Key = tuple[str, str, str]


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
    """Copies in what is new and not forgotten, unless `check` objects. Returns how many records."""
    store = Store.load(target)
    forgotten, incoming = forgotten_keys(store), {}
    for source in sources:
        if source.damaged:
            raise InputError(f"{next(iter(source.damaged.values()))}; nothing was merged")
        for offered in source.records.items():
            if taken := _to_take(store, *offered, forgotten):
                name, record = taken
                incoming[name] = store.records[name] = record
                store.include(record.attempts)
    try:
        check(store)
    except ContradictionError as error:
        raise ContradictionError(f"the stores disagree, so nothing was merged.\n{error}") from None
    # Files go first, so that no record ever speaks of one that is missing.
    for source in sources:
        for path in stored_files(source):
            if not (copy := target / path.relative_to(source.root)).exists():
                write_atomically(copy, path.read_bytes(), durable=True)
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
    """Sets records with faulty attempts aside, whole, and keeps their other attempts. Returns how many."""
    faulty = {
        attempt.key for record in store.records.values() for attempt in record.attempts if is_faulty(attempt)
    }
    for name, record in list(store.records.items()):
        kept = tuple(attempt for attempt in record.attempts if attempt.key not in faulty)
        if len(kept) == len(record.attempts):
            continue
        if kept:
            store.write(*_kept(kept))
        store.set_aside(FORGOTTEN, name)
    return len(faulty)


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
    return keys - {attempt.key for attempt in store.attempts}


def stored_files(store: Store) -> list[Path]:
    return sorted(path for path in (store.root / FILES).rglob("[!.]*") if path.is_file())
