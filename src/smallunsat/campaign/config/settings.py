"""A campaign's config, checked and with its defaults filled in."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.support.errors import InputError
from smallunsat.support.units import format_duration

# What a worker needs, at the least, to start and to save.
_LEAST_MARGIN = 20


@dataclass(frozen=True)
class Search:
    """One that `is_compared` has its engine solve every case itself, whatever other engines have closed."""

    family: Family
    max_clauses: int
    min_clauses: int = 1
    variables: tuple[int, ...] = ()
    strategy: str = "auto"
    engine: str = "auto"
    detect_blocked: tuple[bool, ...] = (True,)
    finer_splits: bool = False
    partial: Partial = field(default_factory=Partial)
    budget: float | None = None
    share_budget: bool = False
    profile: str = ""
    find_all: bool = False
    certify: bool = False
    construct: bool = False
    construct_budget: float | None = None
    is_compared: bool = False

    @property
    def lane(self) -> str:
        """The engine whose attempts alone count for it. It is empty if those of all engines do."""
        return self.engine if self.is_compared else ""


@dataclass(frozen=True)
class Limits:
    """Times are in seconds, and memory is in megabytes."""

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
    name: str
    max_time: float = math.inf
    max_memory: float = math.inf


@dataclass(frozen=True)
class Site:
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
        """For each core of a job, of all queues that take one of this length."""
        most = max((queue.max_memory for queue in self.queues if seconds <= queue.max_time), default=math.inf)
        return most // self.cores_per_job if most < math.inf else most

    def route(self, seconds: float, memory: int, cores: int | None = None) -> str | None:
        """The first queue that takes the job; None leaves it to the scheduler. `memory` is for each core."""
        cores = cores or self.cores_per_job
        for queue in self.queues:
            if seconds <= queue.max_time and memory * cores <= queue.max_memory:
                return queue.name
        if self.queues:
            shares = f" ({memory}M for each of cluster.cores_per_job)" * (cores > 1)
            raise InputError(
                f"no queue takes a job of {format_duration(seconds)} and {memory * cores}M{shares}"
            )
        return None


@dataclass(frozen=True)
class Config:
    """`source` is the data as the user wrote it."""

    searches: tuple[Search, ...] = ()
    limits: Limits = field(default_factory=Limits)
    site: Site = field(default_factory=Site)
    smsg: str = "smsg"
    results: Path = Path("results")
    source: dict[str, Any] = field(default_factory=dict, compare=False)
    # If set, a run works only on the searches of these families, and on cases of these kinds.
    only_families: frozenset[Family] = frozenset()
    only_kinds: frozenset[str] = frozenset()
    # If set, the other engines of a comparison are left out.
    only_engines: frozenset[str] = frozenset()

    @property
    def store(self) -> Path:
        return self.results / "store"

    @property
    def families(self) -> list[Family]:
        return list(dict.fromkeys(search.family for search in self.searches))
