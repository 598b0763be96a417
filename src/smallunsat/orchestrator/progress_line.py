"""The line that says how a run is getting on.

It joins what the store knows with the heartbeats of running jobs, so it moves between saves too.
"""

import math
import time
from collections.abc import Callable, Iterable

from smallunsat.orchestrator.forecast.shares import done_share, share_words
from smallunsat.orchestrator.forecast.time_left import TimeLeft
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import Heartbeat, Job
from smallunsat.orchestrator.plan import Plan
from smallunsat.search.case import Case
from smallunsat.search.cubes import Cube
from smallunsat.support.units import counted

SHOWN_CASES = 3
# The heartbeats are read again after a second for each job, within these bounds, to spare the file server.
LEAST_READING_SECONDS = 2
MOST_READING_SECONDS = 20


class ProgressLine:
    """Writes the progress line, and remembers enough between calls to read few files."""

    def __init__(self, job_folder: JobFolder, clock: Callable[[], float] = time.monotonic) -> None:
        self._job_folder = job_folder
        self._clock = clock
        self._time_left = TimeLeft()
        self._plan: Plan | None = None
        self._tally = ""
        self._beats: dict[str, Heartbeat] = {}
        self._read_at = -math.inf
        # For each job at work: the CPU time of it that the plan knows, and since when that is so.
        self._saves: dict[str, tuple[float, float]] = {}

    def line(self, plan: Plan, jobs: Iterable[Job], slots: int) -> str:
        """The counts of cases, the time left, and the cases that are being worked on."""
        jobs = list(jobs)
        is_new_plan = plan is not self._plan
        if is_new_plan:
            self._plan = plan
            self._tally = tally(plan)
        working = self._working(jobs)
        closed = self._closed_by(working)
        running = [_running(plan, case, closed[case]) for case in list(closed)[:SHOWN_CASES]]
        if len(closed) > SHOWN_CASES:
            running.append(f"{len(closed) - SHOWN_CASES} more")
        parts = [self._tally]
        if jobs:
            parts.append(
                self._time_left.words(plan, slots, self._unsaved_seconds(plan, working, is_new_plan))
            )
            parts.append(", ".join(running) or "jobs are starting")
        return "; ".join(parts)

    def _working(self, jobs: list[Job]) -> list[Job]:
        """The jobs whose last heartbeat is fresh, and names a case."""
        pause = min(max(len(jobs), LEAST_READING_SECONDS), MOST_READING_SECONDS)
        if self._clock() - self._read_at >= pause:
            self._read_at = self._clock()
            self._beats = self._job_folder.heartbeats([job.name for job in jobs])
        return [job for job in jobs if (beat := self._beats.get(job.name)) and beat.case and beat.is_fresh]

    def _unsaved_seconds(self, plan: Plan, working: list[Job], is_new_plan: bool) -> float:
        """The time that the jobs have worked since they last saved.

        Each job counts from its own last save, so another's save does not set the time left back.
        """
        now = self._clock()
        saves = {}
        for job in working:
            last = self._saves.get(job.name)
            if is_new_plan or not last:
                record = plan.store.records.get(job.name)
                saved = sum(attempt.cpu_seconds for attempt in record.attempts) if record else 0.0
                if not last or saved != last[0]:
                    last = saved, now
            saves[job.name] = last
        self._saves = saves
        return sum(now - since for _, since in saves.values())

    def _closed_by(self, working: list[Job]) -> dict[Case, list[Cube]]:
        """For each running case, the cubes that its jobs have closed, saved or not."""
        closed: dict[Case, list[Cube]] = {}
        for job in working:
            beat = self._beats[job.name]
            for task in (task for task in job.tasks if task.case.id == beat.case):
                closed.setdefault(task.case, []).extend(map(Cube.from_json, beat.closed))
        return closed


def tally(plan: Plan) -> str:
    """Says how many cases are closed, and how many open."""
    return f"{counted(plan.closed_count, 'case')} closed, {len(plan.open_cases)} open"


def _running(plan: Plan, case: Case, closed: list[Cube]) -> str:
    if not plan.progress(case).kind.has_end:
        return f"{case} at {plan.best_so_far(case)}"
    share = done_share(plan.progress(case), plan.tree(case), unsaved=closed)
    return str(case) if share is None else f"{case} {share_words(share)}"
