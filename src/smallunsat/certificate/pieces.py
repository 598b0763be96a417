"""A certificate as a folder of pieces, and the checker's receipts for them.

A piece is some records, packed. Every file is named by its content, so work that is done twice does no harm.
"""

import gzip
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path

from smallunsat.certificate.building import fingerprint
from smallunsat.support.errors import EngineError
from smallunsat.support.files import patiently, write_atomically

# Higher levels cost more time than the search, and save little.
PACKING_LEVEL = 3


def packed(content: bytes) -> bytes:
    """Packed parts can be joined, and then unpack as one."""
    return gzip.compress(content, PACKING_LEVEL, mtime=0)


class Pieces:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def add(self, records: bytes) -> None:
        if records:
            self._write("", packed(records), "piece")

    def add_receipt(self, piece: Path, receipt: bytes) -> None:
        self._write(f"{piece.stem}.{fingerprint()}.", packed(receipt), "receipt")

    def paths(self) -> list[Path]:
        return [self.folder / name for name in self._names(".piece")]

    def receipts(self) -> dict[str, Path]:
        """By the stem of their piece. Those of another checker do not count."""
        names = (name for name in self._names(".receipt") if f".{fingerprint()}." in name)
        return {name.partition(".")[0]: self.folder / name for name in names}

    def _names(self, suffix: str) -> Iterator[str]:
        names = patiently(lambda: os.listdir(self.folder)) if self.folder.exists() else []
        return (name for name in sorted(names) if name.endswith(suffix) and name[0] != ".")

    def _write(self, prefix: str, content: bytes, suffix: str) -> None:
        write_atomically(self.folder / f"{prefix}{_digest(content)}.{suffix}", content, durable=True)


def unpacked(path: Path) -> bytes:
    """The content of a piece or a receipt."""
    content = patiently(path.read_bytes)
    if _digest(content) != path.name.split(".")[-2]:
        raise EngineError(f"{path} is damaged: its content does not match its name")
    return gzip.decompress(content)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
