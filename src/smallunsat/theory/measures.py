"""The measures of small, and the cells that each has to go through (docs/methods.md).

A measure gives each cell of the m x n grid a *size*, or leaves it out. A question asks for the least size
whose cells hold a minimally unsatisfiable formula. So all questions are answered from the same cells.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from smallunsat.formula.cnf import Formula, variables
from smallunsat.formula.family import MAX_BOUND, Family
from smallunsat.support.errors import InputError
from smallunsat.theory import counting
from smallunsat.theory.enforcers import enforcer_family

UNITS = ("clauses", "variables")


@dataclass(frozen=True)
class Measure:
    """What is to be smallest, and among which formulas. The default is the clauses, among all.

    With `variables`, only formulas with one of these n and with `min_clauses` or more count. For an
    `enforcer`, the family and the cells are those of the formula that has its unit clause too.
    """

    minimize: str = "clauses"
    deficiency: int | None = None
    enforcer: bool = False
    variables: tuple[int, ...] = ()
    min_clauses: int = 1

    def faults(self, family: Family) -> Iterator[tuple[str, str]]:
        """Each key that cannot be asked of the family, as the user names it, and why."""
        if self.minimize not in UNITS:
            yield "minimize", f"'{self.minimize[:60]}' is not known; choose from {', '.join(UNITS)}"
        if self.deficiency is not None:
            if self.deficiency < 1:
                yield "deficiency", "must be 1 or more, as a minimally unsatisfiable formula has m > n"
            if self.deficiency > MAX_BOUND:
                yield "deficiency", f"{self.deficiency} is above the limit of {MAX_BOUND}"
            if self.counts_variables:
                yield "deficiency", "fixes m - n, so the fewest clauses give the fewest variables too"
            if self.enforcer:
                yield "deficiency", f"does not go with enforcer; ask for stairway {family.k - 1} instead"
        if self.enforcer:
            if family.k < 2:
                yield "enforcer", "needs a k of 2 or more"
            if family.stairway:
                yield "enforcer", "has no short clauses, so it does not go with a stairway"
            if family.restrict:
                yield "enforcer", f"does not go with restrict; ask for stairway {family.k - 1} instead"

    def family_for(self, family: Family) -> Family:
        """The family whose cells answer the question. Refuses a question that cannot be asked."""
        for key, cause in self.faults(family):
            raise InputError(f"{key}: {cause}")
        return enforcer_family(family) if self.enforcer else family

    def named_family(self, family: Family) -> Family:
        """The family as the user named it, given the one that is searched."""
        return family.with_stairway(()) if self.enforcer else family

    @property
    def counts_variables(self) -> bool:
        return self.minimize == "variables"

    @property
    def picks_cells(self) -> bool:
        """May its formula have more than the fewest clauses? Then no lemma about those holds for it."""
        return self.counts_variables or self.deficiency is not None or bool(self.variables)

    def size_of(self, formula: Formula) -> int | None:
        """The size of a formula's cell, or None if that is left out."""
        m = len(formula)
        n = len(variables(formula))
        if not self._has(m, n):
            return None
        return n if self.counts_variables else m

    def _has(self, m: int, n: int) -> bool:
        return self.deficiency in (None, m - n) and n in (self.variables or [n]) and m >= self.min_clauses

    def cells(self, family: Family, size: int, least_m: int = 0) -> Iterator[tuple[int, int]]:
        """The (m, n) of one size that counting allows, by rising m from `least_m`.

        >>> list(Measure("variables").cells(Family.parse("3,5"), 6))
        [(8, 6), (9, 6), (10, 6)]
        >>> list(Measure(deficiency=2).cells(Family.parse("3,5"), 11))
        [(11, 9)]
        """
        fewest = max(counting.fewest_clauses(family), least_m)
        if self.counts_variables:
            clauses = range(max(size + 1, fewest), counting.most_clauses_on(family, size) + 1)
            candidates = ((m, size) for m in clauses)
        else:
            candidates = ((size, n) for n in family.variable_counts(size))
        for m, n in candidates:
            if self._has(m, n) and fewest <= m <= counting.most_clauses_on(family, n):
                yield m, n

    def first_size(self, family: Family, least_m: int = 0) -> int:
        """No smaller size has a cell with `least_m` clauses or more."""
        if self.counts_variables:
            return counting.fewest_variables(family, least_m)
        if self.deficiency:
            return max(counting.fewest_clauses_with(family, self.deficiency), least_m)
        return max(counting.fewest_clauses(family), self.min_clauses, least_m)

    def last_size(self, family: Family) -> float:
        """No larger size has a cell."""
        if self.variables:
            return counting.most_clauses_on(family, max(self.variables))
        most = counting.most_clauses(family, self.deficiency or 1)
        return most - 1 if self.counts_variables else most

    @property
    def _parts(self) -> list[str]:
        parts = ["enforcer"] if self.enforcer else []
        if self.counts_variables:
            parts.append("fewest variables")
        if self.deficiency:
            parts.append(f"deficiency {self.deficiency}")
        if self.variables:
            parts.append(f"{' or '.join(map(str, self.variables))} variables")
        if self.min_clauses > 1:
            parts.append(f"from {self.min_clauses} clauses")
        return parts

    @property
    def name(self) -> str:
        """What tables call it. It is empty for the default."""
        return ", ".join(self._parts)

    @property
    def slug(self) -> str:
        """A name that suits a file."""
        return "_".join(self._parts).replace(" ", "_")

    def title(self, family: Family) -> str:
        """The question in a few words, given the family that is searched."""
        return ", ".join([str(self.named_family(family)), *self._parts])

    def meaning(self, lower: float, upper: float) -> str:
        """Says in words what bounds by this measure mean.

        >>> Measure(deficiency=2).meaning(11, 11)
        'a smallest minimally unsatisfiable formula with deficiency 2 has 11 clauses'
        """
        thing = "enforcer" if self.enforcer else "minimally unsatisfiable formula"
        if self.deficiency:
            thing += f" with deficiency {self.deficiency}"
        if self.variables:
            thing += f" with {' or '.join(map(str, self.variables))} variables"
        if self.min_clauses > 1:
            thing += f" and {self.min_clauses} clauses or more"
        if lower == math.inf:
            return f"no {thing} exists"
        amount = f"{lower:.0f}" if lower == upper else f"{lower:.0f} to {upper:.0f}"
        if upper == math.inf:
            thing += ", if there is one,"
            amount = f"at least {lower:.0f}"
        if self.counts_variables:
            return f"the least number of variables in any {thing} is {amount}"
        return f"a smallest {thing} has {amount} clauses"


CLAUSES = Measure()
