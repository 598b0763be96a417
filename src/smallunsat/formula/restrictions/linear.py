"""Linear formulas: two clauses share at most one variable."""

from collections.abc import Iterator
from itertools import combinations

from smallunsat.formula.cnf import Formula
from smallunsat.formula.restrictions.base import Change, FamilyBounds, LiteralRules, Matrix, Restriction


class Linear(Restriction):
    """Forbids two clauses to share two variables, whatever their signs."""

    name = "linear"
    # It looks neither at signs nor at the bounds.
    survives = frozenset({Change.FLIP, Change.NARROW})

    def problems(self, formula: Formula, family: FamilyBounds) -> Iterator[str]:
        first_with: dict[tuple[int, int], int] = {}
        for number, clause in enumerate(formula, 1):
            # A clause that is too wide is wrong anyway, and may have too many pairs to list.
            own = sorted(set(map(abs, clause)))[: family.k]
            met = {first_with.setdefault(pair, number): pair for pair in combinations(own, 2)}
            for other, (x, y) in sorted(met.items()):
                if other != number:
                    yield f"it is not linear: clauses {other} and {number} share the variables {x} and {y}"

    def literal_rules(self, family: FamilyBounds) -> LiteralRules:
        return LiteralRules(no_shared_pairs=True)

    def demands(self, matrix: Matrix, family: FamilyBounds) -> Iterator[int]:
        occurs = [
            [matrix.any_of(matrix.holds(sign * x, clause) for sign in (1, -1)) for clause in range(matrix.m)]
            for x in range(1, matrix.n + 1)
        ]
        for one, other in combinations(occurs, 2):
            yield matrix.at_most(1, [matrix.all_of(pair) for pair in zip(one, other, strict=True)])
