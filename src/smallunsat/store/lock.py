"""One controller per store, also where `flock` is missing or holds on one host only.

The holder keeps a lease: a numbered file in the store, which it rewrites every few seconds. A newcomer
watches it for a change, by its own clock alone, and takes over by creating the next number. Only one
process can create a file, so only one takes over.
"""

import fcntl
import json
import os
import platform
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from itertools import count
from pathlib import Path
from typing import IO, Any, NoReturn

from smallunsat.support.errors import InputError
from smallunsat.support.files import patiently, refuse_package
from smallunsat.support.processes import birth_of, process_space

RENEWAL_SECONDS = 1.0
# A lease that has not changed for this long has no holder.
SILENCE_SECONDS = 30.0
_PREFIX = ".lease-"


class Lock(AbstractContextManager["Lock"]):
    """The hold on a store. It lasts until it is closed, or its process ends."""

    def __init__(self, lease: Path, token: str, release: ExitStack) -> None:
        self._lease = lease
        self._token = token
        self.close = weakref.finalize(self, release.close)

    def __exit__(self, *_: object) -> None:
        self.close()

    def check(self) -> None:
        """Raises if the lock is lost. A holder that was suspended for long may have been taken for dead."""
        if self._token in _text(self._lease):
            return
        time.sleep(RENEWAL_SECONDS)  # one look at a shared file system can mislead
        if self._token not in _text(self._lease):
            raise InputError(f"{self._lease.parent} is in use: another process has taken it over")


def hold_lock(results: Path, store: Path | None = None, say: Callable[[str], None] = print) -> Lock:
    """Locks `store`, which by default is that of `results`, under whatever path others reach it."""
    store = store or results / "store"
    refuse_package(store)
    store.mkdir(parents=True, exist_ok=True)
    with ExitStack() as release:
        # A store of another name has no results folder, and the folder around it is not ours.
        if store == results / "store":
            _flock(release.enter_context(open(results / ".lock", "a+")), results)
        lease, holder = _take_lease(store.absolute(), say)
        stop = threading.Event()
        release.callback(_give_up, lease, holder, stop)
        threading.Thread(target=_renew, args=(lease, holder, stop), daemon=True).start()
        return Lock(lease, holder["token"], release.pop_all())


def _flock(file: IO[str], results: Path) -> None:
    """Takes the system's lock, which answers at once, and keeps out releases that know of no lease."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.seek(0)
        _refuse(results, file.read().strip() or "another process")
    except OSError:
        return
    file.truncate(0)
    print(f"process {os.getpid()} on {platform.node()}", file=file, flush=True)


def _take_lease(store: Path, say: Callable[[str], None]) -> tuple[Path, dict[str, Any]]:
    """Creates the next lease, once no earlier one has a holder. Returns it, with what it says of us."""
    while True:
        earlier = _leases(store)
        for lease in earlier.values():
            _outlast(lease, say)
        own = store / f"{_PREFIX}{max(earlier, default=0) + 1}"
        try:
            holder = _create(own)
        except FileExistsError:
            continue
        # Somebody may have come and gone since we looked, and a third started again from 1.
        if set(_leases(store).values()) <= {own, *earlier.values()}:
            for lease in earlier.values():
                lease.unlink(missing_ok=True)
            return own, holder
        own.unlink(missing_ok=True)


def _leases(store: Path) -> dict[int, Path]:
    numbers = (name.removeprefix(_PREFIX) for name in patiently(lambda: os.listdir(store)) if name[0] == ".")
    return {int(number): store / f"{_PREFIX}{number}" for number in numbers if number.isdecimal()}


def _create(lease: Path) -> dict[str, Any]:
    with open(lease, "x") as file:
        holder = {
            "token": os.urandom(8).hex(),
            "host": platform.node(),
            "space": process_space(),
            "process": os.getpid(),
            "birth": birth_of(os.getpid()),
            "inode": os.fstat(file.fileno()).st_ino,
        }
        json.dump(holder, file)
    return holder


def _outlast(lease: Path, say: Callable[[str], None]) -> None:
    """Returns once the lease has no holder, and raises if it has one."""
    holder = _read(lease)
    name = f"process {holder.get('process', '?')} on {holder.get('host', 'an unknown host')}"
    with suppress(FileNotFoundError):
        if (holder.get("host"), holder.get("space")) == (platform.node(), process_space()):
            # A lease in another file came with a copy of the store.
            is_original = holder["inode"] == lease.stat().st_ino
            if is_original and birth_of(holder["process"]) in (holder["birth"], ""):
                _refuse(lease.parent, name)
            return
    began = time.monotonic()
    has_said = False
    while lease.exists() and (waited := time.monotonic() - began) < SILENCE_SECONDS:
        if _read(lease).get("renewals", 0) > holder.get("renewals", 0):
            _refuse(lease.parent, name)
        if waited > 3 * RENEWAL_SECONDS and not has_said:
            say(f"{lease.parent} was held by {name}. Waiting {SILENCE_SECONDS:.0f} s for a sign of life.")
            has_said = True
        time.sleep(RENEWAL_SECONDS / 4)


def _text(lease: Path) -> str:
    try:
        return patiently(lease.read_bytes).decode(errors="replace")
    except FileNotFoundError:
        return ""


def _read(lease: Path) -> dict[str, Any]:
    """What a lease says of its holder. Empty while it is being written."""
    try:
        return dict(json.loads(_text(lease)))
    except (ValueError, TypeError):
        return {}


def _renew(lease: Path, holder: dict[str, Any], stop: threading.Event) -> None:
    """Rewrites the lease again and again, to show that its holder lives."""
    for renewals in count(1):
        if stop.wait(RENEWAL_SECONDS):
            return
        # In place: that needs no room on the disk, and cannot bring back a lease that was taken away.
        with suppress(OSError), open(lease, "r+") as file:
            if holder["token"] in file.read():
                file.seek(0)
                json.dump(holder | {"renewals": renewals}, file)


def _give_up(lease: Path, holder: dict[str, Any], stop: threading.Event) -> None:
    stop.set()
    with suppress(OSError):
        if holder["token"] in _text(lease):
            lease.unlink()


def _refuse(folder: Path, holder: str) -> NoReturn:
    raise InputError(
        f"{folder} is in use: a campaign is already running there ({holder}). "
        "Wait for it or stop it; `smallunsat status` and `snakemake tables` work meanwhile."
    ) from None
