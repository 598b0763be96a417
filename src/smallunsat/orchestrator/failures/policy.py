"""The failure policy: whose fault a failure is, and what follows from it.

A case's fault uses up `retries`, and only running out of memory adds memory. A site's fault uses up
nothing: the job runs again as it was. docs/clusters.md has the same as a table.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from smallunsat.orchestrator.failures.backoff import LONGEST_PAUSE
from smallunsat.orchestrator.failures.refusals import keys_at_fault, prospect_of
from smallunsat.store.causes import (
    BAD_JOB_FILE,
    BREACH,
    CRASHED,
    DISK_FULL,
    ENGINE_ERROR,
    FILE_SYSTEM,
    KILLED,
    NODE_FAILED,
    NOT_STARTED,
    OUT_OF_MEMORY,
    OVERRAN,
    PLUGIN_FAILED,
    REFUSED,
    STUCK,
    TIME_LIMIT,
)
from smallunsat.support.errors import SmallunsatError

# A job that used this share of a limit is taken to have met it, as schedulers only sample its use.
NEAR_LIMIT = 0.9
PROMPT_TRIES = 5
# How long a refusal in unknown words is tried again: before any job was taken, and after.
UNCLEAR_SECONDS = (30, 1800)
# Begins an ending that is put down to the job's node.
BROKEN_NODE = "suspect node"


class SiteError(SmallunsatError):
    """No job can run until the user mends something."""


@dataclass(frozen=True)
class Fault:
    """One cause of failure, with the `remedy` for it and the pattern of its `signs` in a job's ending or log.

    Only a site's fault has `tries`: after so many in a row without progress, the case is left for this
    run. If no job of the run has worked yet, `first_tries` end the run, as the config is then suspect.
    """

    cause: str
    remedy: str
    signs: str = ""
    tries: int = 0
    first_tries: float = math.inf


_DOCTOR = "run `smallunsat doctor`"
# The first whose signs fit is taken. The numbers are the "failed" states of sge_status(5).
_FAULTS = (
    Fault(REFUSED, _DOCTOR, "^refused", tries=1),
    Fault(STUCK, _DOCTOR, "^stuck", tries=20, first_tries=6),
    Fault(
        BAD_JOB_FILE,
        "check that the nodes run this release of smallunsat, and that nothing else edits the job files",
        r"\.json cannot be parsed: ",
        tries=5,
        first_tries=3,
    ),
    Fault(
        NODE_FAILED,
        "check that the nodes can write the working folder, tell the site's staff, "
        "or avoid the node with cluster.extra_flags",
        rf"NODE_FAIL|BOOT_FAIL|PREEMPTED|DUE TO (NODE FAILURE|PREEMPTION|JOB REQUEUE)|^lost|^{BROKEN_NODE}|"
        r"^failed ([1-9]|1[0-689]|2[0-59]|3[1-68])\b|another worker has run",
        tries=20,
    ),
    Fault(
        OUT_OF_MEMORY,
        "raise limits.max_memory",
        r"MemoryError|bad_alloc|OutOfMemory|OUT_OF_MEMORY|oom.kill|(?i:exceeded.* memory|cannot allocate|"
        r"out of memory|memory ran out)|failed to map segment|h_vmem limit exceeded|"
        r"^failed (46|47|52)\b|enforced (h_vmem|h_rss|h_data|m_mem_free|memory) limit",
    ),
    Fault(DISK_FULL, "make room", "No space left|quota exceeded", tries=20, first_tries=3),
    Fault(
        FILE_SYSTEM,
        "check that the nodes share the working folder",
        r"Stale (NFS )?file handle|Input/output error|Transport endpoint|Read-only file system|"
        r"is gone or unreadable|cannot be written|exit(_status| code)? 74\b",
        tries=20,
        first_tries=6,
    ),
    Fault(
        TIME_LIMIT,
        "set limits.slice to the queue's limit or less, and well above the time that a job takes to start",
        "h_rt|h_cpu|TIMEOUT|TIME LIMIT",
        tries=5,
    ),
    Fault(
        KILLED,
        "find what kills the job; if it is a lack of memory, raise limits.memory",
        r"CANCELLED|DEADLINE|exit(_status| code)? (1(29|37|38|40|43)|0:(9|15))\b|^failed 17\b|^vanished|"
        "stopped before it could begin",
        tries=8,
    ),
    Fault(
        NOT_STARTED,
        f"check cluster.setup and that the nodes can write the working folder, and {_DOCTOR}",
        tries=20,
        first_tries=3,
    ),
    Fault(OVERRAN, "raise limits.slice, or choose another engine"),
    Fault(ENGINE_ERROR, "mend what the log shows"),
    Fault(PLUGIN_FAILED, "mend the plug-in"),
    Fault(BREACH, "mend the plug-in"),
    Fault(CRASHED, "mend what the log shows; if it is a lack of memory, raise limits.memory"),
)
FAULTS = {fault.cause: fault for fault in _FAULTS}


def fault_of(cause: str) -> Fault:
    """The policy for a cause. One that a later release has stored counts as a crash."""
    return FAULTS.get(cause, FAULTS[CRASHED])


def ended_well(ending: str) -> bool:
    """Does the scheduler take the job for a success? Only its record can prove that."""
    return bool(re.match(r"finished|exit 0\b|COMPLETED|failed 0, exit_status 0\b", ending))


def cause_of_error(text: str, default: str) -> str:
    """Names the cause of an error that a worker catches itself."""
    return _first_shown(text, (OUT_OF_MEMORY, DISK_FULL, FILE_SYSTEM)) or default


def cause_of_ending(ending: str, log: str, memory: int, wall: float, ran: float | None) -> str:
    """Names why a job left no final record. `ran` is how long it was seen at work; None if never.

    >>> limit = "failed 37 : qmaster enforced h_rt, h_cpu, or h_vmem limit, ru_wallclock "
    >>> [cause_of_ending(limit + seconds, "", 2048, 3600, None) for seconds in ("12", "3601")]
    ['out of memory', 'killed at the time limit']
    """
    used = _figure("maxvmem", ending) / memory
    if re.match(r"failed 37\b", ending):
        lasted = (_figure("ru_wallclock", ending) or ran or 0) / wall
        # A job far from both requests met a limit on time that the site has added.
        return OUT_OF_MEMORY if used >= 1 or (lasted < NEAR_LIMIT and not 0 < used < 0.5) else TIME_LIMIT
    cause = _first_shown(f"{ending}\n{log}", FAULTS)
    if cause in (None, KILLED) and used >= NEAR_LIMIT:
        return OUT_OF_MEMORY
    if cause:
        return cause
    if ran is None and not re.search(r"exit(_status| code)? (13[2469]|0:[1-9])", ending):
        return NOT_STARTED
    return FILE_SYSTEM if ended_well(ending) else CRASHED


def _first_shown(text: str, causes: Iterable[str]) -> str | None:
    return next(
        (cause for cause in causes if (signs := FAULTS[cause].signs) and re.search(signs, text)), None
    )


def _figure(name: str, ending: str) -> float:
    found = re.search(rf"\b{name} ([\d.]+)", ending)
    return float(found[1]) if found else 0.0


def patience_with(refusal: str, is_like_taken: bool, has_taken: bool, has_jobs: bool) -> float:
    """For how many seconds a refused job is offered again.

    If the site has taken a job that `is_like` this one, the fault is the site's, whatever its words say.
    To give up would call off the jobs that the run `has` there.

    >>> [patience_with("Invalid user", like, True, jobs) for like, jobs in ((0, 1), (1, 0), (1, 1))]
    [0, 1800, inf]
    """
    prospect = prospect_of(refusal)
    if prospect == "passing" or (is_like_taken and has_jobs):
        return math.inf
    return 0 if prospect == "lasting" and not is_like_taken else UNCLEAR_SECONDS[has_taken]


def pause_before(site_failures: int, poll_interval: float) -> float:
    """How long a job is held back after so many of the site's faults in a row.

    >>> [pause_before(site_failures, 10) for site_failures in (0, 5, 6, 7, 19)]
    [0, 0, 20, 40, 600]
    """
    doublings = site_failures - PROMPT_TRIES
    return min(poll_interval * (1 << doublings), LONGEST_PAUSE) if doublings > 0 else 0


def may_be_too_large(ending: str) -> bool:
    """Could less memory have got this job to run?"""
    return bool(re.match("refused|stuck.*(Mem|PartitionConfig|BadConstraints)", ending))


def refusal_error(words: str) -> SiteError:
    check = f"check {keys}, or " if (keys := keys_at_fault(words)) else ""
    return SiteError(f"The scheduler takes no job ({words}). To mend it: {check}{_DOCTOR}.")
