"""The tables of a user's own problems. Columns of problems.csv may be added, never renamed."""

from collections.abc import Iterator, Sequence

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.problem_status import PointStatus, ProblemStatus
from smallunsat.problems.settings import Problem
from smallunsat.report.formats.table import Entry, Style, Table
from smallunsat.report.tables.data import path_in
from smallunsat.report.tables.timing import Timing
from smallunsat.support.units import format_duration

PROBLEMS = "problems"
OTHERS = "other_problem_cases"
_COLUMNS = ("status", "count", "listed", "cpu_seconds", "solutions", "failure", "case")
_STYLES: dict[str, Style] = {"found": "found", "none": "plain", "timeout": "timeout", "error": "error"}
_COUNT_NOTE = "A count is given only where all solutions are known."
_LEGEND = (
    "A plain time means that there is no solution. A number before 'found' counts all solutions. "
    "t.o.: stopped, with its time. ?: open."
)
_OTHERS_NOTE = (
    "The encoder, the solver or the grid of these cases is not that of the config. "
    "They say nothing about the problems as they are stated there."
)


def problem_tables(plan: CampaignPlan, statuses: Sequence[ProblemStatus]) -> Iterator[Table]:
    """The table `problems`, each problem's times, and the store's other cases if it has any."""
    if statuses:
        yield _problems_table(plan, statuses)
    for problem, status in zip(plan.config.problems, statuses, strict=True):
        yield runtime_table(problem, status.points)
    if plan.problems.other_instances:
        yield _others_table(plan)


def _problems_table(plan: CampaignPlan, statuses: Sequence[ProblemStatus]) -> Table:
    keys = list(dict.fromkeys(key for problem in plan.config.problems for key in problem.keys))
    rows = [
        [
            status.problem,
            *(point.values.get(key, "") for key in keys),
            point.status,
            _number(point.count),
            _number(point.listed),
            f"{point.cpu_seconds:.4f}",
            point.solutions and path_in(plan, point.solutions),
            point.failure,
            point.case,
        ]
        for status in statuses
        for point in status.points
    ]
    table = Table.of(PROBLEMS, "The cases of the problems", ["problem", *keys, *_COLUMNS], rows, _COUNT_NOTE)
    return table.with_users_text(["problem", *keys])


def _number(count: int | None) -> str:
    return "" if count is None else str(count)


def runtime_table(problem: Problem, points: Sequence[PointStatus]) -> Table:
    """A problem's times. With several keys, the values of the last one are the columns."""
    row_keys = problem.keys[:-1] if len(problem.keys) > 1 else problem.keys
    lines: dict[tuple[str, ...], dict[str, Entry]] = {}
    for point in points:
        heading = " ".join(f"{key}={value}" for key, value in point.values.items() if key not in row_keys)
        line = lines.setdefault(tuple(point.values[key] for key in row_keys), {})
        line[heading or "CPU time"] = _time_entry(point)
    columns = [*row_keys, *next(iter(lines.values()))]
    rows = ([*values, *line.values()] for values, line in lines.items())
    title = f"CPU time per case of {problem.name}"
    return Table.of(f"runtime_problem_{problem.name}", title, columns, rows, _LEGEND).with_users_text(columns)


def _time_entry(point: PointStatus) -> Entry:
    style = _STYLES.get(point.status, "pending")
    if point.count:
        return Entry(f"{format_duration(point.cpu_seconds)}, {point.count:,} found", style)
    return Entry(Timing(style, point.cpu_seconds).text, style)


def results_table(problem: Problem, points: Sequence[PointStatus]) -> Table:
    """A problem's lines of problems.csv for the report, with links to the solutions."""
    rows = [
        [
            *point.values.values(),
            Entry(point.status, _STYLES.get(point.status, "pending")),
            _number(point.count),
            Entry(f"{point.listed:,} listed", link=f"../{point.solutions}") if point.solutions else "",
            point.failure,
        ]
        for point in points
    ]
    columns = [*problem.keys, "status", "count", "list of solutions", "failure"]
    table = Table.of("", f"Results of {problem.name}", columns, rows, _COUNT_NOTE)
    return table.with_users_text(problem.keys)


def _others_table(plan: CampaignPlan) -> Table:
    """The store's cases that are no point of the config. No run goes on with one, so none is pending."""
    rows = []
    for case in sorted(plan.problems.other_instances, key=lambda case: (case.problem, case.values)):
        progress = plan.store[case]
        rows.append(
            [
                case.problem,
                case.label.removeprefix(case.problem).strip(),
                " ".join([case.solver, *case.flags]).strip(),
                plan.problems.verdict(case) or "unfinished",
                f"{progress.cpu_seconds:.4f}",
                f"files/{case.encoding}",
                case.id,
            ]
        )
    columns = ["problem", "values", "solver", "status", "cpu_seconds", "file", "case"]
    table = Table.of(OTHERS, "Other cases of problems in the store", columns, rows, _OTHERS_NOTE)
    return table.with_users_text(columns[:3])
