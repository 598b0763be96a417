"""A pack: one file that holds the records of many ended jobs, byte for byte (docs/store.md).

It is a row of gzip members, so `zcat` prints it. Each member has a line with a record's name, and then the
record. The last has only their number. So a damaged byte costs one record, and a cut pack is noticed.
"""

import errno
import gzip
import hashlib
import json
import os
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from smallunsat.support.errors import InputError
from smallunsat.support.files import durable_draft_of, patiently

FOLDER = "packs"
SUFFIX = ".jsonl.gz"
# The first format of the store that has packs.
PACKED_FORMAT = 4
_GZIP_START = b"\x1f\x8b\x08"
_CHUNK = 4096


class Member(NamedTuple):
    """The place of one record in a pack."""

    pack: Path
    name: str
    offset: int
    size: int

    def read(self) -> bytes:
        """The record, as its own file had it."""
        heading = _heading(self.name)
        try:
            content = gzip.decompress(patiently(self._packed))
        except (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error):
            content = b""
        if not content.startswith(heading):
            raise InputError(f"{self.pack} has changed while it was being read; run the command again")
        return content.removeprefix(heading)

    def _packed(self) -> bytes:
        with open(self.pack, "rb", buffering=0) as file:
            return os.pread(file.fileno(), self.size, self.offset)


class Scan:
    """Goes through a pack, and yields each sound member with its record. `is_whole` is known at the end."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._data = patiently(path.read_bytes)
        self.digest = hashlib.sha256(self._data).hexdigest()
        self.is_whole = False

    def __iter__(self) -> Iterator[tuple[Member, bytes]]:
        offset = 0
        count = 0
        has_gaps = False
        while 0 <= offset < len(self._data):
            try:
                content, size = self._member_at(offset)
                line, _, record = content.partition(b"\n")
                name = json.loads(line)["record"] if record else ""
            except (zlib.error, ValueError, LookupError, TypeError):
                has_gaps = True
                offset = self._data.find(_GZIP_START, offset + 1)
                continue
            if _is_file_name(name):
                count += 1
                yield Member(self._path, name, offset, size), record
            offset += size
            if offset == len(self._data):
                self.is_whole = content == _ending(count) and not has_gaps

    def _member_at(self, offset: int) -> tuple[bytes, int]:
        """The content of the gzip member that starts here, and its packed size."""
        unpacker = zlib.decompressobj(wbits=31)
        parts = []
        for start in range(offset, len(self._data), _CHUNK):
            chunk = self._data[start : start + _CHUNK]
            parts.append(unpacker.decompress(chunk))
            if unpacker.eof:
                return b"".join(parts), start + len(chunk) - len(unpacker.unused_data) - offset
        raise ValueError("it is cut short")


def packs_in(root: Path) -> list[Path]:
    """The packs of a store, the oldest first."""
    try:
        names = patiently(lambda: os.listdir(root / FOLDER))
    except FileNotFoundError:
        return []
    return [root / FOLDER / name for name in sorted(names) if name.endswith(SUFFIX) and name[0] != "."]


def new_pack_path(root: Path) -> Path:
    """A name that sorts after those of the store's packs, and that no other store has."""
    numbers = (path.name.partition("-")[0] for path in packs_in(root))
    last = max((int(number) for number in numbers if number.isdecimal()), default=0)
    return root / FOLDER / f"{last + 1:06}-{os.urandom(4).hex()}{SUFFIX}"


def write_pack(path: Path, records: Iterable[tuple[str, bytes]]) -> None:
    """Writes a pack whole or not at all. It is on the disk, under its name, before this returns."""
    count = 0
    with durable_draft_of(path) as stream:
        for name, content in records:
            stream.write(gzip.compress(_heading(name) + content, compresslevel=6, mtime=0))
            count += 1
        stream.write(gzip.compress(_ending(count), mtime=0))
    sync_folder(path.parent)
    sync_folder(path.parent.parent)


def sync_folder(folder: Path) -> None:
    """Makes the names in a folder outlast a power cut."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # some file systems have no such call for folders
            raise
    finally:
        os.close(descriptor)


def digest_of(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _heading(name: str) -> bytes:
    return b'{"record":%b}\n' % json.dumps(name).encode()


def _ending(count: int) -> bytes:
    return b'{"records":%d}\n' % count


def _is_file_name(name: object) -> bool:
    """`merge` and `export` make files of these names, so a name must not lead anywhere else."""
    return isinstance(name, str) and name[:1] not in ("", ".") and "/" not in name and "\0" not in name
