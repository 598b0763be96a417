"""What every engine offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from smallunsat.engines.cubes import Cube, Position
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula
from smallunsat.version import VERSION


@dataclass(frozen=True)
class Options:
    """`patience` is how many seconds may pass without a position that can be saved.

    `folder` is for files that are too large for a record. `axioms` are formulas to build on.
    """

    find_all: bool = False
    patience: float = float("inf")
    smsg: str = "smsg"
    folder: Path | None = None
    axioms: tuple[Formula, ...] = ()


@dataclass(frozen=True)
class Listener:
    """Both callbacks return whether to go on.

    `progress` hears, at least once a second, that the cube is searched up to a position.
    `found` hears of each answer to the case; isomorphic copies may repeat.
    """

    progress: Callable[[Position], bool]
    found: Callable[[Formula], bool]


class Engine(ABC):
    """An engine at work on one case."""

    name: ClassVar[str]
    # Names the search tree that positions refer to. Any change to the tree needs a new name.
    tree: ClassVar[str]
    is_external: ClassVar[bool] = False

    def __init__(self, case: Case, options: Options) -> None:
        self.case, self.options = case, options

    @property
    def version(self) -> str:
        return VERSION

    @abstractmethod
    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        """Searches until the listener stops it. Returns the cubes that are left, in order."""

    def split(self, cube: Cube, pieces: int) -> list[Cube]:
        """At most this many cubes that cover the given one."""
        return cube.cut(pieces)

    def close(self) -> None:  # noqa: B027 (most engines hold nothing)
        """Frees what the engine holds."""
