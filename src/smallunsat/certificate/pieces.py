"""A certificate as a folder of pieces, and the checker's receipts for them.

A piece is a heading and some records, packed. Every file is named by its content, so work that is done twice
does no harm.
"""

import gzip
import os
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from smallunsat.certificate.building import fingerprint
from smallunsat.certificate.claim import FIRST_LINE, HEADING_LINES
from smallunsat.certificate.legacy import receipt_fingerprints
from smallunsat.search.files import DAMAGED, base_of, digest_of, named_digest
from smallunsat.support.errors import EngineError
from smallunsat.support.files import patiently, write_durably

# Higher levels cost more time than the search, and save little.
PACKING_LEVEL = 3
PIECE = ".piece"
RECEIPT = ".receipt"


def packed(content: bytes) -> bytes:
    """Packs with gzip. Packed parts can be joined, and then unpack as one."""
    return gzip.compress(content, PACKING_LEVEL, mtime=0)


class Pieces:
    """The folder of one certificate. `written` names the files that were added through this object."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.written: list[str] = []

    def add(self, records: bytes) -> None:
        if records:
            self._write("", packed(records), PIECE)

    def add_receipt(self, piece: Path, receipt: bytes) -> None:
        self._write(f"{piece.stem}.{fingerprint()}.", packed(receipt), RECEIPT)

    def paths(self) -> list[Path]:
        return [self.folder / name for name in self._names(PIECE)]

    def receipts(self) -> dict[str, Path]:
        """The receipts by the stem of their piece, but for those of an unlike checker or a lost piece."""
        pieces = set(self._names(PIECE))
        names = (
            name
            for name in self._names(RECEIPT)
            if checker_of(name) in receipt_fingerprints() and piece_of(name) in pieces
        )
        return {base_of(name): self.folder / name for name in names}

    def by_heading(self) -> dict[bytes, list[Path]]:
        """The pieces by their heading, the largest group first. Those without one are left out."""
        groups: dict[bytes, list[Path]] = {}
        for path in self.paths():
            groups.setdefault(heading_of(path), []).append(path)
        groups.pop(b"", None)
        return dict(sorted(groups.items(), key=lambda group: -len(group[1])))

    def lost(self) -> list[Path]:
        """The pieces that a receipt speaks of, and that are not there."""
        names = set(map(piece_of, self._names(RECEIPT))) - set(self._names(PIECE))
        return [self.folder / name for name in sorted(names)]

    def _names(self, suffix: str) -> Iterator[str]:
        names = patiently(lambda: os.listdir(self.folder)) if self.folder.exists() else []
        return (name for name in sorted(names) if name.endswith(suffix) and name[0] != ".")

    def _write(self, prefix: str, content: bytes, suffix: str) -> None:
        write_durably(path := self.folder / f"{prefix}{digest_of(content)}{suffix}", content)
        self.written.append(path.name)


def piece_of(name: str) -> str:
    """The piece that a file is, or is the receipt of."""
    return base_of(name) + PIECE


def checker_of(name: str) -> str:
    """The fingerprint of the checker that wrote a file, if that is a receipt."""
    return name.split(".")[1] if name.endswith(RECEIPT) else ""


def unpacked(path: Path) -> bytes:
    """The content of a piece or a receipt."""
    if digest_of(content := patiently(path.read_bytes)) != named_digest(path):
        raise EngineError(f"{path} {DAMAGED}")
    return gzip.decompress(content)


def heading_of(piece: Path) -> bytes:
    """The first lines of a piece, which say what it belongs to. Empty for a piece of format 1."""

    def read() -> bytes:
        with gzip.open(piece) as stream:
            is_headed = stream.read(len(FIRST_LINE)) == FIRST_LINE
            return FIRST_LINE + b"".join(islice(stream, HEADING_LINES - 1)) if is_headed else b""

    try:
        return patiently(read)
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise EngineError(f"{piece} {DAMAGED}") from None
