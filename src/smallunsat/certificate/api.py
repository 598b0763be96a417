"""Writing a certificate as one file, and checking one."""

import gzip
import os
import sys
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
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
from smallunsat.certificate.pieces import Pieces, packed
from smallunsat.certificate.writing import Writer
from smallunsat.engines.cubes import WHOLE, Position
from smallunsat.formula.cnf import Formula
from smallunsat.support import values
from smallunsat.support.errors import InputError, TimeLimitError
from smallunsat.support.files import display_name
from smallunsat.support.meter import Meter

_CHUNK_BYTES = 1 << 16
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
) -> Certification:
    """Writes a certificate that no formula of the family has at most m clauses, or finds a smallest one.

    With `pieces`, a campaign's folder for this claim, it joins those instead of searching.
    """
    claim = Claim.of(family, values.whole("m", m), stairway)
    target = values.path("output", output)
    with _Clock(f"Certifying {claim}", timeout) as clock, _draft_of(target) as (draft, publish):
        if pieces is not None:
            _join(claim, Pieces(values.path("pieces", pieces)), draft, clock)
        elif counterexample := _smaller_counterexample(claim, clock) or _write(claim, draft, clock):
            return Certification(counterexample)
        publish()
    return Certification(None)


def check(certificate: str | Path, *, timeout: float | str | timedelta | None = None) -> Check:
    """Runs the verified checker on a file, or on standard input for `-`. It is built on first use."""
    certificate = values.path("certificate", certificate)
    name = display_name(certificate)
    with _Clock(f"Checking {name}", timeout) as clock, _opened(certificate) as stream:
        try:
            size = os.fstat(stream.fileno()).st_size
            chunks = _chunks(stream, size, clock)
            first = next(chunks, b"")
            if not first.startswith(FIRST_LINE):
                raise InputError(
                    f"{name}: not a certificate: it does not start with '{FIRST_LINE.decode().strip()}'"
                )
            clock.text = "building the checker, once"
            claim, words = Checker(clock.pulse).prove("certificate", chain([first], chunks), size)
        except RejectionError as reason:
            return Check(False, str(reason))
    return Check(True, words, claim.family.name, claim.family.stairway, claim.m)


class _Clock(Meter):
    """Shows progress, and keeps the time limit."""

    def __init__(self, label: str, timeout: object) -> None:
        super().__init__(label)
        self.text, self._task = "", label
        seconds = values.seconds("timeout", timeout)
        self._deadline = time.monotonic() + (float("inf") if seconds is None else seconds)

    def pulse(self) -> None:
        if time.monotonic() >= self._deadline:
            raise TimeLimitError(f"{self._task}: the time ran out, and nothing is decided")
        self.show(self.text)


@contextmanager
def _draft_of(path: Path) -> Iterator[tuple[BinaryIO, Callable[[], None]]]:
    """A file to write to, and a function that makes it take the path's place."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is there already, and is no regular file")
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.urandom(4).hex()}.tmp")

    def publish() -> None:
        stream.flush()
        os.fsync(stream.fileno())
        draft.replace(target)

    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(draft, "wb") as stream:
            yield stream, publish
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename = str(path)
        raise
    finally:
        if draft.exists():
            draft.unlink()


def _smaller_counterexample(claim: Claim, clock: _Clock) -> Formula | None:
    """Far above the smallest size, the search could take years to meet a formula."""

    def go_on(position: Position, records: bytes) -> bool:
        clock.pulse()
        return True

    for m in range(1, claim.m):
        clock.text = f"looking for a formula with {m} clauses"
        if found := Writer(replace(claim, m=m), clock.pulse).write(WHOLE, go_on):
            return found
    return None


def _write(claim: Claim, draft: BinaryIO, clock: _Clock) -> Formula | None:
    def keep(position: Position, records: bytes) -> bool:
        draft.write(packed(records))
        clock.text = f"{draft.tell() / 1e6:.1f} MB written"
        clock.pulse()
        return True

    writer = Writer(claim, clock.pulse)
    draft.write(packed(writer.heading))
    return writer.write(WHOLE, keep)


def _join(claim: Claim, pieces: Pieces, draft: BinaryIO, clock: _Clock) -> None:
    if not (paths := pieces.paths()):
        raise InputError(f"{pieces.folder}: holds no piece of a certificate")
    draft.write(packed(Writer(claim, clock.pulse).heading))
    for number, path in enumerate(paths, 1):
        clock.text = f"piece {number} of {len(paths)}"
        clock.pulse()
        draft.write(path.read_bytes())


@contextmanager
def _opened(source: str | Path) -> Iterator[BufferedReader]:
    is_piped = str(source) == "-"
    try:
        stream = open(sys.stdin.fileno() if is_piped else source, "rb", closefd=not is_piped)  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None
    with stream:
        yield stream


def _chunks(stream: BufferedReader, size: int, clock: _Clock) -> Iterator[bytes]:
    """The certificate, unpacked if it is packed."""
    taken = given = 0

    def read(count: int) -> bytes:
        nonlocal taken
        clock.pulse()
        if max(taken, given) > _FREE_BYTES + _MOST_RATIO * min(taken, given):
            raise RejectionError("its packing is out of all proportion to its content")
        taken += len(block := stream.read(count))
        return block

    is_packed = stream.peek(1).startswith(b"\x1f")
    content = gzip.GzipFile(fileobj=SimpleNamespace(read=read)) if is_packed else stream
    try:
        while chunk := content.read(_CHUNK_BYTES):
            clock.text = f"{stream.tell() / size:.0%}" if size and stream.seekable() else ""
            given += len(chunk)
            yield chunk
    except EOFError:
        raise RejectionError("it is cut short") from None
    except (gzip.BadGzipFile, zlib.error):
        raise RejectionError("its packing is damaged") from None
