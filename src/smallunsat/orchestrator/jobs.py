"""Jobs, their tasks, and the messages that pass between the controller and a worker.

A `Job` begins with some tasks. Later the controller sends it an `Order`, to give it more or to ask for some
back, and the worker answers with a `Holding`. All of these are plain data, and travel as JSON.
"""

import math
import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from smallunsat.search.case import Case, Witness, as_witness
from smallunsat.search.client import Client
from smallunsat.search.cubes import Cube
from smallunsat.store.records import Attempt

# Stands for all cases, where a job is called off.
EVERYTHING = "*"
# Two of the ways in which a job can end.
FINISHED = "finished"
CALLED_OFF = "called off"
HEARTBEAT_SECONDS = 10
# The two sides that can take a job's first tasks.
WORKER = "worker"
CONTROLLER = "controller"
# The fields of a job that have another name in its file.
_JOB_KEYS = {"site_failures": "setbacks", "members": "crew"}


@dataclass(frozen=True)
class Task:
    """Cubes of one case, with the CPU seconds that may go into them.

    Within a job, a task runs only if the tasks of its `search` at lower `level`s found nothing.
    With `finish_level`, a witness does not spare the other cases of its own level.
    Its attempt counts as started no earlier than `not_before`, so that a slow clock cannot reorder attempts.
    After its `turn` it makes way for the next task, as soon as that loses nothing.
    With `survey`, a request from `forecast.surveys.survey_request`, it also forecasts its case.
    With `choice`, from `forecast.choices.with_choice`, it first looks for a smaller tree than its `tree`.
    If it takes one, it has all that is open there instead of its cubes.
    """

    case: Case
    engine: str
    cubes: tuple[Cube, ...]
    allowance: float
    search: int = 0
    level: int = 0
    finish_level: bool = False
    axioms: tuple[Witness, ...] = ()
    not_before: float = 0.0
    turn: float = math.inf
    survey: dict[str, Any] | None = field(default=None, compare=False)
    tree: str = field(kw_only=True)
    choice: dict[str, Any] | None = field(default=None, compare=False)

    def is_advanced_by(self, attempt: Attempt) -> bool:
        """Says whether the attempt got anywhere, so that the next one would not begin just as it did."""
        earlier = self.choice and self.choice["earlier"]
        has_tried = attempt.choice and attempt.choice.tried > (earlier["tried"] if earlier else 0)
        return attempt.open != self.cubes or bool(
            attempt.witness or attempt.finds or attempt.files or has_tried
        )

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"case": self.case.to_json(), "cubes": [cube.to_json() for cube in self.cubes]}

    @classmethod
    def from_json(cls, data: dict[str, Any], client: Client) -> "Task":
        case = client.read_case(data["case"])
        cubes = tuple(map(Cube.from_json, data["cubes"]))
        axioms = tuple(map(as_witness, data["axioms"]))
        return replace(cls(**data), case=case, cubes=cubes, axioms=axioms)


def tasks_in(data: dict[str, Any], client: Client) -> tuple[Task, ...]:
    """Reads the tasks from the JSON of a job, an order or a holding."""
    return tuple(Task.from_json(each, client) for each in data["tasks"])


@dataclass(frozen=True)
class Job:
    """What is submitted to a scheduler: the first tasks of a worker, and the time and memory that it may use.

    `memory` is for each core. Without work, the worker waits `max_idle` seconds for more. `site_failures`
    counts how often in a row the site has failed the job's cases.

    A job with several cores has no tasks of its own. It runs one job for each core, its `members`, and is
    their `leader`.
    """

    name: str
    tasks: tuple[Task, ...]
    work_seconds: float
    wall_seconds: int
    save_interval: float
    memory: int
    smsg: str = "smsg"
    site_failures: int = 0
    cores: int = 1
    max_idle: float = 0.0
    members: tuple[str, ...] = ()
    leader: str = ""
    plugins: tuple[str, ...] = ()

    @property
    def first_tasks(self) -> list[Task]:
        """The tasks that wait for no other."""
        levels: dict[int, int] = {}
        for task in self.tasks:
            levels[task.search] = min(task.level, levels.get(task.search, task.level))
        return [task for task in self.tasks if task.level == levels[task.search]]

    def to_json(self) -> dict[str, Any]:
        data = {_JOB_KEYS.get(name, name): value for name, value in vars(self).items()}
        return data | {"tasks": [task.to_json() for task in self.tasks]}

    @classmethod
    def from_json(cls, data: dict[str, Any], client: Client) -> "Job":
        tasks = tasks_in(data, client)
        names = {key: name for name, key in _JOB_KEYS.items()}
        job = cls(**{names.get(key, key): value for key, value in data.items()})
        return replace(job, tasks=tasks, members=tuple(job.members), plugins=tuple(job.plugins))


@dataclass(frozen=True)
class Order:
    """A message from the controller to a running worker, which either brings work or asks for work back.

    With `tasks`, it brings them. Without, it asks for enough to keep so many `sharers` busy, or for
    everything if that is 0. With `is_budget_short`, their part of the allowance goes back too. A worker gets
    the next order only after it has answered this one, by its `number`.
    """

    number: int = 0
    tasks: tuple[Task, ...] = ()
    sharers: int = 0
    is_budget_short: bool = False


@dataclass(frozen=True)
class Holding:
    """The worker's answer: the last order that it obeyed, and what it has left to do.

    It is saved in the job's record, with the closed cubes, so the two never disagree. The first `finished`
    attempts of that record are over.
    """

    order: int
    tasks: tuple[Task, ...]
    finished: int

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"tasks": [replace(task, axioms=()).to_json() for task in self.tasks]}

    @classmethod
    def from_json(cls, data: dict[str, Any], client: Client) -> "Holding":
        return replace(cls(**data), tasks=tasks_in(data, client))


@dataclass(frozen=True)
class Heartbeat:
    """A worker's last sign of life: when it was given, by our clock, and the id of its current case, if any.

    `closed` are the cubes of it that the worker has closed. They are for display, and count for nothing.
    """

    time: float
    case: str
    closed: Sequence[list[str]] = ()

    @property
    def is_fresh(self) -> bool:
        return time.time() - self.time < 12 * HEARTBEAT_SECONDS


def new_job_name() -> str:
    """Makes a name that is unique across machines, and valid for every scheduler."""
    return f"su{time.strftime('%y%m%d%H%M%S', time.gmtime())}-{os.urandom(4).hex()}"
