"""Released functions of `report/` whose work the plan now does once."""

from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.store import Store
from smallunsat.report.timing import Timing, timing_with_parts


def shown_items(plan: Plan) -> list[Item]:
    return list(plan.shown_items)


def item_timing(store: Store, item: Item, is_split: bool, engine: str | None = None) -> Timing:
    return timing_with_parts(store, item, [part.case for part in item.finer()] if is_split else [], engine)
