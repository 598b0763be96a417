"""Bounds and status as text for a terminal."""

from collections.abc import Iterator

from smallunsat.campaign.estimate.forecasts import forecast_words
from smallunsat.campaign.ledger.catalogues import catalogue_of
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.status import Status, status_of
from smallunsat.formula.family import Family
from smallunsat.report.explanation import certified_words, meaning
from smallunsat.report.index import INDEX, PAGE
from smallunsat.report.table import Table
from smallunsat.support.units import counted, format_duration

_SHOWN, _SHOWN_AT_THE_END = 20, 5
_GUESS = "A guess rests on no probes, and can be a thousand times too low. Try --forecast 1m."


def closing_words(plan: Plan) -> tuple[str, bool]:
    """What a run ends with, and whether a case has failed for good."""
    status, results = status_of(plan), plan.config.results
    rows = [
        [family.name, family.stairway_name, lower, upper, "; ".join(filter(None, _results(plan, family)))]
        for family in plan.config.families
        for lower, upper in [(plan.ledger.lower(family), plan.ledger.upper(family))]
    ]
    lines = ["", Table.of("", "", ["family", "stairway", "lower", "upper", ""], rows).text()]
    lines += _troubles(status, show_mended=False, most=_SHOWN_AT_THE_END)
    if any(each.timeout for each in status.families):
        lines.append("Raise limits.budget and run the same command to go on from there.")
    lines += ["", f"Tables:    {results / 'tables'}", f"Witnesses: {results / 'witnesses'}"]
    lines += [f"Report:    {results / PAGE}", f"All files: {results / INDEX}"]
    return "\n".join(lines), any(each.failed for each in status.families)


def _results(plan: Plan, family: Family) -> Iterator[str]:
    ledger = plan.ledger
    yield meaning(family, ledger.lower(family).value, ledger.upper(family).value)
    yield certified_words(ledger, family)
    if any(search.find_all and search.family == family for search in plan.config.searches):
        listed = catalogue_of(ledger, family)
        yield f"{len(listed.classes)} listed, {'which is all' if listed.is_complete else 'not yet all'}"


def status_table(status: Status) -> Table:
    columns = ["family", "stairway", "lower", "upper", "closed", "open", "running", "timeout", "failed"]
    rows = [
        [
            *(getattr(each, column) for column in columns),
            format_duration(each.cpu_seconds),
            _left(each.estimated_seconds_left) + " (guess)" * each.is_guess,
        ]
        for each in status.families
    ]
    return Table.of("status", "Cases per family", [*columns, "CPU time", "left (rough)"], rows)


def _left(seconds: float | None) -> str:
    return "unknown" if seconds is None else format_duration(seconds) if seconds else "0"


def status_text(status: Status) -> str:
    spent = format_duration(sum(each.cpu_seconds for each in status.families))
    jobs = f"{counted(status.running_jobs, 'job')} running, {status.waiting_jobs} waiting"
    totals = f"{spent} of CPU time spent; {jobs}"
    costly = [f"  {each.case}: {forecast_words(each)}" for each in status.forecasts if each.high >= 1]
    costs = _section("CPU time left, by random probes (--forecast gives them more time):", costly, _SHOWN)
    legend = [_GUESS] * any(each.is_guess for each in status.families)
    lines = [status_table(status).text(), *legend, "", totals, *costs, *_troubles(status, show_mended=True)]
    return "\n".join(lines)


def _troubles(status: Status, show_mended: bool, most: int = _SHOWN) -> list[str]:
    unfinished = [f"  {each.case}: {each.words}" for each in status.unfinished]
    failures = [
        f"  {each.case}: {each.cause}{', since retried' * each.is_mended}: {each.detail}\n    log: {each.log}"
        for each in sorted(status.failures, key=lambda each: each.is_mended)
        if show_mended or not each.is_mended
    ]
    return _section("Unfinished cases:", unfinished, most) + _section("Failures:", failures, most)


def _section(heading: str, lines: list[str], most: int) -> list[str]:
    more = [f"  and {len(lines) - most} more; `smallunsat status --json` lists all"] * (len(lines) > most)
    return ["", heading, *lines[:most], *more] if lines else []
