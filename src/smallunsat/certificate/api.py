"""Writing a certificate as one file, and checking one."""

import gzip
import os
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import timedelta
from io import BufferedReader
from itertools import chain
from pathlib import Path
from types import SimpleNamespace
from typing import BinaryIO

from smallunsat.certificate.checker import Checker, RejectionError
from smallunsat.certificate.claim import FIRST_LINE, Claim
from smallunsat.certificate.pieces import DAMAGED, Pieces, is_whole, packed
from smallunsat.certificate.writing import Writer
from smallunsat.engines.cubes import WHOLE, Position
from smallunsat.formula.cnf import Formula
from smallunsat.support import values
from smallunsat.support.errors import InputError, TimeLimitError
from smallunsat.support.files import display_name, draft_of
from smallunsat.support.watch import Abandoned, Watch

_CHUNK_BYTES = 1 << 16
_REDO = "Merge a whole copy of the store, or run its campaign again."
_FREE_BYTES, _MOST_RATIO = 1 << 20, 100


@dataclass(frozen=True)
class Certification:
    """With a counterexample, no file is written. Otherwise the file proves nothing until it is checked."""

    counterexample: Formula | None

    @property
    def is_written(self) -> bool:
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.is_written


@dataclass(frozen=True)
class Check:
    """If it `holds`, the other fields give the claim that was checked. If not, `words` say why."""

    holds: bool
    words: str
    family: str | None = None
    stairway: tuple[int, ...] | None = None
    m: int | None = None
    restrict: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.holds


def certify(
    family: str | Sequence[int],
    *,
    m: int,
    output: str | Path,
    stairway: str | Sequence[int] | None = None,
    pieces: str | Path | None = None,
    timeout: float | str | timedelta | None = None,
    restrict: str | Sequence[str] | None = None,
) -> Certification:
    """Writes a certificate that no formula of the family has at most m clauses, or finds a smallest one.

    With `pieces`, a campaign's folder for this claim, it joins those instead of searching.
    """
    claim = Claim.of(family, values.whole("m", m), stairway, restrict)
    target = values.path("output", output)
    if target.exists() and not target.is_file():
        raise InputError(f"{target}: is there already, and is no regular file")
    try:
        with _deciding(f"Certifying {claim}", timeout) as watch, draft_of(target.resolve(), True) as draft:
            if pieces is None:
                _write(claim, draft, watch)
            else:
                _join(claim, Pieces(values.path("pieces", pieces)), draft, watch)
    except _RefutedError as refuted:
        return Certification(*refuted.args)
    return Certification(None)


def check(certificate: str | Path, *, timeout: float | str | timedelta | None = None) -> Check:
    """Runs the verified checker on a file, or on standard input for `-`. It is built on first use."""
    certificate = values.path("certificate", certificate)
    name = display_name(certificate)
    with _deciding(f"Checking {name}", timeout) as watch, _opened(certificate) as stream:
        try:
            size = os.fstat(stream.fileno()).st_size
            chunks = _chunks(stream, size, watch)
            first = next(chunks, b"")
            if not first.startswith(FIRST_LINE):
                raise InputError(
                    f"{name}: not a certificate: it does not start with '{FIRST_LINE.decode().strip()}'"
                )
            watch.text = "building the checker, once"
            claim, words = Checker(watch.check).prove("certificate", chain([first], chunks), size)
        except RejectionError as reason:
            return Check(False, str(reason))
    return Check(True, words, claim.family.name, claim.family.stairway, claim.m, claim.family.restrict)


@contextmanager
def _deciding(task: str, timeout: object) -> Iterator[Watch]:
    try:
        with Watch(task, values.seconds("timeout", timeout)) as watch:
            yield watch
    except Abandoned:
        raise TimeLimitError(f"{task}: the time ran out, and nothing is decided") from None


class _RefutedError(Exception):
    """Carries a counterexample."""


def _write(claim: Claim, draft: BinaryIO, watch: Watch) -> None:
    def keep(position: Position, records: bytes) -> bool:
        if m == claim.m:
            draft.write(packed(records))
        watch.check(progress=f"{m} clauses, {draft.tell() / 1e6:.1f} MB written")
        return True

    # Far above the smallest size, the search could take years to meet a formula.
    for m in range(1, claim.m + 1):
        writer = Writer(replace(claim, m=m), watch.check)
        if m == claim.m:
            draft.write(packed(writer.heading))
        if counterexample := writer.write(WHOLE, keep):
            raise _RefutedError(counterexample)


def _join(claim: Claim, pieces: Pieces, draft: BinaryIO, watch: Watch) -> None:
    if not (paths := pieces.paths()):
        raise InputError(f"{pieces.folder}: holds no piece of a certificate")
    for path in pieces.lost():
        raise InputError(f"{path} is lost. {_REDO}")
    draft.write(packed(Writer(claim, watch.check).heading))
    for number, path in enumerate(paths, 1):
        watch.check(progress=f"piece {number} of {len(paths)}")
        if not is_whole(path, content := path.read_bytes()):
            raise InputError(f"{path} {DAMAGED}. {_REDO}")
        draft.write(content)


def _opened(source: str | Path) -> BufferedReader:
    is_piped = str(source) == "-"
    try:
        return open(sys.stdin.fileno() if is_piped else source, "rb", closefd=not is_piped)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None


def _chunks(stream: BufferedReader, size: int, watch: Watch) -> Iterator[bytes]:
    """The certificate, unpacked if it is packed."""
    taken = given = 0

    def read(count: int) -> bytes:
        nonlocal taken
        watch.check()
        if max(taken, given) > _FREE_BYTES + _MOST_RATIO * min(taken, given):
            raise RejectionError("its packing is out of all proportion to its content")
        taken += len(block := stream.read(count))
        return block

    is_packed = stream.peek(1).startswith(b"\x1f")
    content = gzip.GzipFile(fileobj=SimpleNamespace(read=read)) if is_packed else stream
    try:
        while chunk := content.read(_CHUNK_BYTES):
            watch.text = f"{stream.tell() / size:.0%}" if size and stream.seekable() else ""
            given += len(chunk)
            yield chunk
    except EOFError:
        raise RejectionError("it is cut short") from None
    except (gzip.BadGzipFile, zlib.error):
        raise RejectionError("its packing is damaged") from None
