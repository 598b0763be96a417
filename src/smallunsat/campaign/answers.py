"""The answers to `solve` that a theorem gives, where a search would be long or beyond its limits."""

import os
from pathlib import Path

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.upper_bounds import UpperBounds
from smallunsat.engines.solve import Solution
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import variables
from smallunsat.store.store import Store
from smallunsat.support.processes import cpu_seconds
from smallunsat.theory.one_occurrence import best_count

# Up to this bound a search takes moments, and is a check of the theorem besides.
_SEARCHED_UP_TO = 16


def known_answer(case: FormulaCase, engine: str, find_all: bool) -> Solution | None:
    """The answer below a one-occurrence count, or at one that a built formula attains. Otherwise None.

    A user who names an engine, or says how it should search, gets that search.
    """
    is_free = engine == "auto" and case.is_plain and case.detect_blocked
    is_well_formed = case.m >= 2 and (case.n is None or case.n >= 1)
    count = best_count(case.family)
    if not (is_free and is_well_formed and count) or count.clauses <= _SEARCHED_UP_TO:
        return None
    if case.m < count.clauses:
        return Solution("none", [], 0.0, "counting")
    if case.m > count.clauses or find_all:
        return None
    began = cpu_seconds()
    formula = UpperBounds(Store(Path(os.devnull), CLIENT))[case.family].witness
    if formula and len(formula) == case.m and case.n in (None, len(variables(formula))):
        return Solution("found", [formula], cpu_seconds() - began, "construction")
    return None
