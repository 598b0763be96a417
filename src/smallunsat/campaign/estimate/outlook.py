"""How much work is left: by forecasts where there are some, and otherwise by the growth with m."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import groupby

from smallunsat.campaign.estimate.forecasts import LEAST_SECONDS, probe
from smallunsat.campaign.kinds import kind_of
from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan import Plan
from smallunsat.formula.case import Case
from smallunsat.formula.family import Family
from smallunsat.support.errors import SmallunsatError
from smallunsat.support.units import format_duration

# The first few m take next to no time, so their ratios mean little.
MOST_GROWTH = 30
# A run probes after so many seconds, and then ever more seldom, as no job is handed out meanwhile.
FIRST_PROBE, PROBE_GROWTH, LONGEST_PAUSE = 4.0, 5, 1800.0
PROBE_SHARE, MOST_PROBE_SECONDS = 0.02, 10.0


def items_by_family(plan: Plan) -> dict[Family, list[Item]]:
    grouped: dict[Family, list[Item]] = {family: [] for family in plan.config.families}
    for item in (*plan.items, *plan.further_items):
        grouped.setdefault(item.family, []).append(item)
    return grouped


def seconds_left(plan: Plan, items: list[Item], probed: Mapping[Case, float]) -> float | None:
    """For the items of one family. Without a forecast, each m is taken to cost more by the factor last seen.

    With nothing to go by but an open case, its closed share is used, which is a far worse guide.
    """
    further = [item.case for item in items if not kind_of(item.case).refutes and item.case in plan.open_cases]
    if any(kind_of(case).has_end and case not in probed for case in further):
        return None
    left = sum(probed.get(case, _allowed(plan, case)) for case in further)
    costs: list[tuple[int, float]] = []
    for m, level in groupby((item for item in items if kind_of(item.case).refutes), key=lambda item: item.m):
        progresses = [plan.store[item.case] for item in level]
        total = spent = sum(progress.cpu_seconds for progress in progresses)
        waiting = [progress for progress in progresses if progress.case in plan.open_cases]
        if all(progress.case in probed for progress in waiting):
            total += sum(probed[progress.case] for progress in waiting)
        elif len(costs) >= 2:
            (m0, cost0), (m1, cost1) = costs[-2:]
            trend = cost1 * min(max(1.0, cost1 / cost0), MOST_GROWTH) ** ((m - m1) / (m1 - m0))
            total = trend if trend > spent else 2 * spent  # past the trend, it is taken to be half done
        elif all(progress.closed_share for progress in waiting):
            total += sum(progress.cpu_seconds * (1 / progress.closed_share - 1) for progress in waiting)
        else:
            return None
        left += total - spent
        if total:
            costs.append((m, total))
    return round(left, 3)


def _allowed(plan: Plan, case: Case) -> float:
    return max(0.0, plan.budget(case) - plan.store[case].cpu_seconds)


class Outlook:
    """The time that a run has left. It forecasts a few cases now and then, and remembers them."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._started = clock, clock()
        self._next_probe = self._started + FIRST_PROBE
        self._whole_costs: dict[Case, float] = {}
        self._plan: Plan | None = None
        self._since, self._cpu_seconds, self._is_whole = self._started, 0.0, False

    def words(self, plan: Plan, slots: int) -> str:
        """It says "over" if a family has no estimate yet, and so is left out."""
        if plan is not self._plan:
            self._since = self._clock()
        if self._probe_if_due(plan) or plan is not self._plan:
            self._plan = plan
            self._add_up(plan)
        # The plan knows only what jobs have saved. Overdue work is expected to last as long again.
        left = self._cpu_seconds / slots - (self._clock() - self._since)
        if self._is_whole:
            return f"roughly {format_duration(max(1, abs(left)))} left"
        return f"over {format_duration(left)} left" if left >= 1 else "time left unknown"

    def _probe_if_due(self, plan: Plan) -> bool:
        elapsed = self._clock() - self._started
        if self._clock() < self._next_probe:
            return False
        self._next_probe = self._clock() + min(PROBE_GROWTH * elapsed, LONGEST_PAUSE)
        seconds = min(max(LEAST_SECONDS, PROBE_SHARE * elapsed), MOST_PROBE_SECONDS)
        with suppress(SmallunsatError):  # the case's own job meets the same fault, and reports it
            for case, known in probe(plan, seconds, is_known=self._whole_costs.__contains__):
                self._whole_costs[case] = plan.store[case].cpu_seconds + known.cpu_seconds
        return True

    def _add_up(self, plan: Plan) -> None:
        probed = {case: abs(cost - plan.store[case].cpu_seconds) for case, cost in self._whole_costs.items()}
        self._cpu_seconds, self._is_whole = 0.0, True
        for items in items_by_family(plan).values():
            allowed = sum(_allowed(plan, item.case) for item in items if item.case in plan.open_cases)
            estimate = seconds_left(plan, items, probed) if allowed else 0.0
            self._cpu_seconds += min(estimate or 0, allowed)
            self._is_whole &= estimate is not None
