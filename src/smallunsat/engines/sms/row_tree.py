"""The search tree of the SMS engines: level i fixes row i of the literal-by-clause matrix.

Two columns that agree on all earlier rows, and lie in one of the case's cells, can
be swapped. So in the copy of a formula that SMS keeps, a row's ones come first among such columns
(last, for smsg, which keeps the least copy). The tree holds every such matrix, hence every kept copy.
"""

from collections.abc import Iterator
from itertools import groupby

from smallunsat.engines.sms.encoding import fixed_entry
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.partial import Partial
from smallunsat.search.cubes import Cube, Position, Steps
from smallunsat.support.errors import EngineError

Row = frozenset[int]


class Children:
    """The rows that can come next, in the tree's order. There may be trillions, so none is made ahead.

    A row takes one of the `choices` for each run of columns, and between 1 and `most` columns in all.
    The first run's choice changes slowest. Larger choices come first, so the empty row would be last.

    >>> children = Children([[[0, 1], [0], []], [[2], []]], most=2)
    >>> children.count, [sorted(row) for row in children]
    (4, [[0, 1], [0, 2], [0], [2]])
    """

    def __init__(self, choices: list[list[list[int]]], most: int) -> None:
        self._choices = choices
        self._most = most
        # For each run and each room: in how many ways the runs after it can take that many columns at most.
        self._ways: list[list[int]] = []
        ways = [1] * (most + 1)
        for run in reversed(choices):
            self._ways.insert(0, ways)
            ways = [
                sum(ways[room - len(part)] for part in run if len(part) <= room) for room in range(most + 1)
            ]
        self.count = ways[most] - all([] in run for run in choices)

    def __getitem__(self, index: int) -> Row:
        if not 0 <= index < self.count:
            raise IndexError(index)
        columns: list[int] = []
        for run, ways in zip(self._choices, self._ways, strict=True):
            room = self._most - len(columns)
            for part in (part for part in run if len(part) <= room):
                if index < ways[room - len(part)]:
                    columns += part
                    break
                index -= ways[room - len(part)]
        return Row(columns)

    def __iter__(self) -> Iterator[Row]:
        return map(self.__getitem__, range(self.count))


class RowTree:
    """Says which rows lie at a position of the tree, and which can follow them."""

    def __init__(self, case: FormulaCase, literals: list[int], cells: list[int], ones_first: bool) -> None:
        self.case = case
        self.literals = literals
        self.ones_first = ones_first
        self._cell = [index for index, size in enumerate(cells) for _ in range(size)]

    def after(self, rows: list[Row], arity: int | None = None) -> Children:
        """The sets of columns that the next literal can take. A cube's `arity` has to be their number."""
        children = self._children(rows)
        if arity not in (None, children.count):
            raise EngineError(f"{self.case}: the cube does not fit this engine's search tree")
        return children

    def _children(self, rows: list[Row]) -> Children:
        if len(rows) == len(self.literals):
            return Children([], 0)
        family = self.case.family
        literal = self.literals[len(rows)]
        opposite = dict(zip(self.literals, rows, strict=False)).get(-literal, Row())
        choices: list[list[list[int]]] = []
        for _, run in groupby(range(self.case.m), key=lambda j: (self._cell[j], [j in row for row in rows])):
            columns = list(run)[:: 1 if self.ones_first else -1]
            fixed = fixed_entry(self.case, literal, columns[0])
            is_full = columns[0] in opposite or sum(columns[0] in row for row in rows) == family.k
            if fixed:
                choices.append([columns])
            elif fixed is None and not is_full:
                choices.append([columns[:size] for size in range(len(columns), -1, -1)])
        most = max((d for d in range(self.case.m + 1) if family.allows(d, max(1, len(opposite)))), default=0)
        return Children(choices, most)

    def rows_at(self, steps: Steps) -> list[Row]:
        rows: list[Row] = []
        for child, arity in steps:
            rows.append(self.after(rows, arity)[child])
        return rows

    def is_hard_coded(self, depth: int) -> bool:
        return depth < len(self.literals) and self.literals[depth] in self.case.partial.closed

    def partial(self, rows: list[Row]) -> Partial:
        """These rows together with the case's own."""
        given = self.case.partial
        clauses = [set(clause) for clause in given.clauses + ((),) * (self.case.m - len(given.clauses))]
        for literal, row in zip(self.literals, rows, strict=False):
            for column in row:
                clauses[column].add(literal)
        return Partial.of(filter(None, clauses), [*given.closed, *self.literals[: len(rows)]])

    def split(self, cube: Cube, pieces: int) -> list[Cube]:
        """Leads the cube's start down the tree until there is something to cut at."""
        while len(parts := cube.cut(pieces)) < pieces // 2:
            steps = cube.start.steps
            arity = self.after(self.rows_at(steps)).count
            if not arity:
                break
            cube = Cube(Position.of((*steps, (0, arity))), cube.end)
        return parts

    def entries(self, depth: int, row: Row) -> Iterator[tuple[int, int, int]]:
        """Literal, column and sign of each entry that this row fixes."""
        return ((self.literals[depth], j, 1 if j in row else -1) for j in range(self.case.m))
