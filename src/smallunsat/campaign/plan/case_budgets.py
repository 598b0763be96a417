"""How much CPU time each planned case may use."""

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.plan.methods import items_of
from smallunsat.campaign.plan.search_plan import SearchPlan
from smallunsat.formula.case import FormulaCase
from smallunsat.orchestrator.plan import LEAST_ALLOWANCE
from smallunsat.store.store import Store

# A smaller share of a budget would mostly go into setting the engine up.
LEAST_SHARE = 10.0
# Cases that prove quick get smaller shares, so that a worker holds many: so many times the dearest so far.
SHARE_MARGIN = 4


class CaseBudgets:
    """Keeps the budget of each planned case.

    In a comparison, each engine has a budget of its own for a case. Elsewhere the engine's name is empty,
    and the work of all engines counts against one budget.
    """

    def __init__(self, store: Store, default: float) -> None:
        self._store = store
        self._default = default
        self._seconds: dict[tuple[FormulaCase, str], float] = {}

    def of_search(self, search: Search) -> float:
        return search.budget or self._default

    def of_case(self, case: FormulaCase, engine: str) -> float:
        return self._seconds.get((case, engine), self._default)

    def is_granted(self, case: FormulaCase, engine: str) -> bool:
        return (case, engine) in self._seconds

    def status(self, case: FormulaCase, engine: str) -> str:
        """How the engine's work on the case stands, given the budget that it was granted."""
        return self._store[case].by(engine).status(self._seconds[case, engine])

    def grant(self, case: FormulaCase, seconds: float, engine: str = "") -> None:
        """Gives a case a budget. If several searches ask for the case, it keeps the largest."""
        self._seconds[case, engine] = max(seconds, self._seconds.get((case, engine), 0))

    def share(self, plan: SearchPlan) -> None:
        """Divides what is left of one budget for a whole search among its first open cases.

        What these do not use goes to the next ones in a later plan.
        """
        search = plan.search
        engine = search.compared_engine
        sizes = range(search.min_clauses, plan.levels[-1].m + 1)
        cases = (item.case for m in sizes for item in items_of(search, m))
        costs = [self._store[case].by(engine).cpu_seconds for case in cases]
        left = self.of_search(search) - sum(costs)
        share = LEAST_SHARE
        if any(costs):
            share = min(share, max(LEAST_ALLOWANCE, SHARE_MARGIN * max(costs)))
        funded = plan.cases[: max(1, int(left / share))] if left > 0 else []
        for case in funded:
            spent = self._store[case].by(engine).cpu_seconds
            self.grant(case, spent + left / len(funded), engine)
