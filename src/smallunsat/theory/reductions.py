"""Reduction profiles: what a *smallest* (3,4)- or (3,2,2)-formula shrinks to (docs/methods.md)."""

from dataclasses import dataclass

from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, as_formula, degrees, renumbered, variables
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial

FAMILIES = (Family(3, (4,)), Family(3, (2, 2)))


@dataclass(frozen=True)
class Reduction:
    """A smallest formula with n2 variables of degree 2 and n3 of degree 3.

    With `overlap`, the clauses of the degree-2 variable hold one of degree 3.
    """

    family: Family
    m: int
    n: int
    n2: int
    n3: int
    overlap: bool

    @property
    def hard_coded(self) -> int:
        """The variables of degree 3 that are left after the reduction."""
        return self.n3 - self.overlap

    @property
    def case(self) -> FormulaCase:
        """The case that asks for the reduced formula."""
        # Each brings the clauses (x a .), (-x a .) and (-x a .), and these are all that hold x, -x or a.
        xs = range(1, 2 * self.hard_coded, 2)
        rows = Partial.of(
            [clause for x in xs for clause in ([x, x + 1], [-x, x + 1], [-x, x + 1])],
            [literal for x in xs for literal in (x, -x, x + 1)],
        )
        if not self.n2:
            return FormulaCase(self.family, self.m, self.n, rows)
        saved = 3 if self.overlap else 1
        return FormulaCase(
            self.family.with_stairway((1,)), self.m - saved, self.n - saved, rows, int(self.overlap)
        )

    @property
    def label(self) -> str:
        return f"n2={self.n2} n3={self.n3}" + (" overlap" if self.overlap else "")


def reductions(family: Family, m: int, n: int) -> list[Reduction]:
    """If the smallest formulas have m clauses, then for some n one of these has a formula.

    >>> [reduction.label for reduction in reductions(Family.parse("3,4"), m=15, n=12)]
    ['n2=0 n3=3', 'n2=1 n3=1', 'n2=1 n3=1 overlap']
    """
    assert family in FAMILIES
    found = []
    for n2, overlap in ((0, False), (1, False), (1, True)):
        n3 = 4 * n - 3 * m - 2 * n2
        # A variable of degree 3 comes with a literal of degree 3.
        if n3 < overlap or (n3 and family.frequent < 3):
            continue
        if m >= 3 * n3 + (0 if overlap else 2 * n2) + 1:
            found.append(Reduction(family, m, n, n2, n3, overlap))
    return found


def expand(formula: Formula, surplus: int) -> Formula:
    """Undoes the reduction on a formula with one 2-clause and this surplus, which is 0 or 1."""
    (short,) = (clause for clause in formula if len(clause) == 2)
    rest = [clause for clause in formula if clause != short]
    y, x, a = (max(variables(formula)) + offset for offset in (1, 2, 3))
    if not surplus:
        return renumbered(as_formula([*rest, (*short, y), (*short, -y)]))
    degree = degrees(formula)
    twice, once = sorted(short, key=lambda literal: degree[literal] + degree[-literal])
    return renumbered(as_formula([*rest, (x, a, twice), (-x, a, y), (-x, a, -y), (once, -a, twice)]))
