"""The line that says how a run is getting on."""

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
        self._cpu_seconds_left: float | None = None

    def line(self, plan: Plan, jobs: Iterable[Job], slots: int) -> str:
        if plan is not self._plan:
            self._plan, self._tally, self._cpu_seconds_left = plan, tally(plan), _cpu_seconds_left(plan)
        running = [_running(plan, case, cubes) for case, cubes in self._closed_by(plan, jobs).items()]
        if len(running) > SHOWN_CASES:
            running[SHOWN_CASES:] = [f"{len(running) - SHOWN_CASES} more"]
        left = self._cpu_seconds_left
        wait = (
            "time left unknown" if left is None else f"roughly {format_duration(max(1, left / slots))} left"
        )
        return f"{self._tally}; {wait}; {', '.join(running) or 'no job has started'}"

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


def _running(plan: Plan, case: Case, cubes: list[Cube]) -> str:
    if case.kind == CONSTRUCTION:
        return f"{case} at {plan.ledger.upper(case.family)}"
    return f"{case} {sum(cube.share for cube in merged(cubes)):.0%}"


def _cpu_seconds_left(plan: Plan) -> float | None:
    """The estimate, unless the budgets end the run sooner."""
    estimates = [family.estimated_seconds_left for family in status_of(plan).families]
    if None in estimates:
        return None
    allowed = sum(max(0, plan.budget(case) - plan.store[case].cpu_seconds) for case in plan.open_cases)
    return min(allowed, sum(filter(None, estimates)))
