"""Attempts, and the file that holds those of one job (docs/store.md)."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from smallunsat.campaign.kinds import kind_of
from smallunsat.engines.cubes import Cube
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula, as_formula

# The newest format. A record is written in the oldest one that can hold it.
FORMAT = 2
# These fields stand beside the attempts, where a reader that does not know them passes them over.
_NOTES = ("files", "needs")
Key = tuple[str, str, str]


@dataclass(frozen=True)
class Host:
    """`calibration` is the CPU time of a fixed loop there, in seconds; 0 if it was not measured."""

    name: str = ""
    cpu_model: str = ""
    calibration: float = 0.0


@dataclass(frozen=True)
class Failure:
    cause: str
    detail: str
    log: str
    memory: int


@dataclass(frozen=True)
class Attempt:
    """One job's work on one case. `closed` and `open` are cubes of the engine's `tree`.

    `finds` are the formulas of a case with a kind, as far as `closed` reaches. `files` are those that it
    wrote into the store, or None if it kept no list, and `needs` those that its verdict rests on.
    """

    job: str
    case: Case
    engine: str
    version: str
    tree: str
    started: float
    closed: tuple[Cube, ...] = ()
    open: tuple[Cube, ...] = ()
    witness: Formula | None = None
    failure: Failure | None = None
    cpu_seconds: float = 0.0
    wall_seconds: float = 0.0
    peak_megabytes: int = 0
    host: Host = field(default_factory=Host)
    finds: tuple[Formula, ...] = ()
    files: tuple[str, ...] | None = None
    needs: tuple[str, ...] = ()

    @property
    def key(self) -> Key:
        """Two saves of one attempt share this."""
        return self.job, self.case.id, self.engine

    @property
    def status(self) -> str:
        """Of the cubes that it was given, not of its case."""
        ended = "none" if kind_of(self.case).refutes else "done"
        return "found" if self.witness else "error" if self.failure else "timeout" if self.open else ended

    @property
    def format(self) -> int:
        return kind_of(self.case).format

    def to_json(self) -> dict[str, Any]:
        unset = {each.name for each in fields(self) if getattr(self, each.name) == each.default}
        names = (each.name for each in fields(self) if each.name not in unset & {"finds", *_NOTES})
        return {name: getattr(self, name) for name in names} | {
            "case": self.case.to_json(),
            "closed": [cube.to_json() for cube in self.closed],
            "open": [cube.to_json() for cube in self.open],
            "failure": self.failure and asdict(self.failure),
            "host": asdict(self.host),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Attempt":
        parsed: dict[str, Any] = {
            "case": Case.from_json(data["case"]),
            "closed": tuple(map(Cube.from_json, data["closed"])),
            "open": tuple(map(Cube.from_json, data["open"])),
            "witness": data["witness"] and as_formula(data["witness"]),
            "failure": data["failure"] and Failure(**data["failure"]),
            "host": Host(**data["host"]),
            "finds": tuple(map(as_formula, data.get("finds", ()))),
        }
        parsed |= {name: tuple(data[name]) for name in _NOTES if name in data}
        return cls(**(data | parsed))


@dataclass(frozen=True)
class Record:
    """`final` is false while the job may still save more. `holding` is its worker's word on what is left."""

    attempts: tuple[Attempt, ...]
    final: bool = True
    holding: dict[str, Any] | None = field(default=None, compare=False)

    @property
    def format(self) -> int:
        return max((attempt.format for attempt in self.attempts), default=1)

    def to_bytes(self) -> bytes:
        attempts = [each.to_json() for each in self.attempts]
        data = {"format": self.format, "final": self.final, "attempts": attempts}
        data |= {"holding": self.holding} if self.holding else {}
        notes = [{name: each.pop(name) for name in _NOTES if name in each} for each in attempts]
        line = json.dumps(data | ({"notes": notes} if any(notes) else {}), separators=(",", ":")).encode()
        return b"%b\n%b\n" % (line, _checksum(line))

    @classmethod
    def from_bytes(cls, content: bytes) -> "Record":
        """Raises ValueError, with the cause, unless the content is whole."""
        lines = content.splitlines()
        if len(lines) != 2 or lines[1] != _checksum(lines[0]):
            raise ValueError("it is cut short or altered: its checksum does not match")
        try:
            data = json.loads(lines[0])
            if data["format"] not in range(1, FORMAT + 1):
                raise NewerFormat(data["format"])
            for attempt, notes in zip(data["attempts"], data.get("notes", ()), strict=False):
                attempt |= {name: notes[name] for name in _NOTES if name in notes}
            return cls(tuple(map(Attempt.from_json, data["attempts"])), data["final"], data.get("holding"))
        except (KeyError, TypeError) as error:
            raise ValueError(f"it is not a record ({error!r})") from None


class NewerFormat(Exception):
    """Not damage: the record is whole, and must be left where it is."""


def _checksum(line: bytes) -> bytes:
    return b'{"sha256":"%b"}' % hashlib.sha256(line).hexdigest().encode()
