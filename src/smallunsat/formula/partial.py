"""Hard-coded rows: the part of a formula that a case takes as given."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from smallunsat.formula.cnf import Formula, as_formula, degrees, variables
from smallunsat.formula.family import Family
from smallunsat.formula.restrictions.base import Change
from smallunsat.support.errors import InputError


@dataclass(frozen=True, order=True)
class Partial:
    """A partly known formula, which the formulas of a case have to extend.

    Each of `clauses` is part of a clause of its own, and a `closed` literal occurs nowhere else.

    The variables are 1..size. A formula matches if some renaming and flipping makes this true.
    """

    clauses: Formula = ()
    closed: tuple[int, ...] = ()

    @classmethod
    def of(cls, clauses: Iterable[Iterable[int]], closed: tuple[int, ...] | list[int] = ()) -> "Partial":
        """A partial formula in sorted form.

        Equal clauses end up next to each other, where engines treat them as interchangeable.
        """
        return cls(tuple(sorted(as_formula(clauses))), tuple(sorted(set(closed))))

    @cached_property
    def size(self) -> int:
        return max(variables(self.clauses), default=0)

    def check(self, family: Family) -> None:
        """Refuses what no formula of the family can match, which is most likely a slip."""
        if self.clauses and not family.survives(Change.FLIP):
            raise InputError(f"a partial formula is matched up to flipping variables, which {family} forbids")
        if variables(self.clauses) != list(range(1, self.size + 1)):
            raise InputError("the variables of a partial formula must be 1, 2, 3 and so on, without gaps")
        for clause in self.clauses:
            if not 1 <= len(clause) <= family.k or any(-literal in clause for literal in clause):
                raise InputError(f"{list(clause)} cannot be part of a clause with {family.k} variables")
        degree = degrees(self.clauses)
        for literal in self.closed:
            if not degree[literal]:
                raise InputError(f"the closed literal {literal} is in none of the clauses")
        for variable in range(1, self.size + 1):
            if not family.allows(degree[variable], degree[-variable]):
                raise InputError(f"variable {variable} occurs more often than {family} allows")
