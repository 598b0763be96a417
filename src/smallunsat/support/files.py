"""Writes files whole or not at all, and rides out the errors of a shared file system."""

import errno
import os
import shutil
import stat
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from smallunsat.paths import TEMPLATE

# What NFS, Lustre and GPFS answer while a server is away, or after another host has replaced a file.
_PASSING_ERRORS = (errno.ESTALE, errno.EIO, errno.ETIMEDOUT, errno.ENOTCONN, errno.ESHUTDOWN, errno.EAGAIN)
_FULL_DISK_ERRORS = (errno.ENOSPC, errno.EDQUOT)
# Only a person can mend these.
_LASTING_ERRORS = (errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOTDIR, errno.EEXIST)
# In an editable install, the examples lie outside the package's own folder.
_PACKAGE_FOLDERS = (TEMPLATE.parent.resolve(), (TEMPLATE / "examples").resolve())
_PAUSES = (0.01, 0.1, 0.5, 1, 2, 4)
_Result = TypeVar("_Result")


def may_pass(error: Exception) -> bool:
    """Whether an error is a shared file system's passing trouble, which is worth waiting out."""
    return isinstance(error, OSError) and error.errno in _PASSING_ERRORS


def will_last(error: Exception) -> bool:
    """Whether an error says that a place cannot be written, however long one waits."""
    return isinstance(error, OSError) and error.errno in _LASTING_ERRORS


def patiently(access: Callable[[], _Result]) -> _Result:
    """Calls `access`, and tries again for some seconds while its errors may pass."""
    for pause in _PAUSES:
        try:
            return access()
        except OSError as error:
            if not may_pass(error):
                raise
        time.sleep(pause)
    return access()


def persistently(write: Callable[[], _Result], seconds: float) -> _Result:
    """Tries a last save again for so long, while the disk is full or the file system does not answer."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return write()
        except OSError as error:
            if not (may_pass(error) or error.errno in _FULL_DISK_ERRORS) or time.monotonic() > deadline:
                raise
        time.sleep(1)


def refuse_package(path: Path) -> None:
    """Keeps a write out of the installed package and its shipped results, whatever link leads there."""
    place = Path(os.path.realpath(path))
    if any(place.is_relative_to(folder) for folder in _PACKAGE_FOLDERS):
        words = "it is part of the installed package, which is never changed; work on a copy"
        raise PermissionError(errno.EACCES, words, str(path))


def try_writing(folder: Path) -> None:
    """Makes the folder, and raises an OSError that names it if no file can be made there."""
    refuse_package(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        number = errno.ENOTDIR if error.errno == errno.EEXIST else error.errno
        raise OSError(number, os.strerror(number or errno.EIO), str(folder)) from None


def why_unwritable(folder: Path) -> str | None:
    """Makes the folder, and says why no file can be made in it. An error that may pass is no reason."""
    try:
        try_writing(folder)
    except OSError as error:
        return None if may_pass(error) else error.strerror
    return None


def is_standard_output(path: Path) -> bool:
    """Whether output to this path would mix with what is printed."""
    try:
        return os.path.samestat(path.stat(), os.fstat(1))
    except OSError:
        return False


def write_durably(path: Path, content: str | bytes) -> None:
    """Writes a file of the store. It always takes the name by rename, so a linked copy is left alone."""
    patiently(lambda: _write(durable_draft_of(path), path, content))


@contextmanager
def durable_draft_of(path: Path) -> Iterator[BinaryIO]:
    """A stream for a file of the store that is too large for `write_durably`."""
    refuse_package(path.parent)
    with _errors_naming(path), _renamed_into(path, durable=True) as stream:
        yield stream


def write_atomically(path: Path, content: str | bytes) -> None:
    """Writes output as `draft_of` does, and rides out a shared file system's errors."""
    patiently(lambda: _write(draft_of(path), path, content))


def _write(draft: AbstractContextManager[BinaryIO], path: Path, content: str | bytes) -> None:
    with _errors_naming(path), draft as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def draft_of(path: Path, durable: bool = False) -> Iterator[BinaryIO]:
    """A stream whose content goes where the name leads, if the block ends without an exception.

    Links are followed, and a file keeps its permissions. Readers of an ordinary file see the old content or
    the new, also on NFS and when the disk is full. A device or a pipe gets the content as it comes.
    """
    refuse_package(path)
    with _errors_naming(path), _destination(path, durable) as stream:
        yield stream


def _destination(path: Path, durable: bool) -> AbstractContextManager[BinaryIO]:
    """Chooses the safest way of writing that this kind of file allows."""
    try:
        facts = path.stat()
    except FileNotFoundError:
        return _renamed_into(path.resolve() if path.is_symlink() else path, durable)
    if not stat.S_ISREG(facts.st_mode):
        return open(path, "wb")
    if _can_be_replaced(path, facts):
        return _renamed_into(path.resolve(), durable, like=facts)
    return _copied_into(path)


def _can_be_replaced(path: Path, facts: os.stat_result) -> bool:
    """Whether a new file under this name is as good as writing to the one that is there."""
    is_protected = not facts.st_mode & stat.S_IWUSR
    is_shared = facts.st_nlink != 1 or (facts.st_uid != os.geteuid() and os.access(path, os.W_OK))
    if is_protected or is_shared or _names_a_descriptor(path):
        return False
    return os.access(path.resolve().parent, os.W_OK)


def _names_a_descriptor(path: Path) -> bool:
    """Whether the path leads to an open file, as /dev/stdout does. Its holder would not see a new one."""
    if not path.is_symlink():
        return False
    return path.parent.resolve().is_relative_to("/proc") or _names_a_descriptor(path.parent / path.readlink())


@contextmanager
def _renamed_into(path: Path, durable: bool, like: os.stat_result | None = None) -> Iterator[BinaryIO]:
    """Writes a hidden file, and renames it at the end. It gets the permissions of `like`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.tmp")
    try:
        with open(draft, "wb") as stream:
            if like:
                # Some file systems have no permissions, and a user may have left the file's group.
                with suppress(OSError):
                    os.fchmod(stream.fileno(), stat.S_IMODE(like.st_mode))
                    os.fchown(stream.fileno(), -1, like.st_gid)
            yield stream
            if durable:
                stream.flush()
                os.fsync(stream.fileno())
        draft.replace(path)
    except BaseException as error:
        with suppress(OSError):
            draft.unlink()
        if isinstance(error, OSError) and error.filename == str(draft):
            raise OSError(error.errno, error.strerror) from None
        raise


@contextmanager
def _copied_into(path: Path) -> Iterator[BinaryIO]:
    """Writes a temporary file, and copies it into the existing one at the end.

    The file is opened first, so that a refusal comes before the work.
    """
    with open(os.open(path, os.O_WRONLY), "wb") as target, tempfile.TemporaryFile() as draft:
        yield draft
        draft.seek(0)
        target.truncate()
        shutil.copyfileobj(draft, target)


@contextmanager
def _errors_naming(path: Path) -> Iterator[None]:
    """Gives the path to each OSError that names no file."""
    try:
        yield
    except OSError as error:
        if error.filename is not None:
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None
