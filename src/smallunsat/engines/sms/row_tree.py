"""The search tree of the SMS engines: level i fixes row i of the literal-by-clause matrix.

Two columns that agree on all earlier rows, and lie in one of the case's cells, can
be swapped. So in the copy of a formula that SMS keeps, a row's ones come first among such columns
(last, for smsg, which keeps the least copy). The tree holds every such matrix, hence every kept copy.
"""

from collections.abc import Iterator
from itertools import groupby

from smallunsat.engines.cubes import Cube, Position, Steps
from smallunsat.engines.sms.encoding import fixed_entry
from smallunsat.errors import EngineError
from smallunsat.formula.case import Case

Row = frozenset[int]


class RowTree:
    def __init__(self, case: Case, literals: list[int], cells: list[int], ones_first: bool) -> None:
        self.case, self.literals, self.ones_first = case, literals, ones_first
        self._cell = [index for index, size in enumerate(cells) for _ in range(size)]

    def children(self, rows: list[Row]) -> list[Row]:
        """The sets of columns that the next literal can take, after these rows."""
        if len(rows) == len(self.literals):
            return []
        family, literal = self.case.family, self.literals[len(rows)]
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
        return [Row(columns) for columns in _combine(choices, most) if columns]

    def rows_at(self, steps: Steps) -> list[Row]:
        rows: list[Row] = []
        for child, arity in steps:
            rows.append(self.checked_children(rows, arity)[child])
        return rows

    def checked_children(self, rows: list[Row], arity: int) -> list[Row]:
        children = self.children(rows)
        if len(children) != arity:
            raise EngineError(f"{self.case}: the cube does not fit this engine's search tree")
        return children

    def split(self, cube: Cube, pieces: int) -> list[Cube]:
        """Leads the cube's start down the tree until there is something to cut at."""
        while len(parts := cube.cut(pieces)) < pieces // 2:
            steps = cube.start.steps
            arity = len(self.children(self.rows_at(steps)))
            if not arity:
                break
            cube = Cube(Position.of((*steps, (0, arity))), cube.end)
        return parts

    def entries(self, depth: int, row: Row) -> Iterator[tuple[int, int, int]]:
        """Literal, column and sign of each entry that this row fixes."""
        return ((self.literals[depth], j, 1 if j in row else -1) for j in range(self.case.m))


def _combine(choices: list[list[list[int]]], most: int) -> Iterator[list[int]]:
    if not choices:
        yield []
        return
    for first in choices[0]:
        if len(first) <= most:
            yield from (first + rest for rest in _combine(choices[1:], most - len(first)))
