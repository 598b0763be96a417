"""Has smsg of SAT Modulo Symmetries search the nodes, which are split on edge variables.

Cubes and symmetry breaking together lose no class. smsg discards a graph only if a permutation within the
partition makes its matrix lexicographically smaller, whether or not the smaller graph lies in the cube. So it
never discards the least graph of a class. That graph lies in some cube, as the cubes cover all assignments,
and smsg prints it there. As always with SMS, the encoding has to hold for all graphs of a class or for none.
A cube is only assumed, so all that smsg learns in one holds in the next.
"""

import math
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from smallunsat.engines.sms.smsg import locate
from smallunsat.problems.graphs import Edges
from smallunsat.problems.solvers.base import Node, Setup, Solver
from smallunsat.problems.solvers.smsg_encodings import read_encoding
from smallunsat.problems.solvers.smsg_flags import read_flags
from smallunsat.problems.solvers.smsg_process import TURN_SECONDS, SmsgProcess
from smallunsat.problems.solvers.smsg_tree import branching_edge
from smallunsat.support.errors import EngineError
from smallunsat.support.programs import swept_folder
from smallunsat.support.watch import Abandoned, insist

# A node gets this share of the time so far, but so little that a job soon has a place to stop and share at.
_SHARE = 1 / 20
_MOST_SECONDS = 4
# A node that takes less than this has nothing of what made its parent hard.
_TRIVIAL_SECONDS = TURN_SECONDS / 10
# The parent may have been all but done, so on each level of this many a node is tried in any case.
_SURE_LEVELS = 16
# The next smsg lists the graphs of a node that is given up once more. And unlike refuting, listing costs no
# more in small nodes. So after many graphs, only one level of this many is tried.
_MANY_GRAPHS = 500
_LISTING_LEVELS = 8
# smsg keeps a clause for each graph. It is replaced when these have so many literals.
_MOST_EDGES_OF_A_PROCESS = 30_000_000


class _ManyGraphs(Exception):
    """The root has many graphs right at its start, where giving it up loses least."""


class SmsgSolver(Solver):
    """Asks one smsg about node after node, and checks each graph that it prints."""

    def __init__(self, setup: Setup, watch: Callable[[], bool]) -> None:
        super().__init__(setup, watch)
        case = setup.case
        assert case.vertices
        self._flags = read_flags(case.flags, case.vertices)
        self._edges = Edges(case.vertices, self._flags.is_directed)
        self._variable = {b"%d,%d" % pair: number for pair, number in self._edges.variable.items()}
        self._no_edges = [-number for number in self._edges.variable.values()]
        self._began = time.monotonic()
        self._graphs = 0
        self._process: SmsgProcess | None = None
        # The last node that was given up, and the outcomes of nodes that were tried ahead of their turn.
        self._hard: Node | None = None
        self._tried: dict[Node, bool] = {}
        with ExitStack() as cleanup:
            folder = cleanup.enter_context(swept_folder())
            self._encoding = read_encoding(setup.encoding, str(case), len(self._edges), folder, watch)
            cleanup.callback(self._encoding.close)
            self._command = self._command_in(folder)
            self._cleanup = cleanup.pop_all()

    def _command_in(self, folder: Path) -> list[str]:
        vertices = self._edges.vertices
        # Parts of one vertex do what --no-SMS does, and keep the statistics that flush smsg's output.
        partition = self._flags.partition if self._flags.breaks_symmetry else [1] * vertices
        command = [locate(self.setup.options.smsg), "-v", str(vertices), *self._flags.words]
        command += ["--initial-partition", *map(str, partition), *self._encoding.flags]
        if self.setup.excluded:
            path = folder / "excluded.cubes"
            with path.open("w") as stream:
                for cube in self.setup.excluded:
                    print("a", *self._known(cube), 0, file=stream)
            command += ["--cube-file-test", str(path)]
        return command

    def _known(self, literals: Iterable[int]) -> list[int]:
        """A cube without the variables that the encoding lacks, whose numbers smsg may use for its own.

        The cube grows alike where it is searched and where it is excluded, so nothing falls between.
        """
        return [literal for literal in literals if abs(literal) <= self._encoding.variables]

    def branch(self, node: Node) -> int:
        return branching_edge(self._edges, self._flags.partition, set(chain(*node)))

    def allowance(self, node: Node) -> float:
        if self._graphs >= _MANY_GRAPHS and len(node) % _LISTING_LEVELS:
            return 0
        return min(_SHARE * (time.monotonic() - self._began), _MOST_SECONDS, self.setup.options.patience)

    def search(self, node: Node, seconds: float, found: Callable[[str], bool]) -> bool:
        if node in self._tried:
            is_searched = self._tried.pop(node)
        elif seconds < math.inf and self._is_as_hard_as_its_parent(node, found):
            is_searched = False
        else:
            is_searched = self._try(node, seconds, found)
        self._hard = None if is_searched else node
        if is_searched and self._process and self._is_last(node):
            # So no case is closed by an smsg whose exit code contradicts its answers.
            self._process.finish()
            self._end_process()
        return is_searched

    def _is_last(self, node: Node) -> bool:
        """Does the tree end with this node? It does if each split on its way has taken the second child."""
        if self.setup.case.cubes and not self.setup.excluded:
            return False
        return all(literal < 0 for literal in chain(*node))

    def _is_as_hard_as_its_parent(self, node: Node, found: Callable[[str], bool]) -> bool:
        """Finds out by trying the sibling first. So an edge that is forced costs no turn of smsg's."""
        if not len(node) % _SURE_LEVELS or node[:-1] != self._hard:
            return False
        sibling = (*node[:-1], (-node[-1][0],))
        began = time.monotonic()
        self._tried[sibling] = self._try(sibling, self.allowance(sibling), found)
        return self._tried[sibling] and time.monotonic() - began < _TRIVIAL_SECONDS

    def _try(self, node: Node, seconds: float, found: Callable[[str], bool]) -> bool:
        """Gives the node one turn, and more while they fit into the time."""

        def on_graph(printed: bytes) -> None:
            self._graphs += 1
            if not self.setup.options.find_all:
                self._end_process()  # the check may need its memory
            if not (found(self._checked(printed)) and self._process):
                raise Abandoned
            if self._graphs == _MANY_GRAPHS and not node and time.monotonic() < self._began + TURN_SECONDS:
                raise _ManyGraphs

        literals = self._known(chain(*node))
        process = self._fit_process()
        deadline = time.monotonic() + seconds
        try:
            while not process.solve(literals, on_graph):
                if time.monotonic() + TURN_SECONDS > deadline:
                    return False
        except _ManyGraphs:
            self._end_process()
            return False
        return True

    def _fit_process(self) -> SmsgProcess:
        if self._process and self._process.graphs * len(self._edges) > _MOST_EDGES_OF_A_PROCESS:
            self._end_process()
        self._process = self._process or SmsgProcess(self._command, str(self.setup.case), self.watch)
        return self._process

    def _checked(self, printed: bytes) -> str:
        """The graph6 of a graph that smsg has printed as in [(0,1),(1,2)], if it satisfies the encoding."""
        pairs = printed.removeprefix(b"[(").removesuffix(b")]").split(b"),(") if printed != b"[]" else []
        try:
            present = [self._variable[pair] for pair in pairs]
        except KeyError:
            raise self._wrong(printed, "is no graph on its vertices") from None
        literals = self._no_edges.copy()
        for variable in present:
            literals[variable - 1] = variable
        if not self._encoding.holds(literals):
            raise self._wrong(printed, "does not satisfy the encoding")
        return self._edges.line(present)

    def _wrong(self, printed: bytes, cause: str) -> EngineError:
        # An smsg that is stopped may leave half a line.
        insist(self.watch)
        quoted = printed[:200].decode(errors="replace")
        return EngineError(f"{self.setup.case}: smsg printed {quoted}, which {cause}")

    def _end_process(self) -> None:
        if process := self._process:
            self._process = None
            process.close()

    def close(self) -> None:
        with self._cleanup:
            self._end_process()
