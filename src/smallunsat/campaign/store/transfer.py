"""Moving results between stores, into an archive, and out of use."""

import gzip
import hashlib
import io
import json
import tarfile
from collections.abc import Callable
from pathlib import Path

from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.store import Store
from smallunsat.campaign.store.records import Attempt, Record
from smallunsat.errors import ContradictionError, InputError
from smallunsat.files import write_atomically

FORGOTTEN = "forgotten"


def store_at(path: Path) -> Store:
    """Takes a store, a results folder or a working folder."""
    for root in (path, path / "store", path / "results" / "store"):
        if (root / "records").is_dir():
            return Store.load(root)
    raise InputError(f"{path}: no result store is there")


def merge(target: Path, sources: list[Store], check: Callable[[Store], object]) -> int:
    """Copies in the records that are new, unless `check` finds a contradiction. Returns how many."""
    store = Store.load(target)
    incoming: dict[str, Record] = {}
    for source in sources:
        if source.damaged:
            raise InputError(f"{next(iter(source.damaged.values()))}; nothing was merged")
        for name, record in source.records.items():
            known = incoming.get(name) or store.records.get(name)
            if not store.aside(FORGOTTEN, name).exists() and (not known or _extent(record) > _extent(known)):
                incoming[name] = record
                store.include(record.attempts)
    try:
        check(store)
    except ContradictionError as error:
        raise ContradictionError(f"the stores disagree, so nothing was merged.\n{error}") from None
    for name, record in incoming.items():
        store.write(name, record)
    return len(incoming)


def _extent(record: Record) -> tuple[bool, float]:
    """Orders the saves of one job."""
    return record.final, sum(attempt.wall_seconds for attempt in record.attempts)


def forget(store: Store, is_faulty: Callable[[Attempt], bool]) -> int:
    """Sets records with faulty attempts aside, whole, and keeps their other attempts. Returns how many."""
    forgotten = 0
    for name, record in list(store.records.items()):
        kept = tuple(attempt for attempt in record.attempts if not is_faulty(attempt))
        if len(kept) == len(record.attempts):
            continue
        if kept:
            store.write(f"{name}-kept", Record(kept))
        store.set_aside(FORGOTTEN, name)
        forgotten += len(record.attempts) - len(kept)
    return forgotten


def export(config: Config, store: Store, archive: Path) -> int:
    """Writes a .tar.gz whose bytes depend only on its contents. Returns the number of files."""
    files = {"config.yaml": json.dumps(config.source, indent=2).encode() + b"\n"}
    files["results/store/FORMAT"] = (store.root / "FORMAT").read_bytes()
    files |= {
        f"results/store/records/{store.path(name).name}": r.to_bytes() for name, r in store.records.items()
    }
    for folder in ("tables", "witnesses", "report"):
        paths = (path for path in (config.results / folder).glob("[!.]*") if path.is_file())
        files |= {f"results/{folder}/{path.name}": path.read_bytes() for path in paths}
    sums = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in sorted(files.items()))
    files["SHA256SUMS"] = "".join(sums).encode()
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as tar:
        for name, content in sorted(files.items()):
            entry = tarfile.TarInfo(f"smallunsat-results/{name}")
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))
    write_atomically(archive, gzip.compress(buffer.getvalue(), mtime=0))
    return len(files)
