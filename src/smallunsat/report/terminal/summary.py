"""Bounds and status as text for a terminal."""

from collections.abc import Iterator, Sequence

from smallunsat.campaign.engine_counts import EngineStatus
from smallunsat.campaign.forecasts import forecast_words
from smallunsat.campaign.ledger.catalogues import catalogue_of, measured_catalogue
from smallunsat.campaign.plan.budgets import spent_budget_keys
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.status import FamilyStatus, Status, Unfinished, status_of
from smallunsat.formula.family import Family
from smallunsat.orchestrator.forecast.shares import share_words
from smallunsat.problems.listing import FOLDER
from smallunsat.report.formats.table import Table
from smallunsat.report.freshness import is_fresh
from smallunsat.report.pages.index import INDEX, PAGE
from smallunsat.report.terminal.explanation import certified_words, meaning
from smallunsat.report.terminal.problems import other_cases_lines, problems_status_table, results_text
from smallunsat.support.units import counted, format_duration, long_duration
from smallunsat.theory.measures import CLAUSES, Measure

_SHOWN = 20
_SHOWN_AT_THE_END = 5
_UNKNOWN = "Jobs forecast a search by lift after some seconds. --forecast TIME probes the others for so long."
_BY_ENGINE = (
    "A family that several engines search has a line for each. There a case that was split up counts once, "
    "and a timeout counts even if another engine closed the case."
)


def _some_of(keys: list[str]) -> str:
    """The keys of the config to raise, or the first two of many."""
    if len(keys) <= 3:
        return " and ".join(keys)
    return f"{keys[0]}, {keys[1]} or the budgets of {len(keys) - 2} other searches,"


def closing_words(plan: CampaignPlan) -> tuple[str, bool]:
    """What a run ends with, and whether a case has failed for good."""
    status = status_of(plan)
    lines = ["", _bounds_text(plan)] if plan.config.families else []
    if status.problems:
        lines += ["", results_text(status.problems)]
    lines += other_cases_lines(status.other_problem_cases)
    if others := len(plan.families) - len(plan.config.families):
        lines.append(f"The tables have {counted(others, 'more row')}, for the store's other families.")
    lines += _unfinished_and_failed(status, show_mended=False, most=_SHOWN_AT_THE_END)
    if keys := spent_budget_keys(plan):
        lines.append(f"Raise {_some_of(keys)} and run the same command to go on from there.")
    if is_fresh(plan):
        lines += ["", *_places(plan, status)]
    else:
        lines += ["", "The tables are not up to date. `snakemake tables` writes them."]
    chosen = {problem.name for problem in plan.config.chosen_problems}
    has_failed_problem = any(each.failed for each in status.problems if each.problem in chosen)
    return "\n".join(lines), has_failed_problem or any(each.failed for each in status.families)


def _bounds_text(plan: CampaignPlan) -> str:
    rows = []
    for family, measure in dict.fromkeys((each.family, each.measure) for each in plan.config.searches):
        bounds = plan.ledger.bounds(family, measure)
        words = "; ".join(filter(None, _results(plan, family, measure)))
        named = measure.named_family(family)
        rows.append([named.name, named.restrict_name, named.stairway_name, *bounds, words])
    return Table.of("", "", ["family", "restrict", "stairway", "lower", "upper", ""], rows).text()


def _places(plan: CampaignPlan, status: Status) -> Iterator[str]:
    """The lines that say where the results are."""
    results = plan.config.results
    yield f"Tables:    {results / 'tables'}"
    if plan.families:
        yield f"Witnesses: {results / 'witnesses'}"
    if any(point.solutions for each in status.problems for point in each.points):
        yield f"Solutions: {results / FOLDER}"
    yield f"Report:    {results / PAGE}"
    yield f"All files: {results / INDEX}"


def _results(plan: CampaignPlan, family: Family, measure: Measure) -> Iterator[str]:
    """The phrases that sum up a family at the end of a run. Some may be empty."""
    ledger = plan.ledger
    lower, upper = ledger.bounds(family, measure)
    yield meaning(family, lower.value, upper.value, measure)
    yield certified_words(ledger, family, measure)
    if any(
        each.find_all and (each.family, each.measure) == (family, measure) for each in plan.config.searches
    ):
        is_plain = measure == CLAUSES
        listed = catalogue_of(ledger, family) if is_plain else measured_catalogue(ledger, family, measure)
        yield f"{len(listed.classes)} listed, {'which is all' if listed.is_complete else 'not yet all'}"


def status_table(status: Status) -> Table:
    """The table that counts each family's cases by their state."""
    counts = ["closed", "open", "running", "timeout", "failed"]
    is_by_engine = any(family.engines for family in status.families)
    rows = []
    for family in status.families:
        lines: Sequence[EngineStatus | FamilyStatus] = family.engines or [family]
        for line in lines:
            row: list[object] = [family.family, family.stairway, family.lower, family.upper]
            if is_by_engine:
                row.append(line.engine if isinstance(line, EngineStatus) else "")
            row += [getattr(line, count) for count in counts]
            # The time left is the whole family's, so it stands once.
            left = _time_left(family) if line is lines[0] else ""
            rows.append([*row, format_duration(line.cpu_seconds), left, family.restrict])
    columns = ["family", "stairway", "lower", "upper"]
    if is_by_engine:
        columns.append("engine")
    columns += [*counts, "CPU time", "left (rough)", "restrict"]
    return Table.of("status", "Cases per family", columns, rows, _BY_ENGINE if is_by_engine else "")


def _time_left(family: FamilyStatus) -> str:
    if (seconds := family.estimated_seconds_left) is not None:
        if not seconds:
            return "0"
        return "<1s" if seconds < 1 else long_duration(seconds)
    known = family.forecast_seconds or 0
    return f"over {long_duration(known)}" if known >= 1 else "unknown"


def open_cases_table(plan: CampaignPlan, status: Status) -> Table:
    """The table of open cases, with their forecasts.

    Those with a forecast come first, and those that are not begun last.
    """
    begun = {each.case: each for each in sorted(status.unfinished, key=_has_no_forecast)}
    rows: list[list[object]] = []
    for each in begun.values():
        done = share_words(each.done_share) if each.has_end else ""
        left = "unknown" if each.has_end else "no end"
        span = ""
        if known := each.forecast:
            left = long_duration(known.cpu_seconds)
            span = " to ".join(map(long_duration, (known.low, known.high)))
        rows.append([each.case, each.status, format_duration(each.cpu_seconds), done, left, span])
    due = [*(item.name for item in plan.open_items), *map(str, plan.problems.due_cases)]
    rows += [[name, "not begun", "", "", "unknown", ""] for name in due if name not in begun]
    columns = ["case", "status", "CPU time", "work done", "CPU time left", "its range"]
    note = (
        "Work done and time left are forecast from samples of lift's tree, and unknown where no forecast can "
        "be trusted. A find ends a search sooner."
    )
    return Table.of("open_cases", "Open cases", columns, rows, note if plan.families else "")


def status_text(status: Status) -> str:
    """The text that `smallunsat status` prints."""
    searching = sum(each.cpu_seconds for each in status.families)
    spent = format_duration(searching + sum(each.cpu_seconds for each in status.problems))
    jobs = f"{counted(status.running_jobs, 'job')} running, {status.waiting_jobs} waiting"
    totals = f"{spent} of CPU time spent; {jobs}"
    begun = {each.case for each in status.unfinished}
    ahead = (each for each in status.forecasts if each.high >= 1 and each.case not in begun)
    costly = [f"  {each.case}: {forecast_words(each)}" for each in ahead]
    costs = _section("CPU time of cases that are not begun, by random probes:", costly, _SHOWN)
    legend = [_UNKNOWN] if status.can_forecast_more else []
    lines = [status_table(status).text(), *legend, ""] if status.families else []
    if status.problems:
        lines += [problems_status_table(status.problems).text(), ""]
    lines += other_cases_lines(status.other_problem_cases)
    lines += [totals, *costs, *_unfinished_and_failed(status, show_mended=True)]
    return "\n".join(lines)


def _unfinished_and_failed(status: Status, show_mended: bool, most: int = _SHOWN) -> list[str]:
    unfinished = [f"  {each.case}: {each.words}" for each in sorted(status.unfinished, key=_has_no_forecast)]
    failures = []
    # Of the tries that failed alike, the last stands for all.
    distinct = {(each.case, each.cause, each.detail): each for each in status.failures}
    for each in sorted(distinct.values(), key=lambda each: each.is_mended):
        if show_mended or not each.is_mended:
            cause = f"{each.cause}, since retried" if each.is_mended else each.cause
            failures.append(f"  {each.case}: {cause}: {each.detail}\n    log: {each.log}")
    return _section("Unfinished cases:", unfinished, most) + _section("Failures:", failures, most)


def _has_no_forecast(case: Unfinished) -> bool:
    return not case.forecast


def _section(heading: str, lines: list[str], most: int) -> list[str]:
    """A heading with at most so many lines, or nothing if there are none."""
    if len(lines) > most:
        lines = [*lines[:most], f"  and {len(lines) - most} more; `smallunsat status --json` lists all"]
    return ["", heading, *lines] if lines else []
