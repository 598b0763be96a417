"""The cases of a user's own problems, as the store and the orchestrator know them."""

import hashlib
import json
import os
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Literal

from smallunsat.search.case import Kind, Witness
from smallunsat.support.commands import is_script

SOURCE = "source"
DECISION = "decision"
LISTING = "listing"
SMSG = "smsg"
# Earlier releases would take such a case for damage.
_STORE_FORMAT = 4
Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True, kw_only=True)
class ProblemCase:
    """The name of the `problem` and the `values` of its grid only label a case, and are no part of its id.

    So a problem can be renamed, and two problems share an encoder's output.
    """

    kind: str
    problem: str = field(compare=False)
    values: Pairs = field(compare=False)

    @cached_property
    def id(self) -> str:
        question = {key: value for key, value in self.to_json().items() if key not in ("problem", "values")}
        return hashlib.sha256(json.dumps(question, sort_keys=True).encode()).hexdigest()[:20]

    @property
    def sort_key(self) -> tuple[int, str]:
        return 1, self.id

    @property
    def label(self) -> str:
        return " ".join([self.problem, *(f"{key}={value}" for key, value in self.values)])

    def to_json(self) -> dict[str, Any]:
        """Defaults are left out, so that a later field does not change existing ids."""
        given = (each.name for each in fields(self) if getattr(self, each.name) != each.default)
        return {name: getattr(self, name) for name in given}


@dataclass(frozen=True, kw_only=True)
class Source(ProblemCase):
    """Gets an encoding or a user's cubes into the store: the output of a `command`, or a copy of a `file`.

    `inputs` are the files that it may depend on, each with the digest of its content. So an edit makes
    another case. Each of its finds names a file that the command turned out to write itself.
    """

    kind: str = SOURCE
    content: Literal["encoding", "cubes"]
    command: str = ""
    file: str = ""
    inputs: Pairs = ()

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind} | super().to_json()

    @property
    def scripts(self) -> Pairs:
        return tuple((path, digest) for path, digest in self.inputs if is_script(path))

    def __str__(self) -> str:
        return f"{self.label}, its {self.content}"


@dataclass(frozen=True, kw_only=True)
class Instance(ProblemCase):
    """Has a stored encoding a solution (a DECISION), or which are its solutions (a LISTING)?

    `encoding` and `cubes` are paths below the store's `files`, and name their source and their content.
    `solver` is empty for the embedded one, SMSG, or a shell command with {cnf}. `scripts` are those that this
    command runs, with their digests. `flags` and `vertices` are for smsg. With `project`, solutions are told
    apart by so many first variables.
    """

    encoding: str
    cubes: str = ""
    solver: str = ""
    scripts: Pairs = ()
    flags: tuple[str, ...] = ()
    vertices: int | None = None
    project: int | None = None

    def __str__(self) -> str:
        return self.label


def find_naming(path: str) -> Witness:
    """A file's name in the form of a find, which holds only numbers."""
    return (tuple(os.fsencode(path)),)


def read_problem_case(data: dict[str, Any]) -> ProblemCase:
    """The reverse of `to_json`."""
    given = {key: _frozen(value) for key, value in data.items()}
    return Source(**given) if data["kind"] == SOURCE else Instance(**given)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


class ProblemKind(Kind):
    """What a case has found is in its files, and was checked before it was written there."""

    writes_files = True

    def store_format(self, case: ProblemCase) -> int:
        return _STORE_FORMAT

    def folder_name(self, case: ProblemCase) -> str:
        return f"{case.kind}_{case.id}"

    def problems(self, witness: Witness, case: ProblemCase) -> list[str]:
        return []


class Sourcing(ProblemKind):
    lists_all = True
    reuses_engine = False


class Deciding(ProblemKind):
    refutes = True


class Enumerating(ProblemKind):
    lists_all = True


PROBLEM_KINDS: dict[str, ProblemKind] = {SOURCE: Sourcing(), DECISION: Deciding(), LISTING: Enumerating()}
