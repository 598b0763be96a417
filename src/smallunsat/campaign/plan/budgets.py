"""Which budgets have run out, so that advice to raise one names the key that counts."""

from typing import Any

from smallunsat.campaign.plan.methods import items_of
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.plan.search_plan import SearchPlan


def spent_budget_keys(plan: CampaignPlan) -> list[str]:
    """The keys to raise for the same command to go on with all its cases that ran out."""
    keys = [plan.budget_key(search) for search in plan.chosen if _has_run_out(plan, search)]
    for goal in plan.problems.goals:
        cases: list[Any] = [case for level in goal.levels for case in level.cases]
        if any(plan.store[case].status(plan.problems.budget(case)) == "timeout" for case in cases):
            keys.append(goal.budget_key)
    return list(dict.fromkeys(keys))


def _has_run_out(plan: CampaignPlan, planned: SearchPlan) -> bool:
    """Would a larger budget let this search do more?"""
    search = planned.search
    if any(plan.progress(case).status(plan.budget(case)) == "timeout" for case in planned.cases):
        return True
    if planned.kind or not search.compared_engine or plan.config.leaves_out(search):
        return False
    # A compared engine would also go on with the cases that another one has closed.
    last = int(min(search.max_clauses, plan.ledger.upper(search.family).value))
    cases = (item.case for m in range(search.min_clauses, last + 1) for item in items_of(search, m))
    runs = (
        plan.store[case].by(search.compared_engine)
        for case in cases
        if not plan.is_due(case, search.compared_engine)
    )
    return any(run.is_begun and not run.is_closed and not run.failure for run in runs)
