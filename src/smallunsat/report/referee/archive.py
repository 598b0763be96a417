"""The archive for publication."""

import gzip
import hashlib
import io
import json
import tarfile
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from smallunsat.campaign.config.settings import Config
from smallunsat.problems import listing
from smallunsat.store.store import Store
from smallunsat.store.transfer import forgotten_records
from smallunsat.support.files import draft_of
from smallunsat.support.watch import Watch

# A name in the archive, and its content or a file that holds it.
Member = tuple[str, bytes | Path]


def export(config: Config, store: Store, archive: Path, further: Iterable[Member] = ()) -> int:
    """Writes a .tar.gz whose bytes depend only on its contents. Returns the number of files.

    The `further` files go in as well, each in the place of any other of its name.
    """
    sums: dict[str, str] = {}
    with (
        draft_of(archive, durable=True) as stream,
        gzip.GzipFile("", "wb", fileobj=stream, mtime=0) as packed,
        tarfile.open(fileobj=packed, mode="w") as tar,
        Watch("Packing") as watch,
    ):
        for name, content in chain(further, _contents(config, store)):
            if name not in sums:
                watch.show(name)
                sums[name] = _add(tar, name, content)
        _add(tar, "SHA256SUMS", "".join(f"{digest}  {name}\n" for name, digest in sums.items()).encode())
    return len(sums) + 1


def _contents(config: Config, store: Store) -> Iterator[Member]:
    """The config, the store and the generated files."""
    # In the archive, the results lie beside the config, wherever they were before.
    source = {key: value for key, value in config.source.items() if key != "results"}
    yield "config.yaml", json.dumps(source, indent=2).encode() + b"\n"
    yield (
        "results/store/FORMAT",
        b"%d\n" % max((each.format(store.client) for each in store.records.values()), default=1),
    )
    for name, record in sorted(store.records.items()):
        yield f"results/store/records/{store.path(name).name}", record.to_bytes(store.client)
    # What was forgotten goes along, or a merge into the unpacked store would bring it back.
    for path in (*forgotten_records(store), *sorted(store.audit.in_use)):
        yield f"results/store/{path.relative_to(store.root)}", path
    folders = ("tables", "witnesses", "report", listing.FOLDER)
    for pattern in ("index.md", "*.tex", *(f"{folder}/**/[!.]*" for folder in folders)):
        for path in sorted(filter(Path.is_file, config.results.glob(pattern))):
            yield f"results/{path.relative_to(config.results)}", path


def _add(tar: tarfile.TarFile, name: str, content: bytes | Path) -> str:
    """Adds a file to the archive, and returns its SHA-256."""
    with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
        entry = tarfile.TarInfo(f"smallunsat-results/{name}")
        entry.size = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        tar.addfile(entry, stream)
    return digest
