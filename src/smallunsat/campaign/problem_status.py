"""Where a user's own problems stand, point by point."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from smallunsat.problems.cases import LISTING
from smallunsat.problems.listing import Listing
from smallunsat.problems.plan import ProblemPlan, Standing


@dataclass(frozen=True)
class PointStatus:
    """A point of a problem's grid, as in a line of problems.csv.

    `count` is the number of all its solutions, if that is known. So many are `listed` in the file
    `solutions`, which is named from the results folder. Both are None until the tables have been written.
    """

    name: str
    values: dict[str, str]
    status: str
    count: int | None
    listed: int | None
    cpu_seconds: float
    solutions: str
    failure: str
    case: str


@dataclass(frozen=True)
class ProblemStatus:
    """A problem's points. Each counts once: as closed, running, timeout, failed or else open."""

    problem: str
    closed: int
    open: int
    running: int
    timeout: int
    failed: int
    cpu_seconds: float
    points: list[PointStatus]

    @property
    def is_done(self) -> bool:
        return self.closed == len(self.points)


def listing_of(plan: ProblemPlan, standing: Standing) -> Listing | None:
    """The point's list of solutions. It has none until the store has its encoding."""
    return Listing(plan.store, standing.instance, plan.settings.results) if standing.instance else None


def problem_statuses(plan: ProblemPlan, running: Collection[str] = ()) -> list[ProblemStatus]:
    """Describes each problem of the config. `running` has the ids of the cases that jobs are working on."""
    points: dict[str, list[PointStatus]] = {problem.name: [] for problem in plan.problems}
    tallies = {name: Counter[str]() for name in points}
    for standing in plan.standings:
        point = _point_status(plan, standing)
        points[standing.problem.name].append(point)
        is_running = any(case.id in running for case in standing.cases)
        tallies[standing.problem.name][_state(point.status, is_running)] += 1
    return [
        ProblemStatus(
            name,
            tally["closed"],
            tally["open"],
            tally["running"],
            tally["timeout"],
            tally["failed"],
            round(sum(point.cpu_seconds for point in points[name]), 3),
            points[name],
        )
        for name, tally in tallies.items()
    ]


def _state(status: str, is_running: bool) -> str:
    if status in ("found", "none"):
        return "closed"
    if is_running:
        return "running"
    return {"error": "failed", "timeout": "timeout"}.get(status, "open")


def _point_status(plan: ProblemPlan, standing: Standing) -> PointStatus:
    instance = standing.instance
    status = plan.status(standing)
    listing = listing_of(plan, standing)
    listed = listing.count if listing else 0
    # A decision stops at its first solution, and so does not know how many there are.
    is_complete = status == "none" or (status == "found" and instance and instance.kind == LISTING)
    failures = (plan.store[case].failure for case in standing.cases)
    return PointStatus(
        standing.point.encoding.label,
        dict(standing.point.values),
        status,
        listed if is_complete else None,
        listed,
        plan.store[instance].cpu_seconds if instance else 0.0,
        listing.name if listing and listed else "",
        next((failure.cause for failure in failures if failure), ""),
        instance.id if instance else "",
    )
