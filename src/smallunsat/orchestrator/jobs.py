"""Jobs, and the files through which the controller and a job's worker talk."""

import json
import math
import os
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from smallunsat.search.case import Case, Witness, as_witness
from smallunsat.search.client import Client
from smallunsat.search.cubes import Cube
from smallunsat.store.records import Attempt
from smallunsat.store.store import Store
from smallunsat.support.errors import InputError
from smallunsat.support.files import patiently, write_atomically

EVERYTHING = "*"
# Two of the ways in which a job can end.
FINISHED, CALLED_OFF = "finished", "called off"
HEARTBEAT_SECONDS = 10
WORKER, CONTROLLER = "worker", "controller"
_PARSE_ERRORS = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    ArithmeticError,
    RecursionError,
    InputError,
)


@dataclass(frozen=True)
class Task:
    """Cubes of one case, with the CPU seconds that may go into them.

    Within a job, a task runs only if the tasks of its `search` at lower `level`s found nothing.
    With `finish_level`, a witness does not spare the other cases of its own level.
    Its attempt counts as started no earlier than `not_before`, so that a slow clock cannot reorder attempts.
    After its `turn` it makes way for the next task, as soon as that loses nothing.
    With `survey`, an order from `forecast.surveys.survey_order`, it also forecasts its case.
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
        """Would the next attempt begin anywhere else?"""
        earlier = self.choice and self.choice["earlier"]
        has_tried = attempt.choice and attempt.choice.tried > (earlier["tried"] if earlier else 0)
        return attempt.open != self.cubes or bool(
            attempt.witness or attempt.finds or attempt.files or has_tried
        )

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"case": self.case.to_json(), "cubes": [cube.to_json() for cube in self.cubes]}

    @classmethod
    def from_json(cls, data: dict[str, Any], client: Client) -> "Task":
        case, cubes = client.read_case(data["case"]), tuple(map(Cube.from_json, data["cubes"]))
        axioms = tuple(map(as_witness, data.get("axioms", ())))
        return replace(cls(**data), case=case, cubes=cubes, axioms=axioms)


def _tasks_in(data: dict[str, Any], client: Client) -> tuple[Task, ...]:
    return tuple(Task.from_json(each, client) for each in data["tasks"])


@dataclass(frozen=True)
class Job:
    """`setbacks` counts how often in a row the site has failed its cases. `memory` is for each core.

    Without work, its worker waits `max_idle` seconds for more. A job with a `crew` has no tasks of its own.
    It runs those jobs side by side, and is their `leader`.
    """

    name: str
    tasks: tuple[Task, ...]
    work_seconds: float
    wall_seconds: int
    save_interval: float
    memory: int
    smsg: str = "smsg"
    setbacks: int = 0
    cores: int = 1
    max_idle: float = 0.0
    crew: tuple[str, ...] = ()
    leader: str = ""

    @property
    def first_tasks(self) -> list[Task]:
        """Those that wait for no other."""
        levels: dict[int, int] = {}
        for task in self.tasks:
            levels[task.search] = min(task.level, levels.get(task.search, task.level))
        return [task for task in self.tasks if task.level == levels[task.search]]

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"tasks": [task.to_json() for task in self.tasks]}

    @classmethod
    def from_json(cls, data: dict[str, Any], client: Client) -> "Job":
        tasks = _tasks_in(data, client)
        return replace(cls(**data), tasks=tasks, crew=tuple(data.get("crew", ())))


@dataclass(frozen=True)
class Order:
    """From the controller to a running worker, which gets the next only after it has answered this one.

    It brings `tasks`, or else asks for work back: enough for so many `sharers`, or with none, everything.
    With `is_budget_short`, their part of the allowance goes back too.
    """

    number: int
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
        return replace(cls(**data), tasks=_tasks_in(data, client))


@dataclass(frozen=True)
class Heartbeat:
    """A worker's last sign of life: when it was given, by our clock, and the id of the case at hand, if any.

    `closed` are the cubes of it that the worker has closed. They are for display, and count for nothing.
    """

    time: float
    case: str
    closed: Sequence[list[str]] = ()

    @property
    def is_fresh(self) -> bool:
        return time.time() - self.time < 12 * HEARTBEAT_SECONDS


def new_job_name() -> str:
    """Unique across machines, and a valid job name for every scheduler."""
    return f"su{time.strftime('%y%m%d%H%M%S', time.gmtime())}-{os.urandom(4).hex()}"


class JobBoard:
    """A job has files here from when it is planned until its outcome is in the store."""

    def __init__(self, results: Path, client: Client) -> None:
        self.client = client
        self.results = results
        self.folder = results / "jobs"

    def store(self) -> Store:
        """The store beside the jobs, with no record read yet."""
        return Store(self.results / "store", self.client)

    def spec(self, name: str) -> Path:
        return self.folder / f"{name}.json"

    def log(self, name: str) -> Path:
        return self.results / "logs" / f"{name}.log"

    def claim(self, name: str) -> Path:
        """Created by the one worker that gets to run the job."""
        return self.folder / f"{name}.claim"

    def script(self, name: str) -> Path:
        return self.folder / f"{name}.sh"

    def pulse(self, name: str) -> Path:
        """Holds the heartbeat, whose time is that of the file."""
        return self.folder / f"{name}.beat"

    def ticket(self, name: str) -> Path:
        """Holds the scheduler's id of the job for a later run, and below it the name that a site gave it."""
        return self.folder / f"{name}.id"

    def post(self, job: Job) -> None:
        self.log(job.name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self.spec(job.name), json.dumps(job.to_json()))

    def job(self, name: str) -> Job | None:
        """None if it is gone or unreadable. Its cubes are then simply still open."""
        try:
            return self._parsed(name)
        except (FileNotFoundError, *_PARSE_ERRORS):
            return None

    def why_unreadable(self, name: str) -> str | None:
        """What is wrong with the job's file, as "PATH cannot be parsed: CAUSE". None if sound or missing."""
        try:
            self._parsed(name)
        except FileNotFoundError:
            return None
        except _PARSE_ERRORS as error:
            cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
            return f"{self.spec(name)} cannot be parsed: {cause}"
        return None

    def _parsed(self, name: str) -> Job:
        data = json.loads(patiently(self.spec(name).read_text))
        if not isinstance(data, dict):
            raise ValueError("it holds no JSON object")
        job = Job.from_json(data, self.client)
        if job.name != name:
            raise ValueError(f"it describes another job, {job.name!r}")
        for key in (
            "work_seconds",
            "wall_seconds",
            "save_interval",
            "memory",
            "setbacks",
            "cores",
            "max_idle",
        ):
            if not isinstance(getattr(job, key), int | float):
                raise ValueError(f"'{key}' is not a number")
        return job

    def files(self) -> set[str]:
        """The names of all files here. One listing spares the file server a question for each job."""
        try:
            return set(patiently(lambda: os.listdir(self.folder)))
        except (FileNotFoundError, NotADirectoryError):
            return set()

    def names(self) -> list[str]:
        """Of all jobs that have a file here, whether or not it can be parsed."""
        return sorted(file.removesuffix(".json") for file in self.files() if file.endswith(".json"))

    def jobs(self) -> list[Job]:
        return [job for name in self.names() if (job := self.job(name))]

    def remove(self, name: str) -> None:
        for suffix in ("json", "stop", "beat", "sh", "id", "claim", "order", "first", "exit"):
            (self.folder / f"{name}.{suffix}").unlink(missing_ok=True)

    def send(self, name: str, order: Order) -> None:
        data = vars(order) | {"tasks": [task.to_json() for task in order.tasks]}
        write_atomically(self.folder / f"{name}.order", json.dumps(data))

    def order(self, name: str, after: int) -> Order | None:
        """The job's latest order, if it has a higher number. One that cannot be parsed was never given."""
        try:
            data = json.loads((self.folder / f"{name}.order").read_text())
            is_new = data["number"] > after
            return Order(**data | {"tasks": _tasks_in(data, self.client)}) if is_new else None
        except (FileNotFoundError, *_PARSE_ERRORS):
            return None

    def wins_tasks(self, name: str, side: str) -> bool:
        """A job's first tasks go to its WORKER or back to the CONTROLLER, whichever asks first."""
        with suppress(FileExistsError):
            patiently(lambda: (self.folder / f"{name}.first").symlink_to(side))
        return self.winner(name) == side

    def winner(self, name: str) -> str | None:
        with suppress(FileNotFoundError):
            return patiently(lambda: os.readlink(self.folder / f"{name}.first"))
        return None

    def exit_note(self, name: str) -> Path:
        """Says how a member of a crew has ended."""
        return self.folder / f"{name}.exit"

    def beat(self, name: str, case: Case | None, closed: Sequence[Cube] = ()) -> None:
        beat = Heartbeat(time.time(), case.id if case else "", [cube.to_json() for cube in closed])
        write_atomically(self.pulse(name), json.dumps(asdict(beat)))

    def heartbeat(self, name: str) -> Heartbeat | None:
        try:
            with open(self.pulse(name)) as file:
                given = os.fstat(file.fileno()).st_mtime + self._clock_offset
                return replace(Heartbeat(**json.load(file)), time=given)
        except (OSError, *_PARSE_ERRORS):
            return None

    def heartbeats(self, names: Iterable[str]) -> dict[str, Heartbeat]:
        """Of those of the jobs that have one. It lists the folder once, and opens no file in vain."""
        try:
            files = self.files()
        except OSError:
            return {}
        beating = (name for name in names if self.pulse(name).name in files)
        return {name: beat for name in beating if (beat := self.heartbeat(name))}

    @cached_property
    def _clock_offset(self) -> float:
        """How far this host's clock is ahead of the one that dates the files."""
        try:
            with tempfile.TemporaryFile(dir=self.folder) as probe:
                return time.time() - os.fstat(probe.fileno()).st_mtime
        except OSError:
            return 0.0

    def stop_note(self, name: str) -> Path:
        """Names the cases that the worker is to leave."""
        return self.folder / f"{name}.stop"

    def call_off(self, name: str, case_ids: set[str]) -> None:
        """Asks the worker to save and leave these cases, or EVERYTHING."""
        write_atomically(self.stop_note(name), "\n".join(sorted(case_ids)))

    def called_off(self, name: str) -> set[str]:
        try:
            return set(self.stop_note(name).read_text(errors="replace").split())
        except OSError:
            return {EVERYTHING} if self._is_removed(name) else set()

    def _is_removed(self, name: str) -> bool:
        try:
            return not self.spec(name).exists()
        except OSError:
            return False

    def refresh(self) -> None:
        """NFS can hide a new file until its folder is listed."""
        for folder in (self.folder, self.results / "store" / "records"):
            with suppress(OSError), os.scandir(folder) as entries:
                next(entries, None)
