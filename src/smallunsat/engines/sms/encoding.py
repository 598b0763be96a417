"""What the literal-by-clause matrix of a case must satisfy, for both SMS engines.

F2 to F6, F'5 and the surplus are the constraints of that name in Zhang, Peitl and Szeider.
"""

from collections.abc import Callable, Iterable
from itertools import chain, combinations, groupby, repeat

from smallunsat.engines.sms.circuit import FALSE, TRUE, Circuit
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, as_formula


def has_room(case: FormulaCase) -> bool:
    """Can the case's matrix hold its hard-coded rows at all?"""
    return bool(case.variable_counts) and (
        case.partial.size <= case.variable_counts[-1] and len(case.partial.clauses) <= case.m
    )


def column_cells(case: FormulaCase, short_first: bool = False) -> list[int]:
    """The sizes of the runs of clauses that are interchangeable, given the hard-coded rows.

    Without such rows the short clauses may be put first, shortest first.
    """
    kinds: list[object] = [*(case.family.stairway if short_first else case.partial.clauses)]
    return [len(list(run)) for _, run in groupby(kinds + [None] * (case.m - len(kinds)))]


def fixed_entry(case: FormulaCase, literal: int, column: int) -> bool | None:
    """Whether the hard-coded rows put the literal into that clause. None if they leave it open."""
    if column < len(case.partial.clauses) and literal in case.partial.clauses[column]:
        return True
    return False if literal in case.partial.closed else None


class Encoding:
    """Adds the constraints of a case to a circuit.

    `entry(literal, column)` is the input that puts the literal into that clause.
    """

    def __init__(self, case: FormulaCase, circuit: Circuit, entry: Callable[[int, int], int]) -> None:
        assert case.n is not None
        self.case = case
        self.family = case.family
        self.circuit = circuit
        self.entry = entry
        self.variables = range(1, case.n + 1)
        self.columns = range(case.m)
        self.literals = [sign * variable for variable in self.variables for sign in (1, -1)]
        self._top = min(self.family.frequent, case.m) + 1
        self.degree = {
            x: circuit.count([self.holds(x, j) for j in self.columns], self._top) for x in self.literals
        }
        self.width = [
            circuit.count([self.holds(x, j) for x in self.literals], self.family.k + 1) for j in self.columns
        ]
        self._require_rows()
        self._require_occurrences()
        self._require_widths()
        if case.surplus is not None:
            self._require_surplus(case.surplus)
        self._require_restrictions()

    def holds(self, literal: int, column: int) -> int:
        """The entry, or a constant where the rows are hard-coded, which shrinks the circuit."""
        fixed = fixed_entry(self.case, literal, column)
        if fixed is None:
            return self.entry(literal, column)
        return TRUE if fixed else FALSE

    def decode(self, true_inputs: set[int]) -> Formula:
        return as_formula((x for x in self.literals if self.entry(x, j) in true_inputs) for j in self.columns)

    def variable_degree(self, variable: int) -> list[int]:
        top = min(self.family.total, self.case.m) + 1
        return self.circuit.add(self.degree[variable], self.degree[-variable], top)

    def _require_rows(self) -> None:
        for literal in self.literals:
            for column in self.columns:
                if (fixed := fixed_entry(self.case, literal, column)) is not None:
                    entry = self.entry(literal, column)
                    self.circuit.require(entry if fixed else -entry)

    def _require_occurrences(self) -> None:
        require = self.circuit.require
        rare = min(self.family.rare + 1, self._top)
        for literal in self.literals:
            require(*(self.holds(literal, j) for j in self.columns))  # F2
            require(-self.degree[literal][-1])  # F4
        for x in self.variables:
            for j in self.columns:
                require(-self.holds(x, j), -self.holds(-x, j))  # F3
            if len(self.family.bounds) == 1:
                require(-self.variable_degree(x)[-1])  # F4, for variables
            else:
                require(-self.degree[x][rare], -self.degree[-x][rare])  # F4, for literals

    def _require_restrictions(self) -> None:
        for restriction in self.family.restrictions:
            for fact in restriction.demands(_Matrix(self), self.family):
                self.circuit.require(fact)

    def _require_widths(self) -> None:
        k = self.family.k
        for width in self.width:
            self.circuit.require(-width[k + 1])
        for least in range(1, k + 1):  # F'5, which is F5 without a stairway
            narrower = sum(k - step < least for step in self.family.stairway)
            self.circuit.require_exactly([-width[least] for width in self.width], narrower)

    def put_short_clauses_first(self) -> None:
        for width, lacking in zip(self.width, chain(self.family.stairway, repeat(0)), strict=False):
            self.circuit.require(width[self.family.k - lacking])
            self.circuit.require(-width[self.family.k - lacking + 1])

    def _require_surplus(self, surplus: int) -> None:
        circuit = self.circuit
        family = self.family
        top = 2 * family.total + 1
        doubled = {}
        for x in self.literals:
            in_short = [circuit.all_of([self.holds(x, j), -self.width[j][family.k]]) for j in self.columns]
            doubled[x] = circuit.add(self.degree[x], circuit.count(in_short, len(family.stairway)), top)
        excess: list[int] = []
        for x in self.variables:
            if len(family.bounds) == 1:
                excess += circuit.add(doubled[x], doubled[-x], top)[family.total + 1 :]
            else:
                both = list(zip(doubled[x], doubled[-x], strict=True))
                excess += [circuit.all_of(pair) for pair in both[family.rare + 1 :]]
                excess += [circuit.any_of(pair) for pair in both[family.frequent + 1 :]]
        circuit.require_exactly(excess, surplus)

    def clash(self, literal: int, first: int, second: int) -> int:
        return self.circuit.all_of([self.holds(literal, first), self.holds(-literal, second)])

    def forbid_blocked(self, clashes_elsewhere: Callable[[int, int, int], int]) -> None:
        """Demands that no clause is blocked (F6).

        The callback says, given a clash of two clauses on a literal, whether there is another.
        """
        for x in self.literals:
            for j in self.columns:
                if self.holds(x, j) == FALSE:
                    continue
                others = (other for other in self.columns if other != j and self.holds(-x, other) != FALSE)
                partners = [
                    self.circuit.all_of([self.holds(-x, o), -clashes_elsewhere(x, j, o)]) for o in others
                ]
                self.circuit.require(-self.holds(x, j), *partners)

    def double_clashes(self) -> dict[tuple[int, int], int]:
        """For each two clauses, whether they clash on more than one variable."""
        doubles = {}
        for first, second in combinations(self.columns, 2):
            count = self.circuit.count([self.clash(x, first, second) for x in self.literals], 2)
            doubles[first, second] = doubles[second, first] = count[2]
        return doubles

    def falsified(self, true_literals: Iterable[int]) -> list[int]:
        """For each clause, whether it has none of these literals."""
        true_literals = list(true_literals)
        return [self.circuit.all_of(-self.holds(x, j) for x in true_literals) for j in self.columns]

    def satisfied(self, column: int, values: list[int]) -> int:
        """Whether the clause holds when each variable has the value of its signal."""
        return self.circuit.any_of(
            self.circuit.all_of([self.holds(x, column), values[abs(x) - 1] * (1 if x > 0 else -1)])
            for x in self.literals
        )

    def require_minimal(self) -> None:
        """Demands that each clause is needed: some assignment satisfies all the others."""
        for dropped in self.columns:
            values = [self.circuit.new_input() for _ in self.variables]
            for column in self.columns:
                if column != dropped:
                    self.circuit.require(self.satisfied(column, values))


class _Matrix:
    """An encoding as a restriction sees it."""

    def __init__(self, encoding: Encoding) -> None:
        circuit = encoding.circuit
        self.n = len(encoding.variables)
        self.m = len(encoding.columns)
        self.holds = encoding.holds
        self.any_of = circuit.any_of
        self.all_of = circuit.all_of
        self.at_most = circuit.at_most
