"""Lets the ledger do without the plug-in of a restriction that the store has results for."""

from smallunsat.campaign.kinds.registry import formula_work
from smallunsat.formula.canonical import canonical_form
from smallunsat.formula.cnf import Formula
from smallunsat.formula.restrictions.own import OwnRestriction
from smallunsat.store.store import Store


class _Classes:
    """Tells whether a formula is isomorphic to one of some others."""

    def __init__(self, formulas: list[Formula]) -> None:
        self._sizes = set(map(len, formulas))
        self._copies = {canonical_form(formula)[0] for formula in formulas}

    def has(self, formula: Formula) -> bool:
        return len(formula) in self._sizes and canonical_form(formula)[0] in self._copies


def trust_stored_formulas(store: Store) -> None:
    """Has each restriction that is not loaded admit what its function accepted for the store, and no more."""
    accepted: dict[OwnRestriction, list[Formula]] = {}
    for progress in formula_work(store):
        for restriction in progress.case.family.own_restrictions:
            if not restriction.declared:
                formulas = filter(None, [progress.witness, *progress.finds])
                accepted.setdefault(restriction, []).extend(formulas)
    for restriction, stored in accepted.items():
        restriction.is_stored = _Classes(stored).has
