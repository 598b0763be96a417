"""A user's encoding of graphs: how smsg gets it, and how a graph is checked against it.

smsg prints the edges alone. So the check has to find values for all other variables, with solvers of its own.
They are set up for the first graph, and a search that finds none needs no memory for them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property, partial
from pathlib import Path

from smallunsat.engines.sms.circuit import FALSE, TRUE, Circuit
from smallunsat.engines.sms.solver import Minisat
from smallunsat.problems.dimacs import read_cnf
from smallunsat.problems.qcir import is_qcir, read_qcir
from smallunsat.support.errors import InputError
from smallunsat.support.watch import asking, insist

_CONFLICTS_PER_LOOK = 1000


class GraphEncoding(ABC):
    """`flags` hand it to smsg. `variables` is the highest one, and at least that of the last edge."""

    flags: tuple[str, str]
    variables: int

    def __init__(self, watch: Callable[[], bool]) -> None:
        self._watch = watch
        self._solvers = ExitStack()

    @abstractmethod
    def holds(self, graph: list[int]) -> bool:
        """Does the graph satisfy it? The graph is one literal for each edge variable."""

    def close(self) -> None:
        self._solvers.close()

    def _new_solver(self) -> Minisat:
        solver: Minisat = self._solvers.enter_context(Minisat())
        return solver

    def _has_model(self, solver: Minisat, assumed: list[int]) -> bool:
        while True:
            solver.conf_budget(_CONFLICTS_PER_LOOK)
            if (answer := solver.decide(assumed)) is not None:
                return answer
            insist(self._watch)


def read_encoding(
    path: Path, name: str, edges: int, folder: Path, watch: Callable[[], bool]
) -> GraphEncoding:
    """The encoding in a file, for so many edge variables. What smsg is to read may be put into the folder."""
    return (_Circuit if is_qcir(path) else _Clauses)(path, name, edges, folder, watch)


class _Clauses(GraphEncoding):
    def __init__(self, path: Path, name: str, edges: int, folder: Path, watch: Callable[[], bool]) -> None:
        super().__init__(watch)
        self._read = partial(read_cnf, path, name, watch)
        cnf = self._read()
        self.variables = max(edges, cnf.variables)
        # smsg stops reading at anything unusual and says nothing of it, so it gets a plain copy.
        self.flags = "--dimacs", str(folder / "encoding.cnf")
        with open(self.flags[1], "wb") as stream:
            stream.write(b"p cnf %d %d\n" % (self.variables, cnf.clauses))
            for block in range(cnf.blocks):
                insist(watch)
                stream.write(cnf.text_of(block))

    @cached_property
    def _solver(self) -> Minisat:
        solver = self._new_solver()
        cnf = self._read()
        for block in range(cnf.blocks):
            insist(self._watch)
            solver.append_formula(cnf.clauses_of(block))
        return solver

    def holds(self, graph: list[int]) -> bool:
        return self._has_model(self._solver, graph)


class _Circuit(GraphEncoding):
    """One solver proposes values for the further existential variables, and another tries to refute them.

    After each refutation, the first also has to satisfy the circuit under those universal values.
    """

    def __init__(self, path: Path, name: str, edges: int, folder: Path, watch: Callable[[], bool]) -> None:
        super().__init__(watch)
        self._qcir = qcir = read_qcir(path, name, watch)
        if qcir.lowest_other <= edges or qcir.variables < edges:
            raise InputError(
                f"{name}: its `vertices` have the edge variables 1 to {edges}, "
                "but the QCIR does not list them all in `exists`"
            )
        self._further = [variable for variable in qcir.existential if variable > edges]
        self._proposals = Circuit(qcir.variables, watch)
        self.variables = qcir.variables
        self.flags = "--qcir", str(folder / "encoding.qcir")
        with open(self.flags[1], "w") as stream:
            stream.writelines(asking(watch, qcir.lines()))

    def _output(self, circuit: Circuit, values: dict[int, int]) -> int:
        """Builds the gates into the circuit, with these values for some of the variables."""
        signals = dict(values)
        for gate, (kind, inputs) in self._qcir.gates.items():
            built = [signals.get(each, each) if each > 0 else -signals.get(-each, -each) for each in inputs]
            signals[gate] = circuit.all_of(built) if kind == "and" else circuit.any_of(built)
        return signals.get(self._qcir.output, self._qcir.output)

    @cached_property
    def _refuter(self) -> Minisat:
        circuit = Circuit(self.variables, self._watch)
        circuit.require(-self._output(circuit, {}))
        solver = self._new_solver()
        circuit.send(solver.add_clause)
        return solver

    @cached_property
    def _proposer(self) -> Minisat:
        return self._new_solver()

    def holds(self, graph: list[int]) -> bool:
        if not self._further:
            return not self._has_model(self._refuter, graph)
        while self._has_model(self._proposer, graph):
            true = set(self._proposer.get_model())
            proposal = [each if each in true else -each for each in self._further]
            if not self._has_model(self._refuter, graph + proposal):
                return True
            true = set(self._refuter.get_model())
            values = {each: TRUE if each in true else FALSE for each in self._qcir.universal}
            self._proposals.require(self._output(self._proposals, values))
            self._proposals.send(self._proposer.add_clause)
            insist(self._watch)
        return False
