"""Checks one certificate on several cores, in the way that a campaign does.

The records are dealt into pieces. The checker writes a receipt for each piece, and then checks that the
receipts make up the proof. So a record that got lost here could cause a rejection, but never an acceptance.
"""

import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, chain, pairwise

from smallunsat.certificate.checker import Checker, RejectionError
from smallunsat.certificate.claim import Claim
from smallunsat.certificate.cutting import HEADING, records_in
from smallunsat.search.sharing import ALONE_SECONDS
from smallunsat.support.team import Team
from smallunsat.support.watch import Abandoned, Watch, insist

# So much of a certificate is in memory at a time.
BATCH_BYTES = 1 << 24
# The sizes of one core's pieces. They shrink, so that all cores finish together. They are few, as each has to
# fill the checker's tables anew.
SHARES = (0.75, 0.18, 0.07)
# Slow records lie together, so a piece takes its own from all over the batch.
_STRIDE = 1009
_READ_BYTES = 1 << 16


@dataclass(frozen=True)
class Piece:
    """Some records, and the number that each has in the certificate."""

    records: bytes
    numbers: list[int]


def prove(content: Iterable[bytes], watch: Watch, cores: int) -> tuple[Claim, str]:
    """What a certificate proves, as `Checker.prove` says it."""
    checker = Checker(watch)
    if cores == 1:
        return checker.prove("certificate", content)
    chunks = iter(content)
    start = _batch_from(chunks)
    if not (lines := HEADING.match(start)):
        return checker.prove("certificate", chain([start], chunks))
    if len(start) < BATCH_BYTES:
        with suppress(Abandoned):
            return Checker(Watch(seconds=ALONE_SECONDS, is_wanted=watch)).prove("certificate", [start])
        insist(watch)
    heading = lines[0]
    pieces = _pieces(start[len(heading) :], chunks, cores)
    with tempfile.TemporaryFile() as receipts:
        team: Team[Piece, bytes]
        with Team(cores, partial(_receipt, heading)) as team:
            for number, receipt in enumerate(team.map(pieces, watch), 1):
                watch.text = f"piece {number}"
                receipts.write(receipt)
        receipts.seek(0)
        return checker.prove("cover", chain([heading], iter(lambda: receipts.read(_READ_BYTES), b"")))


def _batch_from(chunks: Iterator[bytes]) -> bytes:
    batch = bytearray()
    for chunk in chunks:
        batch += chunk
        if len(batch) >= BATCH_BYTES:
            break
    return bytes(batch)


def _pieces(batch: bytes, chunks: Iterator[bytes], cores: int) -> Iterator[Piece]:
    """Deals out all bytes after the heading. What is no whole record makes a piece, which is rejected."""
    before = 0
    while True:
        records = list(records_in(batch))
        order = [index for first in range(_STRIDE) for index in range(first, len(records), _STRIDE)]
        shares = accumulate(share / cores for share in SHARES for _ in range(cores))
        ends = {0, len(order), *(round(share * len(order)) for share in shares)}
        for start, end in pairwise(sorted(ends)):
            own = sorted(order[start:end])
            yield Piece(b"".join(records[index] for index in own), [before + index + 1 for index in own])
        before += len(records)
        rest = batch[sum(map(len, records)) :]
        if len(rest) >= BATCH_BYTES or not (more := _batch_from(chunks)):
            break
        batch = rest + more
    if rest:
        yield Piece(rest, [before + 1])


def _receipt(heading: bytes, piece: Piece) -> bytes:
    """Checks a piece. A rejection calls a record by its number in the certificate."""
    try:
        return Checker().receipt([heading, piece.records])
    except RejectionError as reason:
        words = re.sub(r"(?<=record )\d+", lambda own: str(piece.numbers[int(own[0]) - 1]), str(reason))
        raise RejectionError(words) from None
