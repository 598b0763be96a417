"""Our sizes and times beside those that are cited from the paper."""

from collections.abc import Iterator
from dataclasses import replace

from smallunsat.campaign.ledger.reasons import cases_behind
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.engines.registry import EMBEDDED
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.report.formats.table import Entry, Style, Table
from smallunsat.report.paper import cited
from smallunsat.report.tables.runtimes import Grid
from smallunsat.report.tables.sizes import size_text
from smallunsat.report.tables.timing import measured
from smallunsat.store.progress import Progress
from smallunsat.support.units import RESOLUTION, format_duration, parse_duration

_STYLES: dict[str, Style] = {"differs": "error", "sharper": "found", "open": "pending", "mixed": "pending"}


def cited_size(family: Family) -> tuple[float, float] | None:
    """The paper's bounds for a family, if it has any. Those of an enforcer include the unit clause."""
    if enforcer := cited.ENFORCERS.of(family):
        return enforcer[0] + 1, enforcer[1] + 1
    return cited.FORMULAS.of(family) or cited.ONE_SHORT_CLAUSE.of(family) or cited.OTHER_SIZES.get(family)


def verdict(ours: cited.Interval, theirs: cited.Interval) -> str:
    """One word for how our bounds compare with the paper's.

    >>> [verdict(ours, (16, 235)) for ours in ((17, 235), (17, 257), (16, 257), (16, 235), (9, 15))]
    ['sharper', 'mixed', 'open', 'same', 'differs']
    """
    if ours[1] < theirs[0] or theirs[1] < ours[0]:
        return "differs"
    is_better = ours[0] > theirs[0] or ours[1] < theirs[1]
    is_worse = ours[0] < theirs[0] or ours[1] > theirs[1]
    if is_better:
        return "mixed" if is_worse else "sharper"
    return "open" if is_worse else "same"


def sizes_beside_paper(plan: CampaignPlan) -> Table:
    """The table `paper_sizes`."""
    rows = []
    for family in sorted(plan.families):
        if theirs := cited_size(family):
            ours = plan.ledger.lower(family).value, plan.ledger.upper(family).value
            word = verdict(ours, theirs)
            sizes = size_text(*ours), size_text(*theirs)
            judged = Entry(word, _STYLES.get(word, "plain"))
            rows.append([family.name, family.stairway_name, *sizes, judged, family.restrict_name])
    note = (
        "The paper's values are cited. With stairway (2), the smallest enforcer has one clause fewer. "
        "sharper: one bound is better and none worse. open: the reverse. mixed: one is better and one worse."
    )
    columns = ["family", "stairway", "here", "paper", "verdict", "restrict"]
    return Table.of("paper_sizes", "Sizes beside the paper's", columns, rows, note)


def times_beside_paper(plan: CampaignPlan, grids: list[Grid]) -> Table:
    """The table `paper_times`."""
    rows = []
    for work, runs, theirs in (*_bound_times(plan), *_cell_times(plan, grids)):
        seconds = sum(run.cpu_seconds for run in runs)
        ratio = _two_digits(parse_duration(theirs) / seconds) if seconds >= RESOLUTION else ""
        engines = " ".join(sorted({attempt.engine for run in runs for attempt in run.attempts}))
        rows.append([work, format_duration(seconds), theirs, ratio, engines])
    note = (
        "The paper's times are cited, and were taken on other machines. "
        "All cases: those that the lower bound rests on, of whichever family, for an engine that closed "
        f"them all. A time under {format_duration(RESOLUTION)} gives no ratio."
    )
    columns = ["work", "here", "paper", "ratio", "engine"]
    return Table.of("paper_times", "CPU times beside the paper's", columns, rows, note)


def _two_digits(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,.10g}"


def _bound_times(plan: CampaignPlan) -> Iterator[tuple[str, list[Progress], str]]:
    """For each lower bound that the paper times: a label, one engine's runs, and the cited time."""
    for name, theirs in sorted(cited.LOWER_BOUND_TIMES.items()):
        family = Family.parse(name)
        lower = plan.ledger.lower(family)
        if family in plan.families and lower.value == plan.ledger.upper(family).value:
            cases = sorted(cases_behind([lower.reason]), key=lambda case: case.id)
            for engine in sorted({engine for case in cases for engine in plan.store[case].engines}):
                runs = [_run_on(plan, case, engine) for case in cases]
                if all(run.is_closed for run in runs):
                    yield f"{family}, all cases", runs, theirs


def _run_on(plan: CampaignPlan, case: FormulaCase, engine: str) -> Progress:
    """One engine's run on a case. If that is not closed, its run with blocked-clause detection counts."""
    run = measured(plan.store[case], engine)
    return run if run.is_closed else measured(plan.store[replace(case, detect_blocked=True)], engine)


def _cell_times(plan: CampaignPlan, grids: list[Grid]) -> Iterator[tuple[str, list[Progress], str]]:
    """The same for each cell of (3,4) that both the paper and one of our engines closed."""
    for grid in (grid for grid in grids if grid.family == Family(3, (4,))):
        for (m, n), (_, theirs) in cited.TIMES_3_4.items():
            for run in (measured(plan.store[FormulaCase(grid.family, m, n)], engine) for engine in EMBEDDED):
                if run.is_closed and theirs != cited.TIMEOUT:
                    yield f"{grid.family} m={m} n={n}", [run], theirs.removesuffix(cited.FOUND)
