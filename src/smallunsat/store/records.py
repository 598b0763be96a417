"""Attempts, and the file that holds those of one job (docs/store.md).

A record is a line of JSON and a line with its checksum, so one that is cut short or altered is never
believed. It is written in the oldest format that can hold it.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import Any, Generic

from smallunsat.search.case import AnyCase, Witness, as_witness
from smallunsat.search.client import Client
from smallunsat.search.cubes import Cube, Position
from smallunsat.search.engine import Choice, Mark

# The newest format. A record is written in the oldest one that can hold it.
FORMAT = 4
# These fields stand beside the attempts, where a reader that does not know them passes them over.
_NOTES = ("files", "needs", "surveys", "choice", "source", "remarks")
# Normalised times are those of a machine on which the calibration takes this long.
REFERENCE_SECONDS = 0.01
Key = tuple[str, str, str]


@dataclass(frozen=True)
class Host:
    """The machine that an attempt ran on.

    `calibration` is the CPU time of a fixed loop there, in seconds; 0 if it was not measured.
    """

    name: str = ""
    cpu_model: str = ""
    calibration: float = 0.0


def normalised(cpu_seconds: float, host: Host) -> float:
    """Scales a CPU time on this host to a machine of the reference speed."""
    return cpu_seconds * REFERENCE_SECONDS / host.calibration if host.calibration else cpu_seconds


@dataclass(frozen=True)
class Survey:
    """A sample of the cubes that were open `after` the case had had so many normalised seconds.

    Its marks are in normalised seconds too, and may be too high by the factor `down` and too low by `up`.
    One that failed has none. `cost` is its own CPU time. With `is_cut`, its job stopped it early.
    """

    after: float
    cost: float
    marks: tuple[Mark, ...] = ()
    down: float = 1.0
    up: float = 1.0
    is_cut: bool = False

    @cached_property
    def seconds(self) -> float:
        return sum(seconds for _, seconds in self.marks)

    def to_json(self) -> dict[str, Any]:
        marks = [[position.text, seconds] for position, seconds in self.marks]
        data = {"after": self.after, "cost": self.cost, "down": self.down, "up": self.up, "marks": marks}
        return data | ({"is_cut": True} if self.is_cut else {})

    @classmethod
    def all_from_json(cls, note: Any) -> tuple["Survey", ...]:
        """Reads an attempt's surveys. A malformed note gives none, as an estimate is not worth the record."""
        try:
            return tuple(map(cls._from_json, note))
        except (KeyError, TypeError, ValueError):
            return ()

    @classmethod
    def _from_json(cls, data: dict[str, Any]) -> "Survey":
        def number(value: float, least: float) -> float:
            if not least <= value < 1e100:
                raise ValueError(value)
            return value

        marks = tuple((Position.parse(text), number(seconds, 1e-100)) for text, seconds in data["marks"])
        times = number(data["after"], 0), number(data["cost"], 0)
        return cls(*times, marks, number(data["down"], 1), number(data["up"], 1), "is_cut" in data)


def choice_from_json(note: Any) -> Choice | None:
    """Reads a choice. If the note is malformed, the case chooses again, among its begun trees too."""
    try:
        choice = Choice(**note | {"compared": tuple(note["compared"])})
        numbers = choice.seconds, choice.cost, choice.effort, choice.tried, choice.gained
        names = choice.tree, choice.best, *choice.compared
        is_fit = all(0 <= each < 1e200 for each in numbers) and all(isinstance(name, str) for name in names)
    except (KeyError, TypeError):
        return None
    return choice if is_fit else None


@dataclass(frozen=True)
class Failure:
    """Why an attempt failed: a cause from causes.py, the words for it, and its job's log and memory."""

    cause: str
    detail: str
    log: str
    memory: int


@dataclass(frozen=True)
class Attempt(Generic[AnyCase]):
    """One job's work on one case. `closed` and `open` are cubes of the engine's `tree`.

    `finds` are the answers of a case that lists them, as far as `closed` reaches. `files` are those that it
    wrote into the store, or None if it kept no list, and `needs` those that its verdict rests on.
    The time of its `surveys` is not part of its own, but that of its `choice` of the tree is.
    An attempt that `smallunsat add` made has a `source`, which is empty if the user named none.
    If the engine has made `remarks`, there is one for each find.
    """

    job: str
    case: AnyCase
    engine: str
    version: str
    tree: str
    started: float
    closed: tuple[Cube, ...] = ()
    open: tuple[Cube, ...] = ()
    witness: Witness | None = None
    failure: Failure | None = None
    cpu_seconds: float = 0.0
    wall_seconds: float = 0.0
    peak_megabytes: int = 0
    host: Host = field(default_factory=Host)
    finds: tuple[Witness, ...] = ()
    files: tuple[str, ...] | None = None
    needs: tuple[str, ...] = ()
    surveys: tuple[Survey, ...] = ()
    choice: Choice | None = None
    source: str | None = None
    remarks: tuple[str, ...] = ()

    @cached_property
    def key(self) -> Key:
        """Identifies the attempt. Two saves of one attempt share it."""
        return self.job, self.case.id, self.engine

    @property
    def has_closed(self) -> bool:
        """Whether it has closed any cube. A packed attempt knows that without reading them."""
        return bool(self.closed)

    def whole(self) -> "Attempt[AnyCase]":
        """The attempt with all its fields in memory, which a packed one has not."""
        return self

    @property
    def status(self) -> str:
        """What became of the cubes that it was given, which need not be all of its case."""
        if self.witness:
            return "found"
        if self.failure:
            return "error"
        return "timeout" if self.open else "closed"

    def format(self, client: Client) -> int:
        """The oldest format of the store that can hold it."""
        needed = client.kind_of(self.case).store_format(self.case)
        # An older release would keep an added result without its source, or without its certificate.
        return needed if self.source is None else max(needed, 3)

    def to_json(self) -> dict[str, Any]:
        unset = {each.name for each in fields(self) if getattr(self, each.name) == each.default}
        names = (each.name for each in fields(self) if each.name not in unset & {"finds", *_NOTES})
        surveys = {"surveys": [survey.to_json() for survey in self.surveys]} if self.surveys else {}
        return {name: getattr(self, name) for name in names} | {
            **surveys,
            **({"choice": asdict(self.choice)} if self.choice else {}),
            "case": self.case.to_json(),
            "closed": [cube.to_json() for cube in self.closed],
            "open": [cube.to_json() for cube in self.open],
            "failure": self.failure and asdict(self.failure),
            "host": asdict(self.host),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any], client: Client) -> "Attempt":
        parsed: dict[str, Any] = {
            "case": client.read_case(data["case"]),
            "closed": tuple(map(Cube.from_json, data["closed"])),
            "open": tuple(map(Cube.from_json, data["open"])),
            "witness": data["witness"] and as_witness(data["witness"]),
            "failure": data["failure"] and Failure(**data["failure"]),
            "host": Host(**data["host"]),
            "finds": tuple(map(as_witness, data.get("finds", ()))),
            "surveys": Survey.all_from_json(data.get("surveys", ())),
            "choice": choice_from_json(data.get("choice")),
            "source": " ".join(str(data["source"]).split()) if "source" in data else None,
        }
        parsed |= {name: tuple(data[name]) for name in ("files", "needs", "remarks") if name in data}
        return cls(**(data | parsed))


@dataclass(frozen=True)
class Record:
    """The attempts of one job, as one file of the store.

    `final` is false while the job may still save more. `holding` is its worker's word on what is left.
    """

    attempts: tuple[Attempt, ...]
    final: bool = True
    holding: dict[str, Any] | None = field(default=None, compare=False)

    def format(self, client: Client) -> int:
        return max((attempt.format(client) for attempt in self.attempts), default=1)

    def to_bytes(self, client: Client) -> bytes:
        attempts = [each.to_json() for each in self.attempts]
        data = {"format": self.format(client), "final": self.final, "attempts": attempts}
        data |= {"holding": self.holding} if self.holding else {}
        notes = [{name: each.pop(name) for name in _NOTES if name in each} for each in attempts]
        line = json.dumps(data | ({"notes": notes} if any(notes) else {}), separators=(",", ":")).encode()
        return b"%b\n%b\n" % (line, _checksum(line))

    @classmethod
    def from_bytes(cls, content: bytes, client: Client) -> "Record":
        """Reads a record. Raises ValueError, with the cause, unless the content is whole."""
        lines = content.splitlines()
        if len(lines) != 2 or lines[1] != _checksum(lines[0]):
            raise ValueError("it is cut short or altered: its checksum does not match")
        try:
            data = json.loads(lines[0])
            if data["format"] not in range(1, FORMAT + 1):
                raise NewerFormat(data["format"])
            for attempt, notes in zip(data["attempts"], data.get("notes", ()), strict=False):
                attempt |= {name: notes[name] for name in _NOTES if name in notes}
            attempts = tuple(Attempt.from_json(each, client) for each in data["attempts"])
            return cls(attempts, data["final"], data.get("holding"))
        except (KeyError, TypeError) as error:
            raise ValueError(f"it is not a record ({error!r})") from None


def sources_of(attempts: Iterable[Attempt]) -> tuple[str, ...]:
    """The sources that users have named for these attempts, each once."""
    return tuple(dict.fromkeys(attempt.source for attempt in attempts if attempt.source))


class NewerFormat(Exception):
    """A later release wrote the record. That is no damage, so it must be left where it is."""


def _checksum(line: bytes) -> bytes:
    return b'{"sha256":"%b"}' % hashlib.sha256(line).hexdigest().encode()
