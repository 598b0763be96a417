"""Every smallest formula of a family, listed by the ordinary engines."""

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.kinds.base import Knowledge
from smallunsat.campaign.kinds.question import Question
from smallunsat.engines.registry import engine_for
from smallunsat.formula.case import MAX_VARIABLES, FormulaCase
from smallunsat.formula.cnf import Formula, variables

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
        size = ledger.smallest_size(family, search.measure)
        if not search.find_all or size is None:
            return []
        if search.measure.picks_cells:
            cells = ledger.unlisted_cells(family, search.measure, size)
            within = ((m, n) for m, n in cells if m <= search.max_clauses and n <= MAX_VARIABLES)
            return [FormulaCase(family, m, n, kind=self.name) for m, n in within]
        if size > search.max_clauses:
            return []
        counts = ledger.unlisted_counts(family, size)
        whole = FormulaCase(family, size, None, kind=self.name)
        parts = engine_for(whole, search.engine).parts_of(whole)
        return [part for part in parts if counts and part.n in (None, *counts)]

    def upper_bounds(self, finds: list[Formula]) -> list[Formula]:
        """The first find with each n, as it says as much about sizes as all of its cell."""
        firsts: dict[int, Formula] = {}
        for formula in finds:
            firsts.setdefault(len(variables(formula)), formula)
        return list(firsts.values())
