"""What smallunsat needs of a batch system."""

import getpass
import subprocess
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Literal

from smallunsat.campaign.config.settings import Site
from smallunsat.campaign.jobs import Job
from smallunsat.errors import SmallunsatError

COMMAND_SECONDS = 120


class SchedulerError(SmallunsatError):
    """The scheduler refused, or did not answer. That says nothing about any job."""


@dataclass(frozen=True)
class Listed:
    """A `stuck` job will never start by itself."""

    id: str
    state: Literal["pending", "running", "stuck"]


class Scheduler(ABC):
    commands: ClassVar[tuple[str, ...]]

    def __init__(self, site: Site) -> None:
        self.site, self.user = site, getpass.getuser()

    @abstractmethod
    def submit(self, job: Job, script: Path, log: Path) -> str:
        """Submits under the job's name. Returns the scheduler's id."""

    @abstractmethod
    def listing(self) -> dict[str, Listed]:
        """All of the user's jobs by name, from one query."""

    @abstractmethod
    def cancel(self, ids: list[str]) -> None: ...

    @abstractmethod
    def why_stuck(self, job_id: str) -> str: ...

    @abstractmethod
    def ending(self, job_id: str) -> str | None:
        """How a job ended; None while the accounts do not say."""

    def queue_for(self, job: Job) -> str | None:
        return self.site.route(job.wall_seconds, job.memory)


def run(*command: str) -> str:
    try:
        # In a session of its own, so that Ctrl-C cannot cut a submission in half.
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=COMMAND_SECONDS,
            start_new_session=True,
            check=False,
        )
    except OSError as error:
        raise SchedulerError(f"{command[0]}: {error.strerror}") from None
    except subprocess.TimeoutExpired:
        raise SchedulerError(f"{command[0]}: no answer in {COMMAND_SECONDS} s") from None
    if done.returncode:
        raise SchedulerError(f"{command[0]}: {' '.join((done.stderr or done.stdout).split())[:400]}")
    return done.stdout


def try_run(*command: str) -> str:
    """For queries whose answer is only an explanation."""
    try:
        return run(*command)
    except SchedulerError:
        return ""
