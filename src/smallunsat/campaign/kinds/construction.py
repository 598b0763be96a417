"""The search for a small formula (docs/constructions.md). It has no size, so its m is stored as 0."""

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.kinds.base import FormulaKind, Knowledge
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula


class Construction(FormulaKind):
    """Looks for a formula below the best upper bound, for a search with `construct`."""

    name = "construction"
    engine = "skeleton"
    engine_class = "smallunsat.constructions.engine:SkeletonEngine"
    lists_all = True
    has_end = False
    # Its engine goes by the axioms of one task.
    reuses_engine = False

    def due(self, search: Search, ledger: Knowledge, is_search_over: bool) -> list[FormulaCase]:
        """The family's one case, until the bounds meet or its budget is spent."""
        case = FormulaCase(search.family, 0, None, kind=self.name)
        has_room = ledger.lower(search.family).value < ledger.upper(search.family).value
        return [case] if search.construct and has_room and not ledger.store[case].is_closed else []

    def budget(self, search: Search) -> float | None:
        return search.construct_budget or search.budget

    def axioms(self, search: Search, ledger: Knowledge) -> tuple[Formula, ...]:
        return ledger.axioms(search.family)
