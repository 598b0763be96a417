"""Reads the text that users give us, from a file that may be packed and may be in any form of Unicode."""

import io
import json
import sys
from pathlib import Path
from typing import IO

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
    from xopen import xopen  # a worker reads no such file, and starts sooner without it

    name = display_name(source)
    try:
        data = _first_bytes(source, stream, limit + 1)
        if len(data) <= limit:
            data = xopen(io.BytesIO(data), "rb", threads=0).read(limit + 1)
    except MemoryError:
        raise
    except Exception as error:  # each packer has a class of its own for a damaged file
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit:
        raise InputError(f"{name}: larger than the limit of {limit // 1024**2} MB")
    # Our formats start with an ASCII character, as JSON does. So its rule holds, however short the file is.
    return io.TextIOWrapper(io.BytesIO(data), json.detect_encoding(data), errors="replace").read()


def _first_bytes(source: str | Path, stream: IO[bytes] | IO[str] | None, count: int) -> bytes:
    if stream is not None:
        content = stream.read(count)
        return content.encode(errors="replace") if isinstance(content, str) else content
    if str(source) == "-":
        return sys.stdin.buffer.read(count)
    with open(source, "rb") as file:
        return file.read(count)
