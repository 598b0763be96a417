"""The 2-QBF of Zhang, Peitl and Szeider for a case, over the edges of the clause-literal graph."""

from collections.abc import Callable, Iterator
from itertools import combinations

from smallunsat.engines.sms.circuit import Circuit
from smallunsat.engines.sms.encoding import Encoding, column_cells
from smallunsat.engines.sms.row_tree import Row, RowTree
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.restrictions.base import Change
from smallunsat.search.cubes import WHOLE, Cube
from smallunsat.support.watch import may_go_on


class Graph:
    """A case as smsg sees it: a graph of literals and clauses, and a 2-QBF over its edges.

    Vertices are the literals, then the clauses. Edges are numbered as smsg numbers them.
    """

    def __init__(self, case: FormulaCase) -> None:
        assert case.n is not None
        self.case = case
        # Hard-coded literals come first. The least graph pairs the others from the outside in.
        pinned = range(1, case.partial.size + 1)
        free = range(case.partial.size + 1, case.n + 1)
        self.literals = (
            [sign * x for x in pinned for sign in (1, -1)] + [*free] + [-x for x in reversed(free)]
        )
        self.vertices = len(self.literals) + case.m
        self.edges = {edge: number for number, edge in enumerate(combinations(range(self.vertices), 2), 1)}
        # Literals in one cell are interchangeable, so each sign has its own where flips are not allowed.
        signs = [2 * len(free)] if case.family.survives(Change.FLIP) else [len(free)] * 2
        self.partition = [size for size in [1] * 2 * len(pinned) + signs + column_cells(case) if size]
        self.rows = RowTree(case, self.literals, column_cells(case), ones_first=False)
        self._vertex = {literal: vertex for vertex, literal in enumerate(self.literals)}

    def entry(self, literal: int, column: int) -> int:
        return self.edges[self._vertex[literal], len(self.literals) + column]

    def qcir(self, cube: Cube = WHOLE, minimal: bool = False, watch: Callable[[], bool] = may_go_on) -> str:
        """The 2-QBF in QCIR. It is true if the cube holds an unsatisfiable formula, `minimal` if asked."""
        circuit = Circuit(len(self.edges), watch)
        encoding = Encoding(self.case, circuit, self.entry)
        literals = len(self.literals)
        for (low, high), edge in self.edges.items():
            if low >= literals:
                circuit.require(-edge)  # F1
            elif high < literals:
                circuit.require(edge if self.literals[low] == -self.literals[high] else -edge)  # F7
        if self.case.detect_blocked:
            encoding.forbid_blocked(
                lambda x, first, second: circuit.any_of(
                    encoding.clash(y, first, second) for y in encoding.literals if abs(y) != abs(x)
                )
            )
        if minimal:
            encoding.require_minimal()
        if cube != WHOLE:
            circuit.require(*self._alternatives(cube, circuit))
        values = [circuit.new_input() for _ in encoding.variables]
        circuit.require(*(-encoding.satisfied(column, values) for column in encoding.columns))
        # smsg reads comments only among the gates.
        header, exists, forall, output, *gates = circuit.qcir(values)
        return "\n".join([header, exists, forall, output, *self._legend(values), *gates]) + "\n"

    def _legend(self, values: list[int]) -> Iterator[str]:
        """Comments that tell a user which variable is which, so that they can add constraints."""
        yield f"# {self.case}"
        yield "# 'entry V literal L clause C': variable V is true if clause C, from 1, holds literal L."
        yield "# 'value V variable X': the universal variable V is the truth value of X."
        yield "# The other variables up to the last entry are edges of the graph that are fixed."
        yield "# Constraints have to treat the literals of a cell of smsg's partition alike, and the clauses."
        for literal in sorted(self.literals, key=lambda each: (abs(each), -each)):
            for column in range(self.case.m):
                yield f"# entry {self.entry(literal, column)} literal {literal} clause {column + 1}"
        for variable, value in enumerate(values, 1):
            yield f"# value {value} variable {variable}"

    def _alternatives(self, cube: Cube, circuit: Circuit) -> list[int]:
        def is_row(depth: int, row: Row) -> int:
            return circuit.all_of(sign * self.entry(x, j) for x, j, sign in self.rows.entries(depth, row))

        alternatives = []
        for steps, children in cube.subtrees():
            rows = self.rows.rows_at(steps)
            options = self.rows.after(rows)
            last = circuit.any_of([is_row(len(rows), options[child]) for child in children])
            alternatives.append(
                circuit.all_of([last, *(is_row(depth, row) for depth, row in enumerate(rows))])
            )
        return alternatives
