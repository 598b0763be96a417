"""Reading text in whatever form users saved it, and writing files whole or not at all."""

import bz2
import codecs
import errno
import gzip
import io
import lzma
import os
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeVar

from smallunsat.support.errors import InputError

MAX_INPUT_BYTES = 64 * 1024**2
# What NFS, Lustre and GPFS answer while a server is away, or after another host has replaced a file.
_PASSING_ERRORS = (errno.ESTALE, errno.EIO, errno.ETIMEDOUT, errno.ENOTCONN, errno.ESHUTDOWN, errno.EAGAIN)
_PAUSES = (0.01, 0.1, 0.5, 1, 2, 4)
_Result = TypeVar("_Result")

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def display_name(source: str | Path) -> str:
    return "standard input" if str(source) == "-" else str(source)


def read_text(source: str | Path, limit: int = MAX_INPUT_BYTES, stream: BinaryIO | None = None) -> str:
    """The text of a file, or of standard input for `-`: unpacked, decoded, lines ending in LF.

    `stream` is the source, if that is open already.
    """
    name = display_name(source)
    try:
        if stream or str(source) == "-":
            data = (stream or sys.stdin.buffer).read(limit + 1)
        else:
            with open(source, "rb") as stream:
                data = stream.read(limit + 1)
        if len(data) <= limit:
            data = _unpack(data, limit)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit:
        raise InputError(f"{name}: larger than the limit of {limit // 1024**2} MB")
    text = data.decode(_encoding(data), errors="replace").lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unpack(data: bytes, limit: int) -> bytes:
    for mark, packer in ((b"\x1f\x8b", gzip), (b"\xfd7zXZ", lzma), (b"BZh", bz2)):
        if data.startswith(mark):
            return bytes(packer.open(io.BytesIO(data)).read(limit + 1))
    return data


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Both formats start with an ASCII character, which gives unmarked UTF-16 away.
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def may_pass(error: Exception) -> bool:
    return isinstance(error, OSError) and error.errno in _PASSING_ERRORS


def patiently(access: Callable[[], _Result]) -> _Result:
    """Rides out a shared file system's errors for some seconds."""
    for pause in _PAUSES:
        try:
            return access()
        except OSError as error:
            if not may_pass(error):
                raise
        time.sleep(pause)
    return access()


def why_unwritable(folder: Path) -> str | None:
    """Makes the folder, and tries it. An error that may pass is no reason."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return (
            None if may_pass(error) else "Not a directory" if error.errno == errno.EEXIST else error.strerror
        )
    return None


def write_atomically(path: Path, content: str | bytes, durable: bool = False) -> None:
    """Readers see the old file or the new one, also on NFS and when the disk is full."""
    patiently(lambda: _write(path, content, durable))


def _write(path: Path, content: str | bytes, durable: bool) -> None:
    with draft_of(path, durable) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def draft_of(path: Path, durable: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the path's place if the block ends without an exception."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")
    try:
        with open(draft, "wb") as stream:
            yield stream
            if durable:
                stream.flush()
                os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        if error.filename not in (None, str(draft)):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
