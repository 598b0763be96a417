"""The line that says how a run is getting on."""

from collections.abc import Iterable

from smallunsat.campaign.estimate.outlook import Outlook
from smallunsat.campaign.estimate.shares import done_share, share_words
from smallunsat.campaign.jobs import Job, JobBoard
from smallunsat.campaign.kinds import kind_of
from smallunsat.campaign.plan import Plan
from smallunsat.engines.cubes import Cube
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
        running = [_running(plan, case, closed[case]) for case in list(closed)[:SHOWN_CASES]]
        if len(closed) > SHOWN_CASES:
            running.append(f"{len(closed) - SHOWN_CASES} more")
        time_left = self._outlook.words(plan, slots)
        return f"{self._tally}; {time_left}; {', '.join(running) or 'jobs are starting'}"

    def _closed_by(self, plan: Plan, jobs: Iterable[Job]) -> dict[Case, list[Cube]]:
        """For each running case, the cubes that its jobs have closed, saved or not."""
        closed: dict[Case, list[Cube]] = {}
        for job in jobs:
            if not (beat := self._board.heartbeat(job.name)):
                continue
            for task in (task for task in job.tasks if task.case.id == beat.case):
                closed.setdefault(task.case, []).extend(map(Cube.from_json, beat.closed))
        return closed


def tally(plan: Plan) -> str:
    closed = sum(plan.progress(each.case).is_closed for each in plan.store.of_kind())
    return f"{counted(closed, 'case')} closed, {len(plan.open_cases)} open"


def _running(plan: Plan, case: Case, closed: list[Cube]) -> str:
    if not kind_of(case).has_end:
        return f"{case} at {plan.ledger.upper(case.family)}"
    share = done_share(plan.progress(case), plan.tree(case), unsaved=closed)
    return str(case) if share is None else f"{case} {share_words(share)}"
