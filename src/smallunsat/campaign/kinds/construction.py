"""The search for a small formula (docs/constructions.md). It has no size, so its m is stored as 0."""

from typing import TYPE_CHECKING

from smallunsat.campaign.kinds.base import Kind
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula

if TYPE_CHECKING:
    from smallunsat.campaign.config.settings import Search
    from smallunsat.campaign.ledger import Ledger


class Construction(Kind):
    name, engine, engine_class = "construction", "skeleton", "smallunsat.skeletons.engine:SkeletonEngine"
    lists_all, has_end = True, False

    def due(self, search: "Search", ledger: "Ledger", is_at_rest: bool) -> list[Case]:
        """It goes on until the bounds meet, or its budget is spent."""
        case = Case(search.family, 0, None, kind=self.name)
        has_room = ledger.lower(search.family).value < ledger.upper(search.family).value
        return [case] if search.construct and has_room and not ledger.store[case].is_closed else []

    def budget(self, search: "Search") -> float | None:
        return search.construct_budget or search.budget

    def axioms(self, search: "Search", ledger: "Ledger") -> tuple[Formula, ...]:
        return ledger.axioms(search.family)
