"""Every smallest formula of a family, listed by the ordinary engines."""

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.kinds.base import Knowledge
from smallunsat.campaign.kinds.question import Question
from smallunsat.engines.registry import engine_for
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula

CATALOGUE = "catalogue"


class Listing(Question):
    name, format = CATALOGUE, 2
    refutes, lists_all = False, True

    def due(self, search: Search, ledger: Knowledge, is_at_rest: bool) -> list[FormulaCase]:
        """It waits until the smallest size is known."""
        family, m = search.family, ledger.smallest_size(search.family)
        if not search.find_all or m is None or m > search.max_clauses:
            return []
        counts, whole = ledger.unlisted_counts(family, m), FormulaCase(family, m, None, kind=self.name)
        parts = engine_for(whole, search.engine).parts_of(whole)
        return [part for part in parts if counts and part.n in (None, *counts)]

    def upper_bounds(self, finds: list[Formula]) -> list[Formula]:
        """One says as much about sizes as all of them."""
        return finds[:1]
