"""The line that says how a run is getting on."""

import time
from collections.abc import Iterable

from smallunsat.campaign.jobs import Job, JobBoard
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.status import status_of
from smallunsat.engines.cubes import Cube, merged
from smallunsat.formula.case import CONSTRUCTION, Case
from smallunsat.kinds import engine_named
from smallunsat.units import format_duration

SHOWN_CASES = 3


class Ticker:
    def __init__(self, board: JobBoard) -> None:
        self._board = board
        self._plan: Plan | None = None
        self._tally = ""
        self._first_seen: dict[Case, tuple[float, float]] = {}
        self._cpu_seconds_left: float | None = None

    def line(self, plan: Plan, jobs: Iterable[Job], slots: int) -> str:
        if plan is not self._plan:
            self._plan, self._tally, self._cpu_seconds_left = plan, tally(plan), _cpu_seconds_left(plan)
        closed = self._closed_by(plan, jobs)
        shares = {case: sum(cube.share for cube in merged(cubes)) for case, cubes in closed.items()}
        running = [_running(plan, case, share) for case, share in shares.items()]
        if len(running) > SHOWN_CASES:
            running[SHOWN_CASES:] = [f"{len(running) - SHOWN_CASES} more"]
        return f"{self._tally}; {self._time_left(shares, slots)}; {', '.join(running) or 'jobs are starting'}"

    def _time_left(self, shares: dict[Case, float], slots: int) -> str:
        """By the growth with m. Where that says nothing yet, by the pace of the running cases."""
        now, paces = time.monotonic(), []
        for case, share in shares.items():
            since, first = self._first_seen.setdefault(case, (now, share))
            if share > first and case.kind != CONSTRUCTION:
                paces.append((now - since) * (1 - share) / (share - first))
        if self._cpu_seconds_left is not None:
            return f"roughly {format_duration(max(1, self._cpu_seconds_left / slots))} left"
        return f"roughly {format_duration(max(1, *paces))} left for these" if paces else "time left unknown"

    def _closed_by(self, plan: Plan, jobs: Iterable[Job]) -> dict[Case, list[Cube]]:
        """For each running case, the cubes that are closed, saved or not."""
        closed: dict[Case, list[Cube]] = {}
        for job in jobs:
            beat = self._board.heartbeat(job.name)
            for task in (task for task in job.tasks if beat and task.case.id == beat.case):
                saved = plan.store[task.case].closed.get(engine_named(task.engine).tree, [])
                closed.setdefault(task.case, list(saved)).extend(
                    map(Cube.from_json, beat.closed if beat else ())
                )
        return closed


def tally(plan: Plan) -> str:
    closed = sum(progress.is_closed for progress in plan.store.of_kind())
    return f"{closed} cases closed, {len(plan.open_cases)} open"


def _running(plan: Plan, case: Case, share: float) -> str:
    if case.kind == CONSTRUCTION:
        return f"{case} at {plan.ledger.upper(case.family)}"
    return f"{case} {share:.0%}"


def _cpu_seconds_left(plan: Plan) -> float | None:
    """The estimate, unless the budgets end the run sooner."""
    estimates = [family.estimated_seconds_left for family in status_of(plan).families]
    if None in estimates:
        return None
    allowed = sum(max(0, plan.budget(case) - plan.store[case].cpu_seconds) for case in plan.open_cases)
    return min(allowed, sum(filter(None, estimates)))
