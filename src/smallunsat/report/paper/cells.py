"""The cases that the paper's four tables time, each with our engines' times and the cited one."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from smallunsat.campaign.ledger.items import Item, reduction_items, row_items
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.engines import registry
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.report.paper import cited
from smallunsat.report.tables.timing import Timing, planned_timing

# The engines whose times the document shows.
ENGINE_HEADINGS = {"lift": "lift", "sms": "SMS"}
# A cell's m and n.
Place = tuple[int, int]


@dataclass(frozen=True)
class TimedCase:
    """A case of the paper's tables, with its cited time and the timing of each of our engines."""

    item: Item
    cited: str
    timings: dict[str, Timing]

    def searched_item(self, engine: str) -> Item:
        return _searched_item(self.item, engine)

    def is_closed_by(self, engine: str) -> bool:
        return self.timings[engine].style in ("plain", "found")


Cells = dict[Place, list[TimedCase]]


def plain(plan: CampaignPlan) -> Cells:
    """The plain cells of (3,4), each without and with blocked-clause detection."""

    def items(m: int, n: int) -> list[Item]:
        return [
            Item.of(FormulaCase(Family(3, (4,)), m, n, detect_blocked=detect)) for detect in (False, True)
        ]

    return _timed(plan, cited.TIMES_3_4, items)


def with_rows(plan: CampaignPlan, q: int) -> Cells:
    """The cells of (3,1,q), each split into its cases with hard-coded rows."""
    times = {3: cited.TIMES_3_1_3, 4: cited.TIMES_3_1_4}[q]
    return _timed(plan, times, lambda m, n: row_items(Family(3, (1, q)), m, n))


def reduced(plan: CampaignPlan, family: Family) -> Cells:
    """The cells of a family, each split into its reduction profiles."""
    return _timed(plan, cited.PROFILE_TIMES[family], lambda m, n: reduction_items(family, m, n))


def all_timed(plan: CampaignPlan) -> list[TimedCase]:
    """The cases of all four tables."""
    tables = [plain(plan), with_rows(plan, 3), with_rows(plan, 4)]
    tables += [reduced(plan, family) for family in cited.PROFILE_TIMES]
    return [each for cells in tables for cell in cells.values() for each in cell]


def _searched_item(item: Item, engine: str) -> Item:
    """What an engine searches for an item. Without blocked-clause detection, one search serves both ways."""
    if registry.ENGINES[engine].detects_blocked:
        return item
    return replace(item, case=replace(item.case, detect_blocked=True))


def _timed(
    plan: CampaignPlan, times: dict[Place, list[str]], items_of: Callable[[int, int], list[Item]]
) -> Cells:
    """Pairs the cited times of each cell with our timings of the same cases."""

    def timed(item: Item, time: str) -> TimedCase:
        timings = {name: planned_timing(plan, _searched_item(item, name), name) for name in ENGINE_HEADINGS}
        return TimedCase(item, time, timings)

    return {
        cell: [timed(*pair) for pair in zip(items_of(*cell), cited_times, strict=True)]
        for cell, cited_times in times.items()
    }
