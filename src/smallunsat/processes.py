"""What this process and its children have used, and tying a child's life to its parent's."""

import ctypes
import resource
import signal
import sys

_PR_SET_PDEATHSIG = 1
# How schedulers, shells and users say "stop soon".
STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2, signal.SIGXCPU)
_USERS = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)


def cpu_seconds() -> float:
    """A child counts once it has ended."""
    return sum(usage.ru_utime + usage.ru_stime for usage in map(resource.getrusage, _USERS))


def peak_megabytes() -> int:
    if sys.platform != "linux":
        return max(resource.getrusage(user).ru_maxrss for user in _USERS) // 1024**2
    # Linux hands the parent's ru_maxrss down through exec, so our own peak has to come from /proc.
    with open("/proc/self/status") as status:
        own = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    return max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) // 1024


def die_with_parent() -> None:
    """For `preexec_fn`: a solver must not run on after its worker is killed."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
