"""Which budgets have run out, so that advice to raise one names the key that counts."""

from collections.abc import Iterator

from smallunsat.campaign.plan.methods import items_of
from smallunsat.campaign.plan.plan import CampaignPlan, SearchPlan
from smallunsat.formula.case import FormulaCase


def spent_budget_keys(plan: CampaignPlan) -> list[str]:
    """The keys to raise for the same command to go on with all its cases that ran out."""
    return list(
        dict.fromkeys(plan.budget_key(search) for search in plan.chosen if _has_run_out(plan, search))
    )


def _open_cases(search: SearchPlan) -> Iterator[FormulaCase]:
    return (item.case for level in search.levels for item in level.items)


def _has_run_out(plan: CampaignPlan, planned: SearchPlan) -> bool:
    search = planned.search
    if any(plan.progress(case).status(plan.budget(case)) == "timeout" for case in _open_cases(planned)):
        return True
    if planned.kind or not search.lane or search.lane not in (plan.config.only_engines or [search.lane]):
        return False
    # A compared engine would also go on with the cases that another one has closed.
    last = int(min(search.max_clauses, plan.ledger.upper(search.family).value))
    cases = (item.case for m in range(search.min_clauses, last + 1) for item in items_of(search, m))
    runs = (plan.store[case].by(search.lane) for case in cases if not plan.is_due(case, search.lane))
    return any(run.is_begun and not run.is_closed and not run.failure for run in runs)
