"""Spells paths as the user does, for the nodes and the scheduler.

Sites often reach one folder through a link whose target differs from host to host. The system reports the
working folder with all links resolved, and only the shell's `PWD` keeps the way by which the user came.
"""

import os
import sys
from pathlib import Path


def as_given(path: Path) -> Path:
    """An absolute path. One that is absolute already stays as it is."""
    return path if path.is_absolute() else _through_links(Path.cwd()) / path


def interpreter() -> Path:
    """This Python. Its path has lost its links if it was started, or installed, by a relative one."""
    return _through_links(Path(sys.executable))


def _through_links(path: Path) -> Path:
    """The same place, reached by way of `PWD` or the nearest folder above it that holds the place."""
    way = Path(os.environ.get("PWD", ""))
    if not way.is_absolute():
        return path
    for folder in (way, *way.parents):
        target = os.path.realpath(folder)
        if path.is_relative_to(target) and os.path.isdir(folder):
            return folder / path.relative_to(target)
    return path
