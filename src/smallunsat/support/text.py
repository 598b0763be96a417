"""Reads the text that users give us, from a file that may be packed and may be in any form of Unicode."""

import io
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, BinaryIO

from smallunsat.support.errors import InputError

MAX_INPUT_BYTES = 64 * 1024**2


def display_name(source: str | Path) -> str:
    """What a message calls a file."""
    return "standard input" if str(source) == "-" else str(source)


def read_text(
    source: str | Path, limit: int = MAX_INPUT_BYTES, stream: IO[bytes] | IO[str] | None = None
) -> str:
    """The text of a file, or of standard input for `-`: unpacked, decoded, lines ending in LF.

    `stream` is the source, if that is open already. Bytes that are not Unicode, such as a name in a comment
    from an older editor, become U+FFFD.
    """
    name = display_name(source)
    with _errors_naming(name):
        data = _first_bytes(source, stream, limit + 1)
        if len(data) <= limit:
            data = _unpacked(io.BytesIO(data)).read(limit + 1)
    if len(data) > limit:
        raise InputError(f"{name}: larger than the limit of {limit // 1024**2} MB")
    return _decoded(io.BytesIO(data), data).read()


def text_pieces(file: str, length: int) -> Iterator[str]:
    """The text that `read_text` gives, in pieces of that length, for a file that need not fit in memory."""
    with _errors_naming(file), open(file, "rb") as packed, _unpacked(packed) as stream:
        start = stream.read(4)
        stream.seek(0)
        yield from iter(partial(_decoded(stream, start).read, length), "")


def _unpacked(stream: BinaryIO) -> BinaryIO:
    from xopen import xopen  # most workers read no such file, and start sooner without it

    return xopen(stream, "rb", threads=0)


def _decoded(stream: BinaryIO, start: bytes) -> IO[str]:
    # Our formats start with an ASCII character, as JSON does. So its rule holds, however short the file is.
    return io.TextIOWrapper(stream, json.detect_encoding(start), errors="replace")


@contextmanager
def _errors_naming(name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # each packer has a class of its own for a damaged file
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _first_bytes(source: str | Path, stream: IO[bytes] | IO[str] | None, count: int) -> bytes:
    if stream is not None:
        content = stream.read(count)
        return content.encode(errors="replace") if isinstance(content, str) else content
    if str(source) == "-":
        return sys.stdin.buffer.read(count)
    with open(source, "rb") as file:
        return file.read(count)
