"""Reads the config's `problems`, and fills in each point of a grid (docs/problems.md)."""

import glob
import math
import os
import re
import shlex
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from smallunsat.campaign.config.document import Document, Location
from smallunsat.problems.cases import SMSG, Pairs, Source
from smallunsat.problems.settings import Point, Problem
from smallunsat.problems.solvers.smsg_flags import check_flags
from smallunsat.search.files import digest_of_file
from smallunsat.support.commands import Dependencies, filled, filled_command, is_script, placeholders
from smallunsat.support.units import parse_duration

MAX_POINTS = 10_000
MAX_VERTICES = 256
MAX_PROJECTED = 2**28
# The other columns of problems.csv, and the placeholder of a solver's command.
_RESERVED = ("problem", "status", "count", "listed", "cpu_seconds", "solutions", "failure", "case", "cnf")
_TEMPLATES = ("encode", "file", "cubes", "solver", "solver_flags", "vertices", "project", "depends")


def read_problems(document: Document, results: Path) -> tuple[Problem, ...]:
    """Also takes the digests of the files that the problems depend on. A run goes by these to its end."""
    files = _Files(results)
    problems: dict[str, Problem] = {}
    points = 0
    for index, entry in enumerate(document.data.get("problems", ())):
        reader = _Reader(document, ("problems", index), entry, files)
        if (points := points + reader.size) > MAX_POINTS:
            raise reader.error("grid", f"the problems have more than the limit of {MAX_POINTS:,} cases")
        problem = reader.problem()
        # The name is part of file names, and some file systems ignore case.
        if problems.setdefault(problem.name.lower(), problem) is not problem:
            raise reader.error("name", f"an earlier problem is called '{problem.name}' too")
    return tuple(problems.values())


class _Files:
    """The user's files. Each is read once, however many points depend on it."""

    def __init__(self, results: Path) -> None:
        self.dependencies = Dependencies(results)
        self._digests: dict[str, str] = {}

    def with_digests(self, paths: list[str]) -> Pairs:
        for path in paths:
            if path not in self._digests:
                self._digests[path] = digest_of_file(Path(path))
        return tuple((path, self._digests[path]) for path in sorted(set(paths)))


class _Reader:
    """Reads one entry of `problems`, which fits the schema."""

    def __init__(self, document: Document, location: Location, entry: dict[str, Any], files: _Files) -> None:
        self._document = document
        self._location = location
        is_smsg = entry.get("solver", "").lower() == SMSG
        self._entry: dict[str, Any] = entry | {"solver": SMSG} if is_smsg else entry
        self._files = files
        self._name = str(entry["name"])
        self._grid = {key: _listed(values) for key, values in entry.get("grid", {}).items()}
        self.size = math.prod(map(len, self._grid.values()))

    def error(self, key: str, cause: str) -> Exception:
        return self._document.error((*self._location, key), cause)

    def problem(self) -> Problem:
        if not re.fullmatch(r"\w[\w.+-]{0,59}", self._name):
            raise self.error("name", "use up to 60 letters, digits and _ . + - as it also names files")
        self._check_keys()
        self._check_grid()
        with self._document.at((*self._location, "budget")):
            budget = parse_duration(self._entry["budget"]) if "budget" in self._entry else None
        combinations = (tuple(zip(self._grid, each, strict=True)) for each in product(*self._grid.values()))
        return Problem(self._name, tuple(self._grid), tuple(map(self._point, combinations)), budget)

    def _check_keys(self) -> None:
        entry = self._entry
        solver = entry.get("solver", "")
        if ("encode" in entry) == ("file" in entry):
            raise self.error("encode", "give either `encode`, a command that prints the encoding, or `file`")
        if solver not in ("", SMSG) and "cnf" not in placeholders(solver):
            raise self.error("solver", f"write `smsg`, or a command with {{cnf}}, such as `{solver} {{cnf}}`")
        if solver == SMSG and "vertices" not in entry:
            raise self.error("solver", "smsg needs `vertices`")
        if solver != SMSG and (keys := {"vertices", "solver_flags"} & entry.keys()):
            raise self.error(min(keys), "it is for `solver: smsg` only; put any other flags into `solver`")
        if "project" in entry and (solver == SMSG or not entry.get("find_all")):
            raise self.error("project", "it needs `find_all: true`, and a solver other than smsg")

    def _check_grid(self) -> None:
        used = set()
        for key in _TEMPLATES:
            known = {*self._grid, "cnf"} if key == "solver" else set(self._grid)
            named = {name for text in _listed(self._entry.get(key, [])) for name in placeholders(text)}
            if unknown := sorted(named - known):
                name = unknown[0]
                raise self.error(key, f"the grid has no key '{name}'; for plain braces, write {{ {name} }}")
            used |= named
        for key, values in self._grid.items():
            location = (*self._location, "grid", key)
            if not re.fullmatch(r"[A-Za-z_]\w*", key) or key in _RESERVED:
                words = f"a key is a name such as n or k2, and none of {', '.join(_RESERVED)}"
                raise self._document.error(location, words)
            if len(set(values)) < len(values):
                raise self._document.error(location, "a value is listed twice")
            if key not in used and len(values) > 1:
                raise self._document.error(
                    location, f"nothing uses {{{key}}}, so its cases would be the same"
                )

    def _point(self, values: Pairs) -> Point:
        given = dict(values)
        vertices = self._number("vertices", given, 2, MAX_VERTICES)
        flags = tuple(filled(word, given) for word in self._flag_words())
        if vertices:
            with self._document.at((*self._location, "solver_flags")):
                check_flags(flags, vertices)
        solver = filled_command(self._entry.get("solver", ""), given)
        scripts = [] if solver == SMSG else list(filter(is_script, self._files.dependencies.of(solver)))
        return Point(
            values,
            self._encoding(values),
            self._copy_of("cubes", values) if "cubes" in self._entry else None,
            solver,
            self._files.with_digests(scripts),
            flags,
            vertices,
            self._number("project", given, 1, MAX_PROJECTED),
            self._entry.get("find_all", False),
        )

    def _flag_words(self) -> Iterator[str]:
        with self._document.at((*self._location, "solver_flags")):
            for text in _listed(self._entry.get("solver_flags", [])):
                yield from shlex.split(text)

    def _number(self, key: str, given: dict[str, str], least: int, most: int) -> int | None:
        if key not in self._entry:
            return None
        text = filled(str(self._entry[key]), given)
        if not (text.isascii() and text.isdigit() and len(text) < 12 and least <= int(text) <= most):
            raise self.error(key, f"'{text[:60]}' is not a whole number from {least} to {most:,}")
        return int(text)

    def _encoding(self, values: Pairs) -> Source:
        if "file" in self._entry:
            return self._copy_of("file", values)
        command = filled_command(self._entry["encode"], dict(values))
        paths = self._files.dependencies.of(command)
        for pattern in (filled(each, dict(values)) for each in _listed(self._entry.get("depends", []))):
            if not (matches := list(filter(os.path.isfile, glob.glob(pattern, recursive=True)))):
                raise self.error("depends", f"no file is called '{pattern}'")
            paths += map(os.path.normpath, matches)
        inputs = self._files.with_digests(paths)
        return Source(problem=self._name, values=values, content="encoding", command=command, inputs=inputs)

    def _copy_of(self, key: str, values: Pairs) -> Source:
        path = os.path.normpath(os.path.expanduser(filled(self._entry[key], dict(values))))
        try:
            inputs = self._files.with_digests([path])
        except OSError as error:
            raise self.error(key, f"{path} cannot be read: {error.strerror}") from None
        return Source(
            problem=self._name,
            values=values,
            content="cubes" if key == "cubes" else "encoding",
            file=path,
            inputs=inputs,
        )


def _listed(value: Any) -> list[str]:
    return [str(each) for each in (value if isinstance(value, list) else [value])]
