"""What smallunsat needs of a batch system."""

import getpass
import os
import pwd
import re
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Literal

from smallunsat.orchestrator.failures.refusals import prospect_of, words_of
from smallunsat.orchestrator.jobs import Job
from smallunsat.orchestrator.settings import Site
from smallunsat.support.errors import InputError, SmallunsatError
from smallunsat.support.programs import Program
from smallunsat.support.units import parse_memory
from smallunsat.support.watch import Abandoned

COMMAND_SECONDS = 120
# What a command still gets once the run is to end.
HURRIED_SECONDS = 2.5
NO_MEMORY_REQUEST = "none"

State = Literal["pending", "running", "stuck", "suspended", "over"]


class SchedulerError(SmallunsatError):
    """The scheduler refused, or did not answer. That says nothing about any job."""


@dataclass(frozen=True)
class Listed:
    """A job as the scheduler shows it. One that is `over` is only being cleared away.

    `reason` is set if a job waits for something other than its turn. A `stuck` job shows a reason that does
    not clear by itself. That is believed only after some time, and sooner if the job `is_held` for it.
    """

    id: str
    state: State
    reason: str = ""
    name: str = field(default="", compare=False)
    is_held: bool = False


class Listing(dict[str, Listed]):
    """The user's jobs by name, and `by_id`, as a site may rename them, even all alike."""

    def __init__(self, jobs: Iterable[Listed]) -> None:
        self.by_id = {job.id: job for job in jobs}
        super().__init__((job.name, job) for job in self.by_id.values())


class Scheduler(ABC):
    """The commands of one batch system, behind the interface that the dispatcher uses.

    Jobs are kept off the `avoided` nodes. `meanwhile` is called often while a command takes its time.
    """

    commands: ClassVar[tuple[str, ...]]
    # Submits a job that does not start.
    hold_flag: ClassVar[str]
    # Variables with these beginnings would change what the commands do.
    ignored_variables: ClassVar[tuple[str, ...]] = ()

    def __init__(self, site: Site) -> None:
        self.site = site
        self.user = _user()
        self.hurry = threading.Event()
        self.avoided: tuple[str, ...] = ()
        self.meanwhile: Callable[[], None] | None = None

    @abstractmethod
    def submit(self, job: Job, script: Path, log: Path) -> str:
        """Submits under the job's name. Returns the scheduler's id."""

    @abstractmethod
    def listing(self) -> Listing:
        """All of the user's jobs, from one query."""

    @abstractmethod
    def cancel(self, ids: list[str]) -> None:
        """Removes these jobs, whether they wait or run."""

    @abstractmethod
    def why_stuck(self, job_id: str) -> str:
        """The scheduler's words on why a job does not start."""

    @abstractmethod
    def ending(self, job_id: str, name: str = "") -> str | None:
        """How a job ended; None while the accounts do not say. Ids are reused, so the name has to fit."""

    def look_up(self, name: str, job_id: str | None) -> Listed | None:
        """Asks for one job that the listing does not show, in a way that no setting filters.

        Ids are reused, so the job's name or script has to show the `name`, unless that is empty.
        """
        return None

    def node_of(self, job_id: str, name: str) -> str | None:
        """Where a job ran, if the scheduler still knows."""
        return None

    def why_waiting(self, job_id: str) -> str:
        return self.why_stuck(job_id)

    def queue_for(self, job: Job) -> str | None:
        return self.site.route(job.wall_seconds, job.memory, job.cores)

    def alternatives(self) -> list[tuple[str, str]]:
        """Values of `cluster` keys that a site may insist on."""
        return []

    def advice(self) -> list[str]:
        """Advice on settings that the site takes, but would rather have otherwise."""
        return []

    def _run(self, *command: str, may_outlive: bool = False) -> str:
        environment = {k: v for k, v in os.environ.items() if not k.startswith(self.ignored_variables)}
        return run(
            *command,
            environment=environment,
            hurry=self.hurry,
            may_outlive=may_outlive,
            meanwhile=self.meanwhile,
        )

    def _try(self, *command: str, may_outlive: bool = False) -> str:
        """Runs a command whose failure does not matter. Empty if it fails."""
        try:
            return self._run(*command, may_outlive=may_outlive)
        except SchedulerError:
            return ""

    def _ask(self, *command: str) -> str:
        """Runs a query. Empty if the scheduler answers with an error. Raises only if it does not answer."""
        try:
            return self._run(*command)
        except SchedulerError as error:
            if prospect_of(str(error)) == "passing":
                raise
            return ""


def is_above(memory: int, written: str) -> bool:
    """Is `memory` more than an amount among the user's own flags? A bare 0 asks for all there is."""
    try:
        return memory > parse_memory(f"{written}M" if written.isdecimal() else written)
    except InputError:
        return False


def shows_name(text: str, name: str) -> bool:
    """Is the job's name in this text, such as its script's path or a name that a site has added to?

    >>> [shows_name(text, "su1") for text in ("su1", "lab_su1", "/jobs/su1.sh", "su12", "other")]
    [True, True, True, False, False]
    """
    return not name or (name in text and bool(re.search(f"{re.escape(name)}(?![0-9a-f])", text)))


def as_node(text: str) -> str | None:
    """The name of a node, or None for a scheduler's way to say that there is none.

    >>> [as_node(text) for text in ("n07.lab", "(null)", "None assigned", "UNKNOWN", "1:0")]
    ['n07.lab', None, None, None, None]
    """
    return text if re.fullmatch(r"(?!(None|UNKNOWN)$)\w[\w.-]*", text) else None


def _user() -> str:
    """The user whose jobs these are. After `su`, the environment may still name another."""
    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return getpass.getuser()


def run(
    *command: str,
    environment: dict[str, str] | None = None,
    hurry: threading.Event | None = None,
    may_outlive: bool = False,
    meanwhile: Callable[[], None] | None = None,
    with_errors: bool = False,
) -> str:
    """Returns a command's output, and `with_errors` also its error stream.

    A command that takes too long is killed, unless it `may_outlive` a run that has to `hurry`.
    """
    began = time.monotonic()
    deadline = began + COMMAND_SECONDS

    def watch() -> bool:
        nonlocal deadline
        if hurry and hurry.is_set():
            deadline = min(deadline, time.monotonic() + HURRIED_SECONDS)
        # An answer that comes while `meanwhile` takes its time is still in time.
        is_in_time = time.monotonic() < deadline
        if meanwhile:
            meanwhile()
        return is_in_time

    try:
        # It is detached, so that neither Ctrl-C nor the end of the run can cut a submission in half.
        program = Program(command, watch, environment=environment, is_detached=True)
    except OSError as error:
        raise SchedulerError(f"{command[0]}: {error.strerror}") from None
    with program:
        try:
            outcome = program.finish()
        except Abandoned:
            raise SchedulerError(f"{command[0]}: no answer in {deadline - began:.0f} s") from None
        finally:
            if may_outlive and hurry and hurry.is_set():
                program.leave_running()
    if outcome.code:
        raise SchedulerError(words_of(command[0], outcome.text, outcome.errors, outcome.code))
    return outcome.text + outcome.errors if with_errors else outcome.text
