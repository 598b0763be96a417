"""What the engine asks of a solver: to search a cube, and to say how a hard one is split."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from smallunsat.problems.cases import Instance
from smallunsat.search.engine import Options

# A node of the tree, as the literals that each step from the root assumes. A step assumes one literal, except
# that the first assumes a whole cube if the user has given cubes. That cube may be empty.
Node = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Setup:
    """What a solver is set up for. Solutions that extend one of the `excluded` cubes are not looked for.

    `cubes` are all of the user's, so that the solver can refuse those that do not fit the encoding.
    """

    case: Instance
    encoding: Path
    options: Options
    excluded: Sequence[Sequence[int]] = ()
    cubes: Sequence[Sequence[int]] = ()


class Solver(ABC):
    """Searches one encoding, node by node, from left to right. It may keep what it learns.

    Every method, and the constructor too, asks `watch` several times a second, and raises `Abandoned` once
    that says no. The solver is not used again after an exception. A solver that fails raises `EngineError`.
    """

    def __init__(self, setup: Setup, watch: Callable[[], bool]) -> None:
        self.setup = setup
        self.watch = watch
        # The engine's cube reaches to the end of the tree, which is true of one job at a time.
        self.holds_the_end = False

    @property
    def has_refuted_root(self) -> bool:
        """Has it shown, beside its work on the nodes, that there is no solution at all?"""
        return False

    @abstractmethod
    def allowance(self, node: Node) -> float:
        """For how many seconds to try the node before it is split. With 0, it is split untried.

        This may depend on anything, such as the time that other nodes took.
        """

    @abstractmethod
    def search(self, node: Node, seconds: float, found: Callable[[str], bool]) -> bool:
        """Returns True only if every solution of the node has gone to `found`, in this call or before.

        A solution is one line without its end: a model as in "1 -2 3 0", or a graph as graph6. It has been
        checked against the encoding. `found` returns whether to go on, and may get a solution twice.
        """

    @abstractmethod
    def branch(self, node: Node) -> int:
        """The literal that the node's first child assumes and the second negates, or 0 if none is left.

        Stored cubes refer to this choice. So it depends on the case and the node alone, on every machine.
        Any change to it needs a new name for the engine's tree. The node's parent has been asked for before.
        """

    def close(self) -> None:  # noqa: B027 (not every solver holds something)
        """Frees what the solver holds. Its programs have ended afterwards."""
