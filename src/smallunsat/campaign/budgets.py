"""Which key of the config gives a case its budget, so that advice to raise it names the one that counts."""

from collections.abc import Iterator

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.kinds import KINDS
from smallunsat.campaign.plan import Plan, SearchPlan, axiom_searches
from smallunsat.campaign.plan.methods import items_of
from smallunsat.formula.case import Case

_DEFAULT_KEY = "limits.budget"


def budget_key(plan: Plan, case: Case) -> str:
    """The key to raise for this open case to go on."""
    for search in plan.chosen:
        if case in _open_cases(search):
            return _key(plan, search)
    return _DEFAULT_KEY


def spent_budget_keys(plan: Plan) -> list[str]:
    """The keys to raise for the same command to go on with all its cases that ran out."""
    return list(dict.fromkeys(_key(plan, search) for search in plan.chosen if _has_run_out(plan, search)))


def _open_cases(search: SearchPlan) -> Iterator[Case]:
    return (item.case for level in search.levels for item in level.items)


def _has_run_out(plan: Plan, planned: SearchPlan) -> bool:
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


def _key(plan: Plan, planned: SearchPlan) -> str:
    search = planned.search
    budget = KINDS[planned.kind].budget(search)
    if not budget:
        return _DEFAULT_KEY
    name = "construct" if planned.kind == "construction" and search.construct_budget else "budget"
    return f"`{name}` in the search for {_configured(plan, search).family}"


def _configured(plan: Plan, search: Search) -> Search:
    """A search for axioms is not in the config. It has the budget of the search that it serves."""
    if search in plan.config.searches:
        return search
    return next(each for each in plan.config.searches if search in axiom_searches(each))
