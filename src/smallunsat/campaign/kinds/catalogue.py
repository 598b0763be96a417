"""Every smallest formula of a family, listed by the ordinary engines."""

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.kinds.base import Knowledge
from smallunsat.campaign.kinds.question import Question
from smallunsat.engines.registry import engine_for
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula

CATALOGUE = "catalogue"


class Listing(Question):
    """Lists all formulas of the smallest size, for a search with `find_all`."""

    name = CATALOGUE
    format = 2
    refutes = False
    lists_all = True

    def due(self, search: Search, ledger: Knowledge, is_search_over: bool) -> list[FormulaCase]:
        """The parts of the list that may still lack formulas, once the smallest size is known."""
        family = search.family
        m = ledger.smallest_size(search.family)
        if not search.find_all or m is None or m > search.max_clauses:
            return []
        counts = ledger.unlisted_counts(family, m)
        whole = FormulaCase(family, m, None, kind=self.name)
        parts = engine_for(whole, search.engine).parts_of(whole)
        return [part for part in parts if counts and part.n in (None, *counts)]

    def upper_bounds(self, finds: list[Formula]) -> list[Formula]:
        """The first find alone, as it says as much about sizes as all of them."""
        return finds[:1]
