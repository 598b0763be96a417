"""Reads a user's CNF and cubes."""

from collections.abc import Callable
from pathlib import Path


def read_cnf(path: Path, name: str, watch: Callable[[], bool]) -> object:
    raise NotImplementedError


def read_cubes(path: Path, name: str) -> list[tuple[int, ...]]:
    raise NotImplementedError
