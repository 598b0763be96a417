"""The files in `results/jobs`, through which the controller and the workers talk.

The controller writes a job's file, its orders and its stop note. The worker writes its claim and its
heartbeat, and answers in its record in the store. Files are replaced whole, so neither side ever reads half a
message.
"""

import json
import os
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path

from smallunsat.orchestrator.jobs import EVERYTHING, Heartbeat, Job, Order, tasks_in
from smallunsat.search.case import Case
from smallunsat.search.client import Client
from smallunsat.search.cubes import Cube
from smallunsat.store.store import Store
from smallunsat.support.errors import InputError
from smallunsat.support.files import patiently, write_atomically

_PARSE_ERRORS = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    ArithmeticError,
    RecursionError,
    InputError,
)


class JobFolder:
    """Names, reads and writes the files of jobs. A job has them until its outcome is in the store."""

    def __init__(self, results: Path, client: Client) -> None:
        self.client = client
        self.results = results
        self.path = results / "jobs"
        self.logs = results / "logs"

    def store(self) -> Store:
        """The store beside the jobs, with no record read yet."""
        return Store(self.results / "store", self.client)

    def job_file(self, name: str) -> Path:
        """The file that describes the job and its first tasks."""
        return self.path / f"{name}.json"

    def log(self, name: str) -> Path:
        return self.logs / f"{name}.log"

    def claim(self, name: str) -> Path:
        """The file that the one worker creates which gets to run the job."""
        return self.path / f"{name}.claim"

    def script(self, name: str) -> Path:
        return self.path / f"{name}.sh"

    def heartbeat_file(self, name: str) -> Path:
        """The file that holds the heartbeat, whose time is that of the file."""
        return self.path / f"{name}.beat"

    def id_file(self, name: str) -> Path:
        """The file that keeps the scheduler's id of the job, and below it the site's name for it."""
        return self.path / f"{name}.id"

    def post(self, job: Job) -> None:
        """Writes the job's file, so that a worker can run it."""
        self.log(job.name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self.job_file(job.name), json.dumps(job.to_json()))

    def job(self, name: str) -> Job | None:
        """Reads a job. None if its file is gone or unreadable; its cubes are then simply still open."""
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
            return f"{self.job_file(name)} cannot be parsed: {cause}"
        return None

    def _parsed(self, name: str) -> Job:
        data = json.loads(patiently(self.job_file(name).read_text))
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
            if not isinstance(data.get(key, 0), int | float):
                raise ValueError(f"'{key}' is not a number")
        return job

    def files(self) -> set[str]:
        """The names of all files here. One listing spares the file server a question for each job."""
        try:
            return set(patiently(lambda: os.listdir(self.path)))
        except (FileNotFoundError, NotADirectoryError):
            return set()

    def names(self) -> list[str]:
        """The names of all jobs that have a file here, whether or not it can be parsed."""
        return sorted(file.removesuffix(".json") for file in self.files() if file.endswith(".json"))

    def jobs(self) -> list[Job]:
        return [job for name in self.names() if (job := self.job(name))]

    def remove(self, name: str) -> None:
        for suffix in ("json", "stop", "beat", "sh", "id", "claim", "order", "first", "exit"):
            (self.path / f"{name}.{suffix}").unlink(missing_ok=True)

    def send(self, name: str, order: Order) -> None:
        """Writes an order for the job's worker, in the place of the one before."""
        data = vars(order) | {"tasks": [task.to_json() for task in order.tasks]}
        write_atomically(self.path / f"{name}.order", json.dumps(data))

    def order(self, name: str, after: int) -> Order | None:
        """The job's latest order, if it has a higher number. One that cannot be parsed was never given."""
        try:
            data = json.loads((self.path / f"{name}.order").read_text())
            is_new = data["number"] > after
            return Order(**data | {"tasks": tasks_in(data, self.client)}) if is_new else None
        except (FileNotFoundError, *_PARSE_ERRORS):
            return None

    def wins_tasks(self, name: str, side: str) -> bool:
        """Takes a job's first tasks for one `side`, WORKER or CONTROLLER. False if the other asked first."""
        with suppress(FileExistsError):
            patiently(lambda: (self.path / f"{name}.first").symlink_to(side))
        return self.winner(name) == side

    def winner(self, name: str) -> str | None:
        """The side that has taken the job's first tasks, if any has."""
        with suppress(FileNotFoundError):
            return patiently(lambda: os.readlink(self.path / f"{name}.first"))
        return None

    def exit_note(self, name: str) -> Path:
        """The file that says how a member of a multicore job has ended."""
        return self.path / f"{name}.exit"

    def beat(self, name: str, case: Case | None, closed: Sequence[Cube] = ()) -> None:
        """Writes a heartbeat, which shows that the job is alive and what it works on."""
        beat = Heartbeat(time.time(), case.id if case else "", [cube.to_json() for cube in closed])
        write_atomically(self.heartbeat_file(name), json.dumps(asdict(beat)))

    def heartbeat(self, name: str) -> Heartbeat | None:
        try:
            with open(self.heartbeat_file(name)) as file:
                given = os.fstat(file.fileno()).st_mtime + self._clock_offset
                return replace(Heartbeat(**json.load(file)), time=given)
        except (OSError, *_PARSE_ERRORS):
            return None

    def heartbeats(self, names: Iterable[str]) -> dict[str, Heartbeat]:
        """The heartbeats of those jobs that have one. It lists the folder once, and opens no file in vain."""
        try:
            files = self.files()
        except OSError:
            return {}
        beating = (name for name in names if self.heartbeat_file(name).name in files)
        return {name: beat for name in beating if (beat := self.heartbeat(name))}

    @cached_property
    def _clock_offset(self) -> float:
        """How far this host's clock is ahead of the one that dates the files."""
        try:
            with tempfile.TemporaryFile(dir=self.path) as probe:
                return time.time() - os.fstat(probe.fileno()).st_mtime
        except OSError:
            return 0.0

    def stop_note(self, name: str) -> Path:
        """The file that names the cases that the worker is to leave."""
        return self.path / f"{name}.stop"

    def call_off(self, name: str, case_ids: set[str]) -> None:
        """Asks the worker to save and leave these cases, or EVERYTHING."""
        write_atomically(self.stop_note(name), "\n".join(sorted(case_ids)))

    def called_off(self, name: str) -> set[str]:
        """The ids of the cases that the worker is to leave. It is EVERYTHING if the job was removed."""
        try:
            return set(self.stop_note(name).read_text(errors="replace").split())
        except OSError:
            return {EVERYTHING} if self._is_removed(name) else set()

    def _is_removed(self, name: str) -> bool:
        try:
            return not self.job_file(name).exists()
        except OSError:
            return False

    def refresh(self) -> None:
        """Lists the folders of jobs and records, as NFS can hide a new file until then."""
        for folder in (self.path, self.results / "store" / "records"):
            with suppress(OSError), os.scandir(folder) as entries:
                next(entries, None)
