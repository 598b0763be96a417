"""The time that a run has left, by the forecasts of its cases.

The forecasts are added up, each capped by its case's budget, and divided by the slots.
"""

import math

from smallunsat.orchestrator.forecast.probes import Forecast
from smallunsat.orchestrator.forecast.shares import is_trusted, time_left
from smallunsat.orchestrator.plan import Plan
from smallunsat.search.case import AnyCase
from smallunsat.support.units import long_duration


def stored_forecasts(plan: Plan[AnyCase]) -> dict[AnyCase, Forecast]:
    """The forecasts that jobs have made for open cases, as far as they can be trusted."""
    trusted = {}
    for case in plan.open_cases:
        progress = plan.progress(case)
        tree = plan.tree(case)
        if (left := time_left(progress, tree)) and is_trusted(progress, tree, left):
            trusted[case] = left
    return trusted


class TimeLeft:
    """The time that a run has left, by the store and the work that is not saved yet."""

    def __init__(self) -> None:
        self._plan: Plan | None = None
        self._cpu_seconds = 0.0
        self._is_whole = False
        self._ends_with_budget = False

    def words(self, plan: Plan, slots: int, unsaved: float) -> str:
        """Says how long the run will take on so many slots. It says "over" if a case has no forecast.

        `unsaved` is the CPU time that the plan does not know of.
        """
        if plan is not self._plan:
            self._plan = plan
            self._add_up(plan)
        left = (self._cpu_seconds - unsaved) / slots
        # A forecast that the work has outlasted says nothing about the rest.
        if left < 1:
            return "time left unknown"
        words = f"{'roughly' if self._is_whole else 'over'} {long_duration(left)} left"
        return f"{words} until the budget ends" if self._ends_with_budget else words

    def _add_up(self, plan: Plan) -> None:
        """Adds up the CPU time that the due cases still need.

        A case ends with its budget at the latest, and one without an end no sooner.
        """
        known = stored_forecasts(plan)
        self._cpu_seconds = 0.0
        self._is_whole = True
        self._ends_with_budget = False
        for case in plan.due_cases:
            allowed = plan.budget(case) - plan.progress(case).cpu_seconds
            if allowed <= 0:
                continue
            if case in known and known[case].cpu_seconds <= allowed:
                self._cpu_seconds += known[case].cpu_seconds
            elif case in known or (not plan.progress(case).kind.has_end and math.isfinite(allowed)):
                self._cpu_seconds += allowed
                self._ends_with_budget = True
            else:
                self._is_whole = False
