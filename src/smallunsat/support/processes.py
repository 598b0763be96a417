"""What this process and its children have used, and whether a process lives."""

import atexit
import ctypes
import gc
import os
import resource
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1
# How schedulers, shells and users say "stop soon".
STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2, signal.SIGXCPU)
_USERS = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
_counted_children: set[int] = set()
os.register_at_fork(after_in_child=_counted_children.clear)


def start_no_idle_threads() -> None:
    """Keeps numpy's BLAS from starting a thread for each core, as login nodes limit threads.

    Call it before numpy loads. It changes the environment, so it is for our own programs, and not for those
    that import the API.
    """
    os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"), "1"))


def collect_garbage_rarely() -> None:
    """Speeds up a short program of our own that keeps most of what it makes, and so has little garbage."""
    gc.set_threshold(2_000_000)
    atexit.register(gc.freeze)  # Python searches once more as it ends


def cpu_seconds() -> float:
    """The CPU time of this process and its children. A child counts once it has ended, or by `counting`."""
    ended = sum(usage.ru_utime + usage.ru_stime for usage in map(resource.getrusage, _USERS))
    return ended + sum(map(_seconds_so_far, tuple(_counted_children)))


@contextmanager
def counting(child: int) -> Iterator[None]:
    """Has the CPU time of a child count while it runs, on Linux."""
    _counted_children.add(child)
    try:
        yield
    finally:
        _counted_children.discard(child)


def _seconds_so_far(child: int) -> float:
    """Its own time and that of its ended children, or 0 once it has been waited for."""
    with suppress(OSError), open(f"/proc/{child}/stat", "rb", buffering=0) as stream:
        ticks = stream.read().rpartition(b")")[2].split()[11:15]
        return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
    return 0


def peak_megabytes() -> int:
    """The most memory that this process or one of its children has had in use."""
    if sys.platform != "linux":
        return max(resource.getrusage(user).ru_maxrss for user in _USERS) // 1024**2
    # Linux hands the parent's ru_maxrss down through exec, so our own peak has to come from /proc.
    return max(_kilobytes("VmHWM"), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) // 1024


def peak_virtual_megabytes() -> int:
    """The peak of what Grid Engine's `h_vmem` limits. Of a child, only the memory in use is known."""
    return max(peak_megabytes(), _kilobytes("VmPeak") // 1024 if sys.platform == "linux" else 0)


def virtual_megabytes_allowed() -> float:
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return float("inf") if limit == resource.RLIM_INFINITY else limit / 1024**2


def _kilobytes(field: str) -> int:
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field))


def usable_cores() -> int:
    """How many cores this process may run on."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def process_space() -> str:
    """A name that is the same for the processes of one host that can see each other's ids."""
    with suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip() + os.readlink("/proc/self/ns/pid")
    return ""


def birth_of(process: int) -> str | None:
    """Tells a process from a later one with its id. None if it has ended, and empty if it is hidden."""
    with suppress(OSError):
        state, *fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
        return None if state == "Z" else fields[18]
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return None
    except PermissionError:
        pass
    return ""


def die_with_parent() -> None:
    """Has Linux kill this process when its parent ends. It is for `preexec_fn`."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
