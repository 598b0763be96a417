"""Solving one case here and now, without the store."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Literal

from smallunsat.engines import engine_for
from smallunsat.engines.base import Listener, Options
from smallunsat.engines.cubes import WHOLE, Cube
from smallunsat.errors import EngineError
from smallunsat.formula.canonical import distinct
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula
from smallunsat.formula.verifier import witness_problems
from smallunsat.processes import cpu_seconds


@dataclass(frozen=True)
class Solution:
    """After a timeout, `witnesses` holds the classes that were found in time."""

    status: Literal["found", "none", "timeout"]
    witnesses: list[Formula]
    cpu_seconds: float
    engine: str


def checked(formula: Formula, case: Case, engine: str) -> Formula:
    if problems := witness_problems(formula, case):
        raise EngineError(f"{case}: engine {engine} gave a wrong witness: {'; '.join(problems)}")
    return formula


def solve_case(
    case: Case,
    engine: str = "auto",
    options: Options | None = None,
    timeout: float | None = None,
    cube: Cube = WHOLE,
    interrupted: Callable[[], bool] = lambda: False,
) -> Solution:
    """
    >>> from smallunsat.formula.family import Family
    >>> solve_case(Case(Family.parse("3,4"), m=10, n=8)).status
    'none'
    """
    case.check()
    chosen, options = engine_for(case, engine), options or Options()
    started, deadline = cpu_seconds(), time.monotonic() + (float("inf") if timeout is None else timeout)
    witnesses: set[Formula] = set()

    def go_on(_: object = None) -> bool:
        return time.monotonic() < deadline and not interrupted()

    def found(formula: Formula) -> bool:
        witnesses.update(distinct([checked(formula, case, chosen.name)]))
        return options.find_all and go_on()

    # Only lift takes all n at once.
    parts = [case] if case.n or chosen.name == "lift" else [replace(case, n=n) for n in case.variable_counts]
    left: list[Cube] = []
    for part in parts:
        with closing(chosen(part, options)) as search:
            if left := search.search(cube, Listener(go_on, found)):
                break
    timed_out = left and (options.find_all or not witnesses)
    status: Literal["found", "none", "timeout"] = "timeout" if timed_out else "found" if witnesses else "none"
    return Solution(status, sorted(witnesses), cpu_seconds() - started, chosen.name)
