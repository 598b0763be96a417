"""Reads a user's CNF and cubes, which may be far larger than the formulas of formula/dimacs.py."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

from smallunsat.problems._cnf import Cnf, Parser
from smallunsat.support.errors import InputError
from smallunsat.support.watch import asking, insist, may_go_on

MAX_VARIABLES = 100_000_000
MAX_CUBES = 2_000_000
_PIECE_BYTES = 1 << 22
_LITERAL = re.compile(r"[-+]?[1-9][0-9]{0,17}")


def read_cnf(path: Path, name: str, watch: Callable[[], bool] = may_go_on) -> Cnf:
    """The CNF in a DIMACS file. An InputError calls the file by `name`, and gives the line and the cause."""
    return _parse(Parser(MAX_VARIABLES, True), path, name, watch)


def check_cnf(path: Path, name: str, watch: Callable[[], bool] = may_go_on) -> None:
    """Raises what `read_cnf` would, and keeps nothing in memory."""
    _parse(Parser(MAX_VARIABLES, False), path, name, watch)


def _parse(parser: Parser, path: Path, name: str, watch: Callable[[], bool]) -> Cnf:
    with open(path, "rb") as stream:
        try:
            while piece := stream.read(_PIECE_BYTES):
                parser.read(piece)
                if len(piece) == _PIECE_BYTES:
                    insist(watch)
            return parser.finish()
        except ValueError as error:
            raise InputError(f"{name}, {error}") from None


def read_cubes(path: Path, name: str, watch: Callable[[], bool] = may_go_on) -> list[tuple[int, ...]]:
    """The cubes on the lines such as `a 1 -2 0`.

    Other lines are passed over, as march_cu and smsg put clauses and messages there. A cube that is missed
    loses nothing, since the engine searches all that the cubes leave out.
    """
    cubes: list[tuple[int, ...]] = []
    # Equal literals share one object.
    literal_of = cache(_literal_of)
    with open(path, encoding="utf-8-sig", errors="replace") as stream:
        for number, line in enumerate(asking(watch, stream), 1):
            words = line.split()
            if words[:1] != ["a"]:
                continue
            try:
                if words[-1] != "0":
                    raise ValueError("the cube does not end with 0; the file may be cut short")
                if len(cubes) == MAX_CUBES:
                    raise ValueError(f"more than the limit of {MAX_CUBES:,} cubes")
                cubes.append(tuple(map(literal_of, words[1:-1])))
            except ValueError as error:
                raise InputError(f"{name}, line {number}: {error}") from None
    if not cubes:
        raise InputError(f"{name}: there is no cube, which is a line such as 'a 1 -2 0'")
    return cubes


def _literal_of(word: str) -> int:
    if not _LITERAL.fullmatch(word):
        raise ValueError(f"{word[:40]!a} is not a literal")
    if abs(int(word)) > MAX_VARIABLES:
        raise ValueError(f"more than the limit of {MAX_VARIABLES:,} variables")
    return int(word)
