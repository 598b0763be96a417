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
    grouped: dict[Family, list[Item]] = {family: [] for family in plan.config.families}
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
    """The time that a run has left, by the store alone."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._plan: Plan | None = None
        self._since, self._cpu_seconds, self._is_whole = clock(), 0.0, False

    def words(self, plan: Plan, slots: int) -> str:
        """It says "over" if a case has no forecast yet, and so is left out."""
        if plan is not self._plan:
            self._plan, self._since = plan, self._clock()
            self._add_up(plan)
        # The plan knows only what jobs have saved. Overdue work is expected to last as long again.
        left = self._cpu_seconds / slots - (self._clock() - self._since)
        if self._is_whole:
            return f"roughly {long_duration(max(1, abs(left)))} left"
        return f"over {long_duration(left)} left" if left >= 1 else "time left unknown"

    def _add_up(self, plan: Plan) -> None:
        """A case ends with its budget at the latest, and one without an end no sooner."""
        known = stored_forecasts(plan)
        self._cpu_seconds, self._is_whole = 0.0, True
        for case in plan.open_cases:
            allowed = max(0.0, plan.budget(case) - plan.progress(case).cpu_seconds)
            if case in known:
                self._cpu_seconds += min(known[case].cpu_seconds, allowed)
            elif not kind_of(case).has_end and math.isfinite(allowed):
                self._cpu_seconds += allowed
            elif allowed:
                self._is_whole = False
