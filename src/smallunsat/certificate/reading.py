"""A certificate as a stream of bytes, from a file or from a folder of pieces."""

import gzip
import os
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from io import BufferedReader
from pathlib import Path
from types import SimpleNamespace

from smallunsat.certificate.checker import RejectionError
from smallunsat.certificate.claim import FIRST_LINE
from smallunsat.certificate.pieces import Pieces, unpacked
from smallunsat.search.files import DAMAGED, is_intact
from smallunsat.support.errors import InputError
from smallunsat.support.watch import Watch

_CHUNK_BYTES = 1 << 16
_REDO = "Merge a whole copy of the store, or run its campaign again."
_FREE_BYTES = 1 << 20
_MOST_RATIO = 100


def opened(source: str | Path) -> BufferedReader:
    """Opens a file, or standard input for `-`."""
    is_piped = str(source) == "-"
    try:
        return open(sys.stdin.fileno() if is_piped else source, "rb", closefd=not is_piped)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None


def is_certificate(stream: BufferedReader) -> bool:
    """Does the stream start like a certificate of any format? It is not read on, as it may be a pipe."""
    start = stream.peek(_CHUNK_BYTES)
    words = FIRST_LINE[:-2]
    with suppress(zlib.error):
        start = zlib.decompressobj(zlib.MAX_WBITS + 16).decompress(start, len(words))
    return start.startswith(words)


def chunks_of(stream: BufferedReader, watch: Watch) -> Iterator[bytes]:
    """The certificate, unpacked if it is packed."""
    size = os.fstat(stream.fileno()).st_size
    taken = 0
    given = 0

    def read(count: int) -> bytes:
        nonlocal taken
        watch.check()
        if max(taken, given) > _FREE_BYTES + _MOST_RATIO * min(taken, given):
            raise RejectionError("its packing is out of all proportion to its content")
        block = stream.read(count)
        taken += len(block)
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


def groups_in(folder: Path, watch: Watch) -> dict[bytes, list[Path]]:
    """The pieces by their heading, once all are seen to be whole. Empty if all are of format 1."""
    pieces = Pieces(folder)
    if not (paths := pieces.paths()):
        raise InputError(f"{folder}: holds no piece of a certificate")
    if lost := pieces.lost():
        raise InputError(f"{lost[0]} is lost. {_REDO}")
    for number, path in enumerate(paths, 1):
        watch.check(progress=f"reading piece {number} of {len(paths)}")
        if not is_intact(path):
            raise InputError(f"{path} {DAMAGED}. {_REDO}")
    return pieces.by_heading()


def joined(heading: bytes, pieces: Sequence[Path], watch: Watch) -> Iterator[bytes]:
    """The certificate that these pieces make up, in chunks."""
    yield heading
    for number, piece in enumerate(pieces, 1):
        watch.check(progress=f"piece {number} of {len(pieces)}")
        yield unpacked(piece).removeprefix(heading)
