"""The embedded SAT Modulo Symmetries engine: CaDiCaL with the compiled minimality check.

The solver fills in a matrix of literals by clauses, and a propagator turns away all but the greatest copy of
a formula. A candidate that has a model is ruled out by a new constraint. To have positions to save, the
engine walks a tree that fixes one row at each level, and splits a node that takes too many conflicts.
"""

import time
from collections.abc import Callable
from itertools import accumulate, pairwise

from smallunsat.engines import _core
from smallunsat.engines.base import FormulaEngine
from smallunsat.engines.sms.circuit import TRUE, Circuit
from smallunsat.engines.sms.encoding import Encoding, column_cells, has_room
from smallunsat.engines.sms.lookahead import Lookahead
from smallunsat.engines.sms.row_tree import Row, RowTree
from smallunsat.engines.sms.solver import Solver, model_of, needs_every_clause
from smallunsat.engines.sms.symmetries import symmetries
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.formula.restrictions.base import Change
from smallunsat.search.cubes import END, START, Cube, Position, Steps
from smallunsat.search.engine import Listener, Options
from smallunsat.support.watch import Abandoned, insist

# After this many conflicts a node is split, which gives a position to save.
CONFLICTS_PER_NODE = 4000
CONFLICTS_PER_CALL = 250
# A call of the solver cannot be stopped. Where conflicts are slow, it gets fewer, to last about this long.
SECONDS_PER_CALL = 0.3
FEWEST_CONFLICTS_PER_CALL = 8
DECISIONS_PER_CONFLICT = 40
SMALL_MATRIX = 1000


class SmsEngine(FormulaEngine):
    """Searches one cell with one incremental solver, which keeps what it has learnt from cube to cube."""

    name = "sms"
    tree = "sms-1"
    takes_all_n = False
    detects_blocked = True
    knows_its_tree = True
    can_probe = True

    def __init__(self, case: FormulaCase, options: Options) -> None:
        super().__init__(case, options)
        assert case.n is not None
        self._n = case.n
        self._short_first = not case.partial.clauses
        self._may_flip = case.family.survives(Change.FLIP)
        self._cells = column_cells(case, self._short_first) if has_room(case) else []
        literals = [sign * variable for variable in range(1, case.n + 1) for sign in (1, -1)]
        self._rows = RowTree(case, literals, self._cells, ones_first=True)
        self._lookahead = Lookahead(case, options) if case.partial.clauses and case.detect_blocked else None
        self._solver = Solver()
        self._is_built = False
        self._asks_minimality = False
        is_small = 2 * case.n * case.m <= SMALL_MATRIX
        self._conflicts_per_call = CONFLICTS_PER_CALL if is_small else FEWEST_CONFLICTS_PER_CALL
        # All of the current cube that lies before this is searched.
        self._position = START

    def _build(self, watch: Callable[[], bool]) -> None:
        """Encodes the case, and connects the propagator."""
        case = self.case
        rows = 2 * self._n
        self._circuit = Circuit(rows * case.m, watch)
        self._encoding = Encoding(case, self._circuit, self._entry)
        if self._short_first:
            self._encoding.put_short_clauses_first()
        if case.detect_blocked:
            doubles = self._encoding.double_clashes()
            self._encoding.forbid_blocked(lambda _, first, second: doubles[first, second])
        self._require_enough_occurrences()
        self._require_neighbours_in_order()
        self._circuit.send(self._solver.add_clause)
        shape = rows, case.m, 2 * case.partial.size, self._cells
        widths = case.family.k, case.family.stairway, self._short_first
        moves = self._may_flip, symmetries(case.partial) if case.partial.clauses else []
        self._solver.connect_propagator(_core.Propagator(*shape, *widths, *moves))
        for entry in range(1, rows * case.m + 1):
            self._solver.observe(entry)
        self._is_built = True

    def close(self) -> None:
        self._solver.delete()

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        if not has_room(self.case):
            return []
        self._position = cube.start
        try:
            self._visit((), [], [], cube, listener)
        except Abandoned:
            return [Cube(self._position, cube.end)]
        return []

    def split(self, cube: Cube, pieces: int) -> list[Cube]:
        return self._rows.split(cube, pieces)

    def _entry(self, literal: int, column: int) -> int:
        return (2 * abs(literal) - 1 - (literal > 0)) * self.case.m + column + 1

    def _require_enough_occurrences(self) -> None:
        """Says how many places the variables leave unused, as CDCL is slow to count that."""
        family = self.case.family
        variables = self._encoding.variables
        most = min(family.total, self.case.m)
        spare = most * len(variables) - family.occurrences(self.case.m)
        unused = [-reached for x in variables for reached in self._encoding.variable_degree(x)[1 : most + 1]]
        if 0 <= spare <= len(variables):
            self._circuit.require_exactly(unused, spare)

    def _require_neighbours_in_order(self) -> None:
        """Orders neighbouring rows and columns, which the propagator would learn one clause at a time."""
        holds = self._encoding.holds
        literals = self._encoding.literals
        columns = self._encoding.columns
        cell_starts = set(accumulate(self._cells))
        for left, right in pairwise(columns):
            if right not in cell_starts:
                self._require_not_less([(holds(x, left), holds(x, right)) for x in literals])
        free = self._encoding.variables[self.case.partial.size :]
        for x in free if self._may_flip else ():
            self._require_not_less([(holds(x, j), holds(-x, j)) for j in columns])
        for x, y in pairwise(free):
            self._require_not_less([(holds(x, j), holds(y, j)) for j in columns])

    def _require_not_less(self, pairs: list[tuple[int, int]]) -> None:
        tied = TRUE
        for first, second in pairs:
            self._circuit.require(-tied, first, -second)
            tied = self._circuit.all_of([tied, self._circuit.any_of([-first, second])])

    def _visit(
        self, steps: Steps, rows: list[Row], assumed: list[int], cube: Cube, listener: Listener
    ) -> None:
        """Searches the part of a node that lies in the cube: at once, or else child by child."""
        depth = len(steps)
        start = cube.start.steps
        end = () if cube.end == END else cube.end.steps[: len(cube.end.key)]
        on_start = depth < len(start) and start[:depth] == steps
        on_end = depth < len(end) and end[:depth] == steps
        # A node that reaches out of the cube is split without a try, as is one that its only child repeats.
        is_tried = not (on_start or on_end or self._rows.is_hard_coded(depth))
        if is_tried and self._settle(steps, rows, assumed, listener):
            return
        arity = None
        if on_start:
            arity = start[depth][1]
        elif on_end:
            arity = end[depth][1]
        children = self._rows.after(rows, arity)
        first = start[depth][0] if on_start else 0
        last = end[depth][0] + (depth + 1 < len(end)) if on_end else children.count
        for child in range(first, last):
            row = children[child]
            entries = [sign * self._entry(x, j) for x, j, sign in self._rows.entries(depth, row)]
            self._visit((*steps, (child, children.count)), [*rows, row], assumed + entries, cube, listener)

    def _settle(self, steps: Steps, rows: list[Row], assumed: list[int], listener: Listener) -> bool:
        """Searches a node. Returns False if it is too hard and has to be split."""

        def watch() -> bool:
            return listener.progress(self._position)

        self._position = Position.of(steps)
        is_leaf = len(steps) == len(self._rows.literals)
        lookahead = self._lookahead
        insist(watch)
        tries: list[Callable[[], bool]] = [lambda: self._exhaust(assumed, is_leaf, watch, listener)]
        if lookahead and not is_leaf:
            # The look-ahead goes first for as long as it succeeds.
            place = int(lookahead.has_just_failed)
            tries.insert(place, lambda: lookahead.refutes(self._rows.partial(rows), watch, listener.found))
        for settles in tries:
            if settles():
                return True
            if not watch():
                break  # stop in its first child instead, so that a resumed run gets further
        return False

    def _exhaust(
        self, assumed: list[int], is_leaf: bool, watch: Callable[[], bool], listener: Listener
    ) -> bool:
        """Lets the solver search a node. Returns False if it gave up."""
        if not self._is_built:
            self._build(watch)
        self._circuit.watch = watch
        conflicts = 0
        while is_leaf or conflicts < CONFLICTS_PER_NODE:
            if not watch():
                if conflicts and not is_leaf:
                    return False
                raise Abandoned
            answer = self._solve(assumed, is_leaf)
            if answer is False:
                return True
            if answer is None:
                conflicts += self._conflicts_per_call
                continue
            formula = self._encoding.decode(set(self._solver.get_model()))
            if self._accept(formula) and not listener.found(formula):
                raise Abandoned
        return False

    def _solve(self, assumed: list[int], is_leaf: bool) -> bool | None:
        self._circuit.send(self._solver.add_clause)
        self._solver.conf_budget(self._conflicts_per_call)
        # A leaf cannot be split, so it must never be short of the decisions that a model takes.
        if not is_leaf:
            self._solver.dec_budget(DECISIONS_PER_CONFLICT * self._conflicts_per_call)
        started = time.thread_time()
        answer = self._solver.decide(assumed)
        if answer is None:
            self._adjust_pace(time.thread_time() - started)
        return answer

    def _adjust_pace(self, seconds: float) -> None:
        wanted = int(self._conflicts_per_call * SECONDS_PER_CALL / max(seconds, SECONDS_PER_CALL / 2))
        self._conflicts_per_call = min(max(wanted, FEWEST_CONFLICTS_PER_CALL), CONFLICTS_PER_CALL)

    def _accept(self, formula: Formula) -> bool:
        """The universal half: is the candidate an answer? Either way it will not come up again."""
        if (model := model_of(formula)) is not None:
            self._circuit.require(*self._encoding.falsified(model))
            return False
        self._circuit.require(*(-self._entry(x, j) for j, clause in enumerate(formula) for x in clause))
        if needs_every_clause(formula):
            return True
        # Asking for minimality slows the search, so it waits until a candidate shows the need.
        if not self._asks_minimality:
            self._encoding.require_minimal()
            self._asks_minimality = True
        return False
