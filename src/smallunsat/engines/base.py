"""What an engine for formulas declares, beyond what every engine does."""

from dataclasses import replace
from typing import ClassVar

from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.search.engine import Engine


class FormulaEngine(Engine[FormulaCase]):
    """An engine that searches for formulas. Its class attributes say which cases it can take."""

    # One search answers for all n of an m.
    takes_all_n: ClassVar[bool] = True
    # It detects blocked clauses, and can do without.
    detects_blocked: ClassVar[bool] = False

    # It can ask a user's function about the formulas that it meets.
    takes_own_restrictions: ClassVar[bool] = False

    @classmethod
    def takes(cls, family: Family) -> bool:
        """Can it search under the family's restrictions?"""
        return cls.takes_own_restrictions or not family.own_keys

    @classmethod
    def parts_of(cls, case: FormulaCase) -> list[FormulaCase]:
        """The cases that it has to search, to answer this one."""
        return [case] if case.n or cls.takes_all_n else [replace(case, n=n) for n in case.variable_counts]
