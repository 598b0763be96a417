"""When a job surveys its case, and how (docs/lift.md).

In a survey, a worker pauses its search, probes all open cubes of the case, and saves the marks with its
attempt. Surveys get rarer as the case gets older, so they take a small share of its time.
"""

import random
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

from smallunsat.orchestrator.forecast.probes import Probed, probed
from smallunsat.orchestrator.forecast.shares import normalised_spent, open_seconds
from smallunsat.orchestrator.jobs import Task
from smallunsat.orchestrator.plan import Plan
from smallunsat.search.cubes import Cube, gaps
from smallunsat.search.engine import Engine, Options
from smallunsat.store.records import Host, Survey, normalised
from smallunsat.support.processes import peak_megabytes

# A case is surveyed after so many seconds, and whenever its time has grown by this factor.
FIRST_SECONDS = 3.0
GROWTH = 4
# A survey takes this share of the time since the one before, within these bounds. Where little
# work is left, it takes less.
COST_SHARE = 0.03
LEAST_SECONDS = 1.5
MOST_SECONDS = 60.0
# With less than this share of its marks open, a survey is used up.
USED_UP = 0.1
# Setting the engine up and a first estimate may take this much longer.
EXTRA_SECONDS = 5.0


def survey_request(plan: Plan, task: Task, megabytes: int) -> dict[str, Any] | None:
    """The value for `Task.survey`, or None if no survey falls due within the task's allowance.

    A survey covers all open cubes of the case, so only one of its running tasks should hold a request.
    """
    engine = plan.store.client.engine_named(task.engine)
    progress = plan.progress(task.case)
    if not engine.can_probe:
        return None
    spent = normalised_spent(progress, task.tree)
    closed = progress.closed.get(task.tree, [])
    if surveys := progress.surveys.get(task.tree):
        last = surveys[-1]
        is_used_up = open_seconds(last, closed) < USED_UP * last.seconds
        since = max((survey.after for survey in surveys if not survey.is_cut), default=0.0)
        due = _next_due(last, is_used_up)
    else:
        # Also a case with a small budget is to end with a survey.
        since = 0.0
        due = min(FIRST_SECONDS, spent + (plan.budget(task.case) - progress.cpu_seconds) / 3)
    # A task that chooses may go on in a tree that has had no survey.
    if due - spent > task.allowance and not task.choice:
        return None
    limits = plan.settings.limits
    return {
        "closed": [cube.to_json() for cube in closed],
        "spent": spent,
        "since": since,
        "due": due,
        "most_seconds": min(MOST_SECONDS, limits.work_seconds / 10, plan.budget(task.case) / 4),
        "megabytes": megabytes,
    }


def _next_due(last: Survey, is_used_up: bool = False) -> float:
    """When the next survey is due, in normalised seconds of the case.

    One that failed or was cut is made again once that is cheap.
    """
    soonest = last.after + max(LEAST_SECONDS / COST_SHARE, last.after / 20)
    if last.is_cut:
        return min(last.after + last.cost / COST_SHARE, GROWTH * last.after)
    used_up = last.after + (0 if is_used_up else (1 - USED_UP) * last.seconds)
    return min(max(GROWTH * last.after, FIRST_SECONDS), max(soonest, used_up))


class Surveyor:
    """Makes the surveys that one task has a request for, inside its worker."""

    def __init__(self, task: Task, engine: type[Engine], request: dict[str, Any]) -> None:
        self._engine = engine
        self._task = task
        self._request = request
        self._since: float = request["since"]
        self._due: float = request["due"]

    def for_new_tree(self, tree: str) -> "Surveyor":
        """A surveyor that starts afresh, as the task has moved to another tree."""
        request = self._request | {
            "closed": [],
            "spent": 0.0,
            "since": 0.0,
            "due": min(self._due, FIRST_SECONDS),
        }
        return Surveyor(replace(self._task, tree=tree), self._engine, request)

    def is_due(self, spent: float, host: Host) -> bool:
        return bool(self._request["spent"] + normalised(spent, host) >= self._due)

    def survey(self, spent: float, host: Host, closed: list[Cube], watch: Callable[[], bool]) -> Survey:
        """Probes the open cubes of the case.

        `spent` and `closed` are the task's own. A survey that fails or is stopped may have no marks.
        """
        after = self._request["spent"] + normalised(spent, host)
        started = time.process_time()
        seconds = min(max(LEAST_SECONDS, COST_SHARE * (after - self._since)), self._request["most_seconds"])
        try:
            result = self._probe(closed, seconds, watch)
        except Exception as error:  # if the fault is the case's, its search meets it too
            print(f"{self._task.case}: no survey, going on: {error!r}", flush=True)
            result = None
        result = result or Probed([], 1.0, 1.0)
        marks = tuple((position, _rounded(normalised(each, host))) for position, each in result.marks)
        cost = round(time.process_time() - started, 4)
        survey = Survey(round(after, 4), cost, marks, _rounded(result.down), _rounded(result.up), not watch())
        self._since = after
        self._due = _next_due(survey)
        return survey

    def _probe(self, closed: list[Cube], seconds: float, watch: Callable[[], bool]) -> Probed | None:
        # A second engine may need as much as the first, and the case must not run out of memory for it.
        room = self._request["megabytes"]
        if peak_megabytes() > 0.6 * room:
            return None
        deadline = time.process_time() + seconds + EXTRA_SECONDS

        def may_go_on() -> bool:
            return watch() and time.process_time() < deadline and peak_megabytes() < 0.8 * room

        cubes = gaps([*map(Cube.from_json, self._request["closed"]), *closed])
        chance = random.Random(f"{self._task.case.id} {self._due}")
        with closing(self._engine(self._task.case, Options(tree=self._task.tree))) as engine:
            return probed(engine, cubes, seconds, chance, may_go_on, COST_SHARE)


def _rounded(number: float) -> float:
    return float(f"{number:.4g}")
