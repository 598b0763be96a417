"""Reads a user's QCIR."""

from collections.abc import Callable
from pathlib import Path


def is_qcir(path: Path) -> bool:
    return False


def read_qcir(path: Path, name: str, watch: Callable[[], bool]) -> object:
    raise NotImplementedError
