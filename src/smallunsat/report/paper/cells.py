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

# With the heading of each.
ENGINES = {"lift": "lift", "sms": "SMS"}
Cell = tuple[int, int]


@dataclass(frozen=True)
class Timed:
    item: Item
    cited: str
    timings: dict[str, Timing]

    def stand_in(self, engine: str) -> Item:
        return _stand_in(self.item, engine)

    def is_closed_by(self, engine: str) -> bool:
        return self.timings[engine].kind in ("plain", "found")


Cells = dict[Cell, list[Timed]]


def plain(plan: CampaignPlan) -> Cells:
    def items(m: int, n: int) -> list[Item]:
        return [
            Item.of(FormulaCase(Family(3, (4,)), m, n, detect_blocked=detect)) for detect in (False, True)
        ]

    return _timed(plan, cited.TIMES_3_4, items)


def with_rows(plan: CampaignPlan, q: int) -> Cells:
    times = {3: cited.TIMES_3_1_3, 4: cited.TIMES_3_1_4}[q]
    return _timed(plan, times, lambda m, n: row_items(Family(3, (1, q)), m, n))


def reduced(plan: CampaignPlan, family: Family) -> Cells:
    return _timed(plan, cited.PROFILE_TIMES[family], lambda m, n: reduction_items(family, m, n))


def all_timed(plan: CampaignPlan) -> list[Timed]:
    tables = [plain(plan), with_rows(plan, 3), with_rows(plan, 4)]
    tables += [reduced(plan, family) for family in cited.PROFILE_TIMES]
    return [each for cells in tables for cell in cells.values() for each in cell]


def _stand_in(item: Item, engine: str) -> Item:
    """An engine without blocked-clause detection has one search for both ways."""
    if registry.ENGINES[engine].detects_blocked:
        return item
    return replace(item, case=replace(item.case, detect_blocked=True))


def _timed(
    plan: CampaignPlan, times: dict[Cell, list[str]], items_of: Callable[[int, int], list[Item]]
) -> Cells:
    def timed(item: Item, time: str) -> Timed:
        timings = {name: planned_timing(plan, _stand_in(item, name), name) for name in ENGINES}
        return Timed(item, time, timings)

    return {
        cell: [timed(*pair) for pair in zip(items_of(*cell), cited_times, strict=True)]
        for cell, cited_times in times.items()
    }
