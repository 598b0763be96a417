"""The lower bounds that the verified checker has accepted. They rest on no lemma and no other case."""

from smallunsat.campaign.kinds.registry import formula_work, kind_of
from smallunsat.campaign.ledger.reasons import Bound, Reason
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.store.records import sources_of
from smallunsat.store.store import Store


def closed_covers(store: Store) -> dict[Family, FormulaCase]:
    """For each family, the largest claim that the verified checker has accepted."""
    covers = (each.case for each in formula_work(store) if kind_of(each.case).certifies and each.is_closed)
    return {case.family: case for case in covers}


def certified_bounds(store: Store) -> dict[Family, Bound]:
    """The lower bound that each of those claims gives."""
    return {family: Bound(case.m + 1, _reason(store, case)) for family, case in closed_covers(store).items()}


def _reason(store: Store, case: FormulaCase) -> Reason:
    accepted = [attempt for attempt in store[case].attempts if attempt.closed]
    return Reason(
        "computed" if any(attempt.source is None for attempt in accepted) else "added",
        f"the verified checker accepted a certificate for {case.family} up to m={case.m}",
        cases=(case,),
        sources=sources_of(accepted),
    )
