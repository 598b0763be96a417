"""Solving one case here and now, without the store."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

from smallunsat.engines import engine_for
from smallunsat.engines.base import Engine, Listener, Options
from smallunsat.engines.cubes import WHOLE, Cube, Position
from smallunsat.formula.canonical import canonical_form
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula
from smallunsat.formula.verifier import witness_problems
from smallunsat.support.errors import EngineError, TimeLimitError
from smallunsat.support.meter import Meter
from smallunsat.support.processes import cpu_seconds
from smallunsat.support.stopping import Abandoned, always, within
from smallunsat.support.units import counted


@dataclass(frozen=True)
class Solution:
    """After a timeout, `witnesses` holds the classes that were found in time.

    As a truth value it says whether a formula exists, and raises `TimeLimitError` if that is still open.
    """

    status: Literal["found", "none", "timeout"]
    witnesses: list[Formula]
    cpu_seconds: float
    engine: str

    def __bool__(self) -> bool:
        if self.status == "timeout" and not self.witnesses:
            raise TimeLimitError("the search timed out, which is neither yes nor no; look at `status`")
        return bool(self.witnesses)


def checked(formula: Formula, case: Case, engine: str, go_on: Callable[[], bool] = always) -> Formula:
    if problems := witness_problems(formula, case, go_on):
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
    # Lift has no blocked-clause detection to turn off.
    chosen = engine_for(case, "sms" if engine == "auto" and not case.detect_blocked else engine)
    options, started, in_time = options or Options(), cpu_seconds(), within(timeout)
    # Only lift takes all n at once.
    parts = [case] if case.n or chosen.name == "lift" else [replace(case, n=n) for n in case.variable_counts]
    with Meter(str(case)) as meter:
        finds = _Finds(chosen, options, lambda: in_time() and not interrupted(), meter)
        is_complete = all(finds.search(part, cube) for part in parts)
    witnesses = sorted(finds.classes)
    timed_out = not is_complete and (options.find_all or not witnesses)
    status: Literal["found", "none", "timeout"] = "timeout" if timed_out else "found" if witnesses else "none"
    return Solution(status, witnesses, cpu_seconds() - started, chosen.name)


@dataclass
class _Finds:
    """Collects one verified formula of each isomorphism class."""

    engine: type[Engine]
    options: Options
    go_on: Callable[[], bool]
    meter: Meter
    classes: set[Formula] = field(default_factory=set)

    def search(self, case: Case, cube: Cube) -> bool:
        """Returns whether it got through the whole cube."""
        listener = Listener(partial(self._progress, case), partial(self._found, case))
        try:
            with closing(self.engine(case, self.options)) as engine:
                return not engine.search(cube, listener)
        except Abandoned:
            return False

    def _progress(self, case: Case, position: Position) -> bool:
        if self.meter.is_due:
            cell = f" of n={case.n}" if case.n else ""
            found = f", {counted(len(self.classes), 'class')}" if self.options.find_all else ""
            self.meter.show(f"{min(position.share, 0.999):.1%}{cell} searched{found}")
        return self.go_on()

    def _found(self, case: Case, formula: Formula) -> bool:
        if (copy := canonical_form(formula)[0]) not in self.classes:
            checked(formula, case, self.engine.name, self.go_on)
            self.classes.add(copy)
        return self.options.find_all and self.go_on()
