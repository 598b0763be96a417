"""The times of several engines on the same cases, side by side."""

from collections.abc import Iterator
from dataclasses import replace

from smallunsat.campaign.engine_counts import whole_items
from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import Family
from smallunsat.report.formats.table import Entry, Table
from smallunsat.report.tables.timing import Timing, planned_timing

_LEGEND = (
    "Each time is that of one engine alone. A plain time means that no formula exists. "
    "t.o.: stopped, with its time and, if known, the share of its work done. "
    "to run: planned. Blank: not run. "
    "a / b: without / with blocked-clause detection; an engine that has none has one time. "
    "*: the sum over sub-cases."
)


def compared_families(plan: CampaignPlan) -> set[Family]:
    """The families with a list of engines in the config, or with a case that several engines have tried."""
    listed = {search.family for search in plan.config.searches if search.is_compared}
    return listed | {item.family for item in plan.items if len(plan.store[item.case].engines) > 1}


def engine_tables(plan: CampaignPlan) -> Iterator[Table]:
    """The table `engines_FAMILY` of each compared family."""
    for family in sorted(compared_families(plan)):
        yield _table(plan, family, [item for item in plan.items if item.family == family])


def _table(plan: CampaignPlan, family: Family, items: list[Item]) -> Table:
    listed = [
        search.compared_engine
        for search in plan.config.searches
        if search.family == family and search.compared_engine
    ]
    tried = {engine for item in items for engine in plan.store[item.case].engines}
    engines = list(dict.fromkeys([*listed, *sorted(tried)]))
    wholes = [item for item in whole_items(plan) if item.family == family]
    # For each line, its case without and with detection.
    lines: dict[Item, set[Item]] = {}
    for whole in sorted(wholes, key=lambda item: (item.m, item.n or 0, item.profile)):
        lines.setdefault(replace(whole, case=replace(whole.case, detect_blocked=True)), set()).add(whole)
    rows = [
        [line.m, line.n or "all", line.profile, *(_entry(plan, ways, engine) for engine in engines)]
        for line, ways in lines.items()
    ]
    title = f"CPU time of each engine on {family}"
    return Table.of(f"engines_{family.slug}", title, ["m", "n", "profile", *engines], rows, _LEGEND)


def _entry(plan: CampaignPlan, ways: set[Item], engine: str) -> Entry:
    """One engine's times for a case, without and with blocked-clause detection."""
    timings = {}
    for whole in ways:
        timing = planned_timing(plan, whole, engine)
        group = (whole, *plan.sub_cases.get(whole.case, ()))
        if timing.style in ("pending", "timeout") and any(plan.is_due(item.case, engine) for item in group):
            timing = Timing("planned")
        if timing.style != "pending":
            timings[whole.case.detect_blocked] = timing
    if not timings:
        return Entry("", "blank")
    detections = (False, True) if False in timings else (True,)
    shown = [timings.get(detect, Timing("pending")) for detect in detections]
    return Entry(" / ".join(timing.text for timing in shown), shown[-1].style)
