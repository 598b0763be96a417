"""A user's own problems as text for a terminal."""

from collections.abc import Iterator, Sequence

from smallunsat.campaign.problem_status import PointStatus, ProblemStatus
from smallunsat.report.formats.table import Table
from smallunsat.support.units import counted, format_duration

_MOST_POINTS = 40


def problems_status_table(statuses: Sequence[ProblemStatus]) -> Table:
    """The table that counts each problem's cases by their state. No solver's time can be forecast."""
    counts = ["closed", "open", "running", "timeout", "failed"]
    rows = [
        [
            each.problem,
            *(getattr(each, count) for count in counts),
            format_duration(each.cpu_seconds),
            "0" if each.is_done else "unknown",
        ]
        for each in statuses
    ]
    columns = ["problem", *counts, "CPU time", "left"]
    return Table.of("", "Cases per problem", columns, rows).with_users_text(["problem"])


def results_text(statuses: Sequence[ProblemStatus]) -> str:
    """The result of each point, or the counts for each problem if they are too many for a screen."""
    points = [point for each in statuses for point in each.points]
    if len(points) > _MOST_POINTS:
        return problems_status_table(statuses).text()
    rows = ([point.name, result_words(point), format_duration(point.cpu_seconds)] for point in points)
    return Table.of("", "", ["case", "result", "CPU time"], rows).text()


def result_words(point: PointStatus) -> str:
    """A point's status, with the number of its solutions as far as that is known."""
    if point.count:
        return counted(point.count, "solution")
    if point.listed and point.status != "found":
        return f"{point.status}, with {counted(point.listed, 'solution')} so far"
    return point.status


def other_cases_lines(count: int) -> Iterator[str]:
    """Says that the store has work on problems that the config does not state, if it has."""
    if count:
        yield f"The store has {counted(count, 'other case')}, of another encoder, solver or grid."
