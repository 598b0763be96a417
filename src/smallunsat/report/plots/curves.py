"""The numbers behind the plots of times. Each curve is one engine's alone."""

from smallunsat.campaign.engine_counts import engines_of, state_with, whole_items
from smallunsat.campaign.ledger.items import METHODS, Item, is_below_mu1
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import Family
from smallunsat.report.tables.timing import planned_timing

_ALL_N = "all n"
_METHOD_WORDS = {_ALL_N: "", "basic": " by cells", "rows": " by rows", "reductions": " by reductions"}


def common_times(plan: CampaignPlan) -> tuple[int, dict[str, list[float]]]:
    """The numbers of the cactus plot.

    How many cases all engines have tried, and for each engine the sorted times of those that it closed.

    A case that was split up counts once. An engine that shares no case with the busier ones is left out.
    """
    items = whole_items(plan)
    states = {
        engine: {item: state_with(plan, item, engine) for item in items} for engine in engines_of(plan, items)
    }
    tried = {
        engine: {item for item, state in own.items() if state not in ("", "open")}
        for engine, own in states.items()
    }
    common = set(items)
    compared = []
    for engine in sorted(tried, key=lambda each: -len(tried[each])):
        if common & tried[engine]:
            common &= tried[engine]
            compared.append(engine)
    times = {}
    for engine in sorted(compared):
        closed = (item for item in common if states[engine][item] == "closed")
        times[engine] = sorted(planned_timing(plan, item, engine).seconds for item in closed)
    return len(common), times


def times_by_m(plan: CampaignPlan) -> dict[str, dict[int, float]]:
    """Under a label for each family, engine and method, the CPU time of each m that was finished that way."""
    sizes: dict[tuple[Family, int], dict[tuple[str, bool], list[Item]]] = {}
    for item in whole_items(plan):
        if method := _method(item):
            ways = sizes.setdefault((item.family, item.m), {})
            ways.setdefault((method, item.case.detect_blocked), []).append(item)
    series: dict[str, dict[int, float]] = {}
    for (family, m), ways in sorted(sizes.items()):
        # If nothing else was searched at an m that is refuted, a lemma spared the cases that are missing.
        is_settled = len({method for method, _ in ways}) == 1 and m < plan.ledger.lower(family).value
        for (method, detects), items in ways.items():
            if not is_settled and not _covers(method, items):
                continue
            for engine in engines_of(plan, items):
                if all(state_with(plan, item, engine) == "closed" for item in items):
                    label = f"{family}, {engine}{_METHOD_WORDS[method]}{'' if detects else ', no detection'}"
                    seconds = sum(planned_timing(plan, item, engine).seconds for item in items)
                    series.setdefault(label, {})[m] = seconds
    return series


def _method(item: Item) -> str | None:
    """The method that an item belongs to. A user's own partial formula has none, as it finishes no m."""
    if item.split:
        return "rows"
    if item.reduction:
        return "reductions"
    if not item.case.is_plain:
        return None
    return _ALL_N if item.n is None else "basic"


def _covers(method: str, items: list[Item]) -> bool:
    """Are these all the cases into which the method splits their m?"""
    if method == _ALL_N:
        return True
    family = items[0].family
    m = items[0].m
    counts = (n for n in family.variable_counts(m) if not is_below_mu1(family, m, n))
    needed = {(item.n, item.profile) for n in counts for item in METHODS[method](family, m, n)}
    return needed <= {(item.n, item.profile) for item in items}
