"""Cutting a certificate into pieces while it is on its way to the checker."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate
from pathlib import Path

from smallunsat.certificate.claim import HEADING_LINES
from smallunsat.certificate.pieces import Pieces

# Of records in a piece. The store reads each piece whole.
PIECE_BYTES = 1 << 20
HEADING = re.compile(rb"(?:[^\n]*+\n){%d}" % HEADING_LINES)


class Cutter:
    """Cuts a certificate into pieces that the store can keep.

    `pieces` are those of the last certificate that passed. Joined, they hold all its records.
    """

    def __init__(self, folder: Path) -> None:
        self._pieces = Pieces(folder)

    @property
    def pieces(self) -> list[Path]:
        return [self._pieces.folder / name for name in sorted(set(self._pieces.written))]

    def passing(self, content: Iterable[bytes]) -> Iterator[bytes]:
        """Yields the content as it is, and writes its pieces on the way.

        A malformed one is cut anywhere, as the checker rejects it.
        """
        self._pieces.written.clear()
        heading = b""
        waiting = bytearray()
        for chunk in content:
            yield chunk
            waiting += chunk
            if not heading and (lines := HEADING.match(waiting)):
                heading = bytes(lines[0])
                del waiting[: len(heading)]
            while heading and len(waiting) >= 2 * PIECE_BYTES:
                end = _end_of_piece(waiting)
                self._pieces.add(heading + waiting[:end])
                del waiting[:end]
        self._pieces.add(heading + waiting)


def records_in(content: bytes | bytearray) -> Iterator[bytes]:
    """The whole records that the content starts with."""
    end = 0
    while end < len(content) and (record := _record(content[end]).match(content, end)):
        end = record.end()
        yield record[0]


def _end_of_piece(records: bytearray) -> int:
    ends = accumulate(map(len, records_in(records)))
    return next((end for end in ends if end >= PIECE_BYTES), len(records))


@cache
def _record(clauses: int) -> re.Pattern[bytes]:
    return re.compile(rb"...(?:[\x00-\x7f]*+[\x80-\xff]){%d}" % clauses, re.DOTALL)
