"""What every engine offers. An engine searches cubes of one case, and knows nothing of jobs or the store."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Generic

from smallunsat.search.case import AnyCase, Witness
from smallunsat.search.cubes import Cube, Position
from smallunsat.version import VERSION

# A position, and the estimated CPU seconds of the part of the tree that it stands for.
Mark = tuple[Position, float]
# Choosing a tree takes at most this share of a time limit or a budget.
CHOOSING_SHARE = 0.1


@dataclass(frozen=True)
class Options:
    """How an engine is to work on its case.

    `patience` is how many seconds may pass without a position that can be saved.

    `folder` is for files that are too large for a record. `axioms` are earlier finds to build on.
    `tree` names the search tree, if it is not the engine's default. A job has `slice` seconds at most.
    """

    find_all: bool = False
    patience: float = float("inf")
    smsg: str = "smsg"
    folder: Path | None = None
    axioms: tuple[Witness, ...] = ()
    tree: str = ""
    slice: float = float("inf")


@dataclass(frozen=True)
class Choice:
    """The `tree` that a case is to be searched in, and how the search for a smaller one stands.

    The `best` tree so far is forecast at so many `seconds`, from samples with this much `effort`. That search
    has `cost` so many, and `tried` so many rivals, of which number `gained` was the last to gain much. These
    seconds are counted work, and not measured. The tree was `compared` with the rest of these begun ones.
    """

    # The search for a tree may take this share of the search in it.
    SHARE: ClassVar[float] = 0.02
    # A forecast that is too low by this factor reopens it.
    SURPRISE: ClassVar[float] = 4

    tree: str
    best: str = ""
    seconds: float = 0.0
    cost: float = 0.0
    effort: float = 0.0
    tried: int = 0
    gained: int = 0
    is_settled: bool = False
    compared: tuple[str, ...] = ()


@dataclass(frozen=True)
class Choosing:
    """An order to go on from the `earlier` choice, until all choosing has cost `most_seconds` at most.

    The case is now in this `tree`, which is known to take so many `seconds`. `begun` has the open cubes of
    each tree that has closed ones. The number of `cores` does not affect the choice.
    """

    tree: str
    most_seconds: float
    earlier: Choice | None = None
    seconds: float = 0.0
    begun: Mapping[str, Sequence[Cube]] = field(default_factory=dict)
    cores: int = 1


@dataclass(frozen=True)
class Listener:
    """What an engine reports to while it searches.

    Both callbacks return whether to go on.

    `progress` is called at least once a second, with the position up to which the cube is searched.
    `found` is called with each answer to the case, and may get one twice.
    """

    progress: Callable[[Position], bool]
    found: Callable[[Witness], bool]


class Engine(ABC, Generic[AnyCase]):
    """An engine at work on one case. Others go by what its class declares, and never by its name."""

    name: ClassVar[str]
    # Names the default search tree, which positions refer to. Any change to the tree needs a new name.
    tree: ClassVar[str]
    # The work is done by another program, whose CPU time is not known until it ends.
    is_external: ClassVar[bool] = False
    # `split` needs no search first.
    knows_its_tree: ClassVar[bool] = False
    # Its time can be forecast, by `marks` or else by searching random pieces for a moment each.
    can_probe: ClassVar[bool] = False
    # It offers `marks`. Only then is a forecast good enough to be shown as a done share or a time left.
    can_sample: ClassVar[bool] = False
    # It has many trees for a case, and offers `choose`.
    can_choose: ClassVar[bool] = False
    # Its first witness is the first in the tree's order, whatever it has searched before.
    is_ordered: ClassVar[bool] = False
    # Its tree is never finished, so a cube can stay with the process that has it.
    is_endless: ClassVar[bool] = False
    # The files in `options.folder` that it has written, and those that its verdict rests on.
    written: Sequence[str] = ()
    needs: Sequence[str] = ()
    # What it has to say of some of its finds, for the store to keep beside them.
    remarks: Mapping[Witness, str] = MappingProxyType({})
    # While it searched a cube, it has shown that the whole case has no answer.
    has_closed_case = False

    def __init__(self, case: AnyCase, options: Options) -> None:
        self.case = case
        self.options = options

    @classmethod
    def check_installed(cls, options: Options) -> None:
        """Raises InputError if a program that it needs is missing here."""

    @classmethod
    def walks(cls, tree: str, case: AnyCase) -> bool:
        """Is that one of its trees? Those of another release may not be."""
        return tree == cls.tree

    @property
    def own_tree(self) -> str:
        return self.options.tree or self.tree

    def choose(
        self, order: Choosing, watch: Callable[[], bool], found: Callable[[Witness], bool] | None = None
    ) -> Iterator[Choice]:
        """Looks for a smaller tree, and says now and then how that stands. It then walks the last one named.

        `found` is called with the answers that it comes across.
        """
        return iter(())

    @property
    def version(self) -> str:
        return VERSION

    @abstractmethod
    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        """Searches until the listener stops it. Returns the cubes that are left, in order."""

    def split(self, cube: Cube, pieces: int) -> list[Cube]:
        """At most this many cubes that cover the given one."""
        return cube.cut(pieces)

    def marks(
        self, cubes: Sequence[Cube], effort: float, seed: int, watch: Callable[[], bool]
    ) -> list[Mark] | None:
        """One random estimate of where the cubes take their time, or None if `watch` stopped it."""
        raise NotImplementedError

    def take_output(self) -> Any:
        """Gives up what searches have made besides witnesses, for a fork to send to the engine's original."""
        return None

    def add_output(self, output: Any) -> None:
        """Takes in what `take_output` has given in a fork."""

    def close(self) -> None:
        """Frees what the engine holds."""
