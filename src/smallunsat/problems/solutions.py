"""The files in which jobs keep solutions: lines of text, packed, and named by their content.

A cube counts as closed only once its solutions are in such a file. A cube that was stopped half-way is
searched again, so the files of a case may hold a solution twice. listing.py removes the copies.
"""

import gzip
import time
from collections.abc import Iterator
from pathlib import Path

from smallunsat.search.files import digest_of
from smallunsat.support.files import write_durably

SUFFIX = ".solutions"
_MOST_UNSAVED_BYTES = 8 * 1024**2
# Solutions are saved after so many seconds at first, and later after this share of the time so far.
_FIRST_SECONDS = 2.0
_SHARE = 1 / 4


class SolutionWriter:
    """Collects solutions, and saves them in few files. None waits for longer than `patience` seconds."""

    def __init__(self, folder: Path, patience: float) -> None:
        self._folder = folder
        self._patience = patience
        self._unsaved = bytearray()
        self._began = time.monotonic()
        self._saved_at = self._began
        self.written: list[str] = []

    @property
    def has_unsaved(self) -> bool:
        return bool(self._unsaved)

    def add(self, line: str) -> None:
        self._unsaved += f"{line}\n".encode()
        if len(self._unsaved) > _MOST_UNSAVED_BYTES:
            self.save()

    def save_if_due(self) -> None:
        now = time.monotonic()
        if now - self._saved_at >= min(self._patience, max(_FIRST_SECONDS, _SHARE * (now - self._began))):
            self.save()

    def save(self) -> None:
        if self._unsaved:
            content = gzip.compress(self._unsaved, compresslevel=2, mtime=0)
            name = digest_of(content) + SUFFIX
            write_durably(self._folder / name, content)
            self.written.append(name)
            self._unsaved.clear()
        self._saved_at = time.monotonic()


def solutions_in(path: Path) -> Iterator[bytes]:
    """The lines of a file, each with its end."""
    with gzip.open(path) as stream:
        yield from stream
