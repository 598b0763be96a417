"""The user's folder for files that can be made again."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path


def shared_cache() -> Path:
    """The cache in the user's home folder. It lasts, but it may be missing or read-only."""
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "smallunsat"


def cache_folder() -> Path:
    """A cache that can be written: the shared one, or else one that ends with this process."""
    return shared_cache() if _can_write(shared_cache()) else _private_cache()


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@cache
def _private_cache() -> Path:
    """A cache that ends with this process, for a node that cannot write to the home folder."""
    folder = tempfile.mkdtemp(prefix="smallunsat-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
