"""The ways to put "is there a formula with m clauses?" as cases."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.ledger.items import METHODS, Item, is_below_mu1, lemma_method
from smallunsat.engines.registry import ENGINES, engine_for
from smallunsat.formula.case import MAX_VARIABLES, FormulaCase


def method_of(search: Search) -> str:
    """How a search splits a size into cases: one of `METHODS`, or `whole` for one case with all n."""
    if search.measure.picks_cells:
        return "basic"
    if search.strategy != "auto":
        return search.strategy
    lemma = lemma_method(search.family)
    if search.engine in ENGINES and not ENGINES[search.engine].takes_all_n:
        return lemma or "basic"
    # Lift gains nothing from hard-coded rows, and a reduction has none without variables of degree 3.
    return "reductions" if lemma == "reductions" and search.family.frequent < 3 else "whole"


@lru_cache(maxsize=4096)
def items_of(search: Search, size: int) -> list[Item]:
    """All cases that the search has for one size by its measure, whether closed or not."""
    if not search.measure.picks_cells:
        return list(_items(search, size))
    cells = takewhile(lambda cell: cell[0] <= search.max_clauses, search.measure.cells(search.family, size))
    return [Item.of(FormulaCase(search.family, m, n)) for m, n in cells if n <= MAX_VARIABLES]


def _items(search: Search, m: int) -> Iterator[Item]:
    family = search.family
    method = method_of(search)
    counts = [
        n
        for n in family.variable_counts(m)
        if n in (search.variables or [n]) and not (search.strategy != "basic" and is_below_mu1(family, m, n))
    ]
    if method == "whole":
        if engine_for(whole := FormulaCase(family, m, None), search.engine).takes_all_n:
            if counts:
                yield Item.of(whole)
            return
        method = "basic"
    for item in (item for n in counts for item in METHODS[method](family, m, n)):
        if search.profile.lower() not in item.profile.lower():
            continue
        if search.partial.clauses:
            item = Item.of(replace(item.case, partial=search.partial))
        for part in item.finer() if search.finer_splits else [item]:
            for detect in search.detect_blocked:
                yield part if detect else replace(part, case=replace(part.case, detect_blocked=False))


def recognised_item(case: FormulaCase) -> Item:
    """What a stored case stands for, when the config no longer says."""
    family = case.family.with_stairway(())
    if case.is_plain or case.n is None or not (method := lemma_method(family)):
        return Item.of(case)
    grown = 0 if case.surplus is None else 1 + 2 * case.surplus
    for item in METHODS[method](family, case.m + grown, case.n + grown):
        if finer := item.finer_item(case):
            return finer
        if replace(item.case, detect_blocked=case.detect_blocked) == case:
            return replace(item, case=case)
    return Item.of(case)
