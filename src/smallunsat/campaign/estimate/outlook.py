"""How much work a family and a run have left, by the forecasts of their cases."""

import math
import time
from collections.abc import Callable, Mapping

from smallunsat.campaign.estimate.forecasts import long_duration, stored_forecasts
from smallunsat.campaign.kinds import kind_of
from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan import Plan
from smallunsat.formula.case import Case
from smallunsat.formula.family import Family


def items_by_family(plan: Plan) -> dict[Family, list[Item]]:
    grouped: dict[Family, list[Item]] = {family: [] for family in plan.families}
    for item in (*plan.items, *plan.further_items):
        grouped.setdefault(item.family, []).append(item)
    return grouped


def seconds_left(plan: Plan, items: list[Item], probed: Mapping[Case, float]) -> float | None:
    """None unless each open case has a forecast. It is 0 only if none is open."""
    cases = {item.case for item in items if item.case in plan.open_cases}
    if any(case not in probed for case in cases):
        return None
    return round(sum((max(probed[case], 0.001) for case in cases), 0.0), 3)


class Outlook:
    """The time that a run has left, by the store and the work that is not saved yet."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._plan: Plan | None = None
        self._since = clock()
        self._cpu_seconds = 0.0
        self._is_whole = False
        self._ends_with_budget = False

    def words(self, plan: Plan, slots: int, unsaved: float | None = None) -> str:
        """It says "over" if a case has no forecast, and so is left out.

        `unsaved` is the CPU time that the plan does not know of: by default, that of all slots since it came.
        """
        if plan is not self._plan:
            self._plan = plan
            self._since = self._clock()
            self._add_up(plan)
        if unsaved is None:
            unsaved = slots * (self._clock() - self._since)
        left = (self._cpu_seconds - unsaved) / slots
        # A forecast that the work has outlasted says nothing about the rest.
        if left < 1:
            return "time left unknown"
        words = f"{'roughly' if self._is_whole else 'over'} {long_duration(left)} left"
        return f"{words} until the budget ends" if self._ends_with_budget else words

    def _add_up(self, plan: Plan) -> None:
        """A case ends with its budget at the latest, and one without an end no sooner."""
        known = stored_forecasts(plan)
        self._cpu_seconds = 0.0
        self._is_whole = True
        self._ends_with_budget = False
        for case in {item.case for item in plan.open_items}:
            allowed = plan.budget(case) - plan.progress(case).cpu_seconds
            if allowed <= 0:
                continue
            if case in known and known[case].cpu_seconds <= allowed:
                self._cpu_seconds += known[case].cpu_seconds
            elif case in known or (not kind_of(case).has_end and math.isfinite(allowed)):
                self._cpu_seconds += allowed
                self._ends_with_budget = True
            else:
                self._is_whole = False
