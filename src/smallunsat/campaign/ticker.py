"""The line that says how a run is getting on."""

from collections.abc import Iterable

from smallunsat.campaign.estimate.outlook import Outlook
from smallunsat.campaign.jobs import Job, JobBoard
from smallunsat.campaign.kinds import engine_named, kind_of
from smallunsat.campaign.plan import Plan
from smallunsat.engines.cubes import Cube, merged
from smallunsat.formula.case import Case
from smallunsat.support.units import counted

SHOWN_CASES = 3


class Ticker:
    def __init__(self, board: JobBoard) -> None:
        self._board, self._outlook = board, Outlook()
        self._plan: Plan | None = None
        self._tally = ""

    def line(self, plan: Plan, jobs: Iterable[Job], slots: int) -> str:
        if plan is not self._plan:
            self._plan, self._tally = plan, tally(plan)
        closed = self._closed_by(plan, jobs)
        shares = {case: sum(cube.share for cube in merged(cubes)) for case, cubes in closed.items()}
        running = [_running(plan, case, share) for case, share in shares.items()]
        if len(running) > SHOWN_CASES:
            running[SHOWN_CASES:] = [f"{len(running) - SHOWN_CASES} more"]
        time_left = self._outlook.words(plan, slots)
        return f"{self._tally}; {time_left}; {', '.join(running) or 'jobs are starting'}"

    def _closed_by(self, plan: Plan, jobs: Iterable[Job]) -> dict[Case, list[Cube]]:
        """For each running case, the cubes that are closed, saved or not."""
        closed: dict[Case, list[Cube]] = {}
        for job in jobs:
            if not (beat := self._board.heartbeat(job.name)):
                continue
            for task in (task for task in job.tasks if task.case.id == beat.case):
                saved = plan.store[task.case].closed.get(engine_named(task.engine).tree, [])
                closed.setdefault(task.case, list(saved)).extend(map(Cube.from_json, beat.closed))
        return closed


def tally(plan: Plan) -> str:
    closed = sum(progress.is_closed for progress in plan.store.of_kind())
    return f"{counted(closed, 'case')} closed, {len(plan.open_cases)} open"


def _running(plan: Plan, case: Case, share: float) -> str:
    if not kind_of(case).has_end:
        return f"{case} at {plan.ledger.upper(case.family)}"
    return f"{case} {share:.0%}"
