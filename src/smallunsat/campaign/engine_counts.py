"""How far each engine got by itself, on cases that are counted alike for all engines."""

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass

from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan.plan import CampaignPlan


@dataclass(frozen=True)
class EngineStatus:
    """One engine's cases of a family. A case that was split up counts once, however many sub-cases it has.

    A case that the engine began and will not go on with is a `timeout`, even if another engine closed it.
    """

    engine: str
    closed: int
    open: int
    running: int
    timeout: int
    failed: int
    cpu_seconds: float


def whole_items(plan: CampaignPlan) -> list[Item]:
    """The plan's items, with each case that was split up in the place of its sub-cases."""
    wholes = {item.case: item for item in plan.items if not item.is_finer}
    for case, parts in plan.sub_cases.items():
        wholes.setdefault(case, parts[0].parent())
    return list(wholes.values())


def engines_of(plan: CampaignPlan, items: list[Item]) -> list[str]:
    """The engines that have worked on the items or their sub-cases, and those that are next to."""
    cases = [each.case for item in items for each in (item, *plan.sub_cases.get(item.case, ()))]
    tried = {engine for case in cases for engine in plan.store[case].engines}
    return sorted(tried | {plan.open_cases[case] for case in cases if case in plan.open_cases})


def state_with(plan: CampaignPlan, item: Item, engine: str, running: Container[str] = ()) -> str:
    """How one engine stands on an item.

    Closed, running, failed, open or timeout. It is empty if the engine has no part in the case.

    `running` has the ids of the cases that jobs are at.
    """
    cases = [each.case for each in (item, *plan.sub_cases.get(item.case, ()))]
    runs = [plan.store[case].by(engine) for case in cases]
    whole, *parts = runs
    if whole.is_closed or any(part.witness for part in parts):
        return "closed"
    if parts and sum(part.is_closed for part in parts) == item.part_count:
        return "closed"
    assigned = [case for case in cases if plan.open_cases.get(case) == engine]
    if any(case.id in running for case in assigned):
        return "running"
    if any(run.failure for run in runs):
        return "failed"
    if any(plan.is_due(case, engine) for case in cases):
        return "open"
    if any(plan.progress(case).status(plan.budget(case)) == "pending" for case in assigned):
        return "open"
    return "timeout" if assigned or any(run.is_begun for run in runs) else ""


def engine_status(
    plan: CampaignPlan, items: list[Item], engine: str, running: Container[str]
) -> EngineStatus:
    """Counts the items by their state with the engine. They are those of `whole_items`."""
    states = Counter(state_with(plan, item, engine, running) for item in items)
    cases = (each.case for item in items for each in (item, *plan.sub_cases.get(item.case, ())))
    seconds = sum(plan.store[case].by(engine).cpu_seconds for case in cases)
    return EngineStatus(
        engine,
        states["closed"],
        states["open"],
        states["running"],
        states["timeout"],
        states["failed"],
        round(seconds, 3),
    )
