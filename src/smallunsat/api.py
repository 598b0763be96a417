"""The Python interface: solve, verify, construct, and load results (docs/api.md)."""

import io
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from smallunsat.campaign.config import load_config
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.store import Store
from smallunsat.engines.base import Options
from smallunsat.engines.solve import Solution, solve_case
from smallunsat.errors import InputError
from smallunsat.formula import verifier
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula, as_formula
from smallunsat.formula.dimacs import read_dimacs
from smallunsat.formula.family import Family
from smallunsat.paths import DEFAULT_CONFIG
from smallunsat.report.data_tables import bounds_table, cases_table
from smallunsat.report.table import Table
from smallunsat.theory.construct import checked_axiom, construct_formula

if TYPE_CHECKING:
    import pandas as pd

Numbers = str | Sequence[int]
FormulaSource = str | Path | Iterable[Iterable[int]]


def solve(
    family: Numbers,
    *,
    m: int,
    n: int | None = None,
    stairway: Numbers | None = None,
    engine: str = "auto",
    find_all: bool = False,
    timeout: float | None = None,
) -> Solution:
    """Searches for a minimally unsatisfiable formula. With `find_all`, for one of each isomorphism class.

    >>> len(solve("3,5", m=11, n=7, find_all=True).witnesses)
    13
    """
    return solve_case(Case(Family.parse(family, stairway), m, n), engine, Options(find_all=find_all), timeout)


def verify(
    formula: FormulaSource,
    family: Numbers | None = None,
    *,
    stairway: Numbers | None = None,
    enforcer: bool = False,
) -> verifier.Verdict:
    """Checks a DIMACS file or a list of clauses.

    >>> verify([[1, 2], [1, -2], [-1, 2], [-1, -2]], "2,4").holds
    True
    """
    if stairway and family is None:
        raise InputError("a stairway needs a family, which says how wide a full clause is")
    return verifier.verify(
        _formula(formula), None if family is None else Family.parse(family, stairway), enforcer
    )


def construct(
    family: Numbers,
    *,
    stairway: Numbers | None = None,
    axioms: Iterable[FormulaSource] = (),
    merge: bool = False,
) -> Formula | None:
    """The smallest formula that disjunctive splitting derives; None if it derives none.

    >>> len(construct("4,5")), construct("3,2,2")
    (257, None)
    """
    parsed = Family.parse(family, stairway)
    given = [
        checked_axiom(_formula(axiom), parsed, f"axiom {number}") for number, axiom in enumerate(axioms, 1)
    ]
    built = construct_formula(parsed, given, merge)
    return built[0] if built else None


def load_bounds(config: str | Path = DEFAULT_CONFIG, store: str | Path | None = None) -> "pd.DataFrame":
    """The rows of bounds.csv, made afresh from the store. By default that is the config's own."""
    return _frame(bounds_table, config, store)


def load_cases(config: str | Path = DEFAULT_CONFIG, store: str | Path | None = None) -> "pd.DataFrame":
    """The rows of cases.csv, made afresh from the store."""
    return _frame(cases_table, config, store)


def _formula(source: FormulaSource) -> Formula:
    if isinstance(source, str | Path):
        return read_dimacs(source)
    formula = as_formula(source)
    if any(0 in clause for clause in formula):
        raise InputError("0 is not a literal; leave out the 0 that ends a clause in DIMACS")
    return formula


def _frame(
    table: Callable[[Plan], Table], config_path: str | Path, store: str | Path | None
) -> "pd.DataFrame":
    import pandas as pd

    config = load_config([config_path])
    text = table(Plan(config, Store.load(Path(store or config.store)))).csv()
    words = dict.fromkeys(("family", "stairway", "profile", "hosts", "case", "witness", "failure"), str)
    return pd.read_csv(io.StringIO(text), dtype=words, keep_default_na=False)
