"""One controller per results folder."""

import fcntl
import os
import platform
from pathlib import Path
from typing import IO

from smallunsat.errors import InputError


def hold_lock(results: Path) -> IO[str]:
    """Held until the file is closed. The kernel drops it with the process, so it cannot go stale."""
    results.mkdir(parents=True, exist_ok=True)
    lock = open(results / ".lock", "a+")  # noqa: SIM115 (the caller closes it)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        with lock:
            lock.seek(0)
            holder = lock.read().strip() or "another process"
        raise InputError(
            f"{results} is in use: a campaign is already running there ({holder}). "
            "Wait for it or stop it; `smallunsat status` and `snakemake tables` work meanwhile."
        ) from None
    lock.truncate(0)
    print(f"process {os.getpid()} on {platform.node()}", file=lock, flush=True)
    return lock
