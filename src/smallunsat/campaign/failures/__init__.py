"""The failure policy: whose fault a failure is, and what follows from it.

A case's fault uses up `retries`, and only running out of memory adds memory. A site's fault uses up
nothing: the job runs again as it was. docs/clusters.md has the same as a table.
"""

import math
import re
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field

from smallunsat.campaign.failures.refusals import keys_at_fault as keys_at_fault
from smallunsat.campaign.failures.refusals import outlook as outlook
from smallunsat.support.errors import SmallunsatError
from smallunsat.support.files import may_pass

OUT_OF_MEMORY = "out of memory"
CRASHED = "crashed"
ENGINE_ERROR = "engine error"
OVERRAN = "overran its slice"
REFUSED = "refused by the scheduler"
STUCK = "stuck in the queue"
NODE_FAILED = "node failed"
DISK_FULL = "disk full"
FILE_SYSTEM = "file system failed"
TIME_LIMIT = "killed at the time limit"
KILLED = "killed or cancelled"
NOT_STARTED = "could not start"
BAD_JOB_FILE = "job file cannot be parsed"

# A job that used this share of a limit is taken to have met it, as schedulers only sample its use.
NEAR_LIMIT = 0.9
PROMPT_TRIES = 5
LONGEST_PAUSE = 600
LONGEST_FILE_OUTAGE = 3600
# How long a refusal in unknown words is tried again: before any job was taken, and after.
UNCLEAR_SECONDS = (30, 1800)
# Begins an ending that is put down to the job's node.
BROKEN_NODE = "suspect node"


class SiteError(SmallunsatError):
    """No job can run until the user mends something."""


@dataclass(frozen=True)
class Fault:
    """`signs` shows it in a job's ending or log.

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
        r"out of memory)|failed to map segment|h_vmem limit exceeded|"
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
    Fault(ENGINE_ERROR, "mend what the log shows, or choose another engine"),
    Fault(CRASHED, "mend what the log shows; if it is a lack of memory, raise limits.memory"),
)
FAULTS = {fault.cause: fault for fault in _FAULTS}


def fault_of(cause: str) -> Fault:
    """A store may hold a cause that a later release has added."""
    return FAULTS.get(cause, FAULTS[CRASHED])


def is_sites_fault(cause: str) -> bool:
    return fault_of(cause).tries > 0


def ended_well(ending: str) -> bool:
    """Does the scheduler take the job for a success? Only its record can prove that."""
    return bool(re.match(r"finished|exit 0\b|COMPLETED|failed 0, exit_status 0\b", ending))


def cause_of_error(text: str, default: str) -> str:
    """For an error that a worker catches itself."""
    return _first_shown(text, (OUT_OF_MEMORY, DISK_FULL, FILE_SYSTEM)) or default


def cause_of_ending(ending: str, log: str, memory: int, wall: float, ran: float | None) -> str:
    """For a job that left no final record. `ran` is how long it was seen at work; None if never.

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
    prospect = outlook(refusal)
    if prospect == "passing" or (is_like_taken and has_jobs):
        return math.inf
    return 0 if prospect == "lasting" and not is_like_taken else UNCLEAR_SECONDS[has_taken]


def pause_before(setbacks: int, poll_interval: float) -> float:
    """How long a job is held back after so many of the site's faults in a row.

    >>> [pause_before(setbacks, 10) for setbacks in (0, 5, 6, 7, 19)]
    [0, 0, 20, 40, 600]
    """
    doublings = setbacks - PROMPT_TRIES
    return min(poll_interval * (1 << doublings), LONGEST_PAUSE) if doublings > 0 else 0


class Spell:
    """Trouble that lasts. It is tried less and less often, and so is the user told."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._next_try = self._next_word = 0.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def is_due(self) -> bool:
        return self.seconds >= self._next_try

    def back_off(self) -> None:
        self._next_try = self.seconds + min(max(2, self.seconds / 2), LONGEST_PAUSE / 2)

    def take_word(self) -> bool:
        """Is it time to tell the user, or to remind them?"""
        if is_time := self.seconds >= self._next_word:
            self._next_word = self.seconds + min(max(600, self.seconds), 6 * 3600)
        return is_time


class Hiccups:
    """Rides out a shared file system's errors, in work that comes round again anyway."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._spell: Spell | None = None

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if not isinstance(error, OSError) or not may_pass(error):
            self._spell = None
            return False
        self._spell = self._spell or Spell()
        if self._spell.take_word():
            self._say(f"The file system does not answer ({error}). Jobs run on; waiting for it.")
        return self._spell.seconds < LONGEST_FILE_OUTAGE


@dataclass
class Tally:
    """What one run has learned. None of it is stored, so the next run tries everything afresh.

    `forgiven` are the keys of the attempts that failed in earlier runs. `ceiling` is the most memory that
    the site may take, and `refusal` its answer to more.

    One event, such as a kill or a dead node, can end many workers of a case, and counts once. `events` is the
    number counted so far. A worker's failure is a new event only if it got its work after the case's last.
    """

    forgiven: set[Hashable] = field(default_factory=set)
    ceiling: float = math.inf
    refusal: str = ""
    has_worked: bool = False
    setbacks: dict[Hashable, int] = field(default_factory=dict)
    given_up: dict[Hashable, str] = field(default_factory=dict)
    events: int = 0
    _last_events: dict[Hashable, int] = field(default_factory=dict)
    # The CPU time that each case had had when the run began.
    spent_before: dict[Hashable, float] = field(default_factory=dict)

    def note_work(self, case: Hashable, is_progress: bool) -> None:
        self.has_worked = True
        if is_progress:
            self.setbacks.pop(case, None)
            self.given_up.pop(case, None)

    def take_event(self, subject: Hashable, known: int) -> bool:
        """Counts a failure if it is a new event. `known` is what `events` was when the work was given."""
        if known < self._last_events.get(subject, 0):
            return False
        self.events += 1
        self._last_events[subject] = self.events
        return True

    def note_setback(self, case: Hashable, known: int, cause: str, detail: str, retries: int) -> None:
        """Counts a fault of the site against the case's tries. `known` is as for `take_event`."""
        if not self.take_event(case, known):
            return
        fault = fault_of(cause)
        count = self.setbacks.get(case, 0) + 1
        self.setbacks[case] = count
        words = f"{cause} {count} times in a row ({detail}). To mend it: {fault.remedy}"
        if not self.has_worked and count >= max(fault.first_tries, retries + 1):
            raise SiteError(f"No job gets to work: {words}.")
        if count >= max(fault.tries, retries + 1):
            self.given_up[case] = words

    def note_too_large(self, memory: int, refusal: str) -> None:
        """The site names no limit, so it is found by stepping down."""
        self.ceiling, self.refusal = min(self.ceiling, memory * 3 // 4), refusal


def may_be_too_large(ending: str) -> bool:
    """Could less memory have got this job to run?"""
    return bool(re.match("refused|stuck.*(Mem|PartitionConfig|BadConstraints)", ending))


def refusal_error(words: str) -> SiteError:
    check = f"check {keys}, or " if (keys := keys_at_fault(words)) else ""
    return SiteError(f"The scheduler takes no job ({words}). To mend it: {check}{_DOCTOR}.")
