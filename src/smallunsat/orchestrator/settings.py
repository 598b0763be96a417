"""The limits of a run and the facts of its site, whatever it searches for.

The fields mirror the config's `limits` and `cluster`, which config/README.md describes.
"""

import math
from dataclasses import dataclass, field
from pathlib import Path

from smallunsat.support.errors import InputError
from smallunsat.support.units import format_duration

# What a worker needs, at the least, to start and to save.
_LEAST_MARGIN = 20


@dataclass(frozen=True)
class Limits:
    """What a job and a case may use. Times are in seconds, and memory is in megabytes."""

    slice: float = 3600
    budget: float = 5 * 86400
    save_interval: float = 600
    split_after: float = 20
    memory: int = 2048
    max_memory: int = 8192
    retries: int = 3

    @property
    def work_seconds(self) -> float:
        """When a worker stops by itself, ahead of the scheduler's limit."""
        return self.slice - min(max(0.02 * self.slice, _LEAST_MARGIN), 300, self.slice / 10)

    @property
    def wall_seconds(self) -> int:
        """What a job asks the scheduler for: the slice, unless that is too short for a safe margin."""
        return math.ceil(max(self.slice, self.work_seconds + _LEAST_MARGIN))


@dataclass(frozen=True)
class Queue:
    """A queue or partition of the scheduler, with the largest job that it takes."""

    name: str
    max_time: float = math.inf
    max_memory: float = math.inf


@dataclass(frozen=True)
class Site:
    """How a cluster wants its jobs, and how often it may be asked."""

    slots: int = 100
    queues: tuple[Queue, ...] = ()
    account: str | None = None
    memory_resource: str = "h_vmem"
    parallel_environment: str | None = None
    extra_flags: tuple[str, ...] = ()
    setup: str = ""
    poll_interval: float = 10
    max_wait: float = 7 * 86400
    cores_per_job: int = 1
    max_idle: float = 180
    submit_interval: float = 0.2

    def most_memory(self, seconds: float) -> float:
        """The most megabytes for each core that any queue gives to a job of this length."""
        most = max((queue.max_memory for queue in self.queues if seconds <= queue.max_time), default=math.inf)
        return most // self.cores_per_job if most < math.inf else most

    def route(self, seconds: float, memory: int, cores: int | None = None) -> str | None:
        """The first queue that takes the job; None leaves it to the scheduler. `memory` is for each core."""
        cores = cores or self.cores_per_job
        for queue in self.queues:
            if seconds <= queue.max_time and memory * cores <= queue.max_memory:
                return queue.name
        if self.queues:
            shares = f" ({memory}M for each of cluster.cores_per_job)" if cores > 1 else ""
            raise InputError(
                f"no queue takes a job of {format_duration(seconds)} and {memory * cores}M{shares}"
            )
        return None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All that the orchestrator needs of a config.

    `results` holds the store, the jobs and the logs. `smsg` is a program that engines may run.
    `plugins` are files that a job loads if its cases need them.
    """

    limits: Limits = field(default_factory=Limits)
    site: Site = field(default_factory=Site)
    smsg: str = "smsg"
    results: Path = Path("results")
    plugins: tuple[str, ...] = ()

    @property
    def store(self) -> Path:
        return self.results / "store"
