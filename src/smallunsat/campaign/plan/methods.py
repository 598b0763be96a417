"""The ways to put "is there a formula with m clauses?" as cases."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.ledger.items import METHODS, Item, is_below_mu1, lemma_method
from smallunsat.engines.registry import ENGINES, engine_for
from smallunsat.formula.case import FormulaCase


def method_of(search: Search) -> str:
    """`whole` is one case for all n, for an engine that takes them at once."""
    if search.strategy != "auto":
        return search.strategy
    lemma = lemma_method(search.family)
    if search.engine in ENGINES and not ENGINES[search.engine].takes_all_n:
        return lemma or "basic"
    # Lift gains nothing from hard-coded rows, and a reduction has none without variables of degree 3.
    return "reductions" if lemma == "reductions" and search.family.frequent < 3 else "whole"


@lru_cache(maxsize=4096)
def items_of(search: Search, m: int) -> list[Item]:
    return list(_items(search, m))


def _items(search: Search, m: int) -> Iterator[Item]:
    family, method = search.family, method_of(search)
    counts = [
        n
        for n in family.variable_counts(m)
        if n in (search.variables or [n]) and not (search.strategy != "basic" and is_below_mu1(family, m, n))
    ]
    if method == "whole":
        if engine_for(whole := FormulaCase(family, m, None), search.engine).takes_all_n:
            yield from [Item.of(whole)] if counts else []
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
