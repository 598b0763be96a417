"""Finds the kind of a case, and an engine by its name."""

import pkgutil
from collections.abc import Iterator

from smallunsat.campaign.kinds.added import AddedFormula
from smallunsat.campaign.kinds.base import FormulaKind
from smallunsat.campaign.kinds.catalogue import Listing
from smallunsat.campaign.kinds.certifying import Checking, Covering, Writing
from smallunsat.campaign.kinds.construction import Construction
from smallunsat.campaign.kinds.question import Question
from smallunsat.engines.registry import ENGINES
from smallunsat.formula.case import FormulaCase
from smallunsat.search.engine import Engine
from smallunsat.store.progress import Progress
from smallunsat.store.store import Store

# Every kind, by the name that its cases have in the store.
KINDS: dict[str, FormulaKind] = {
    kind.name: kind() for kind in (AddedFormula, Question, Listing, Writing, Checking, Covering, Construction)
}
# A kind that a later release has added proves nothing here, and is never due.
_UNKNOWN = FormulaKind()


def kind_of(case: FormulaCase) -> FormulaKind:
    return KINDS.get(case.kind, _UNKNOWN)


def engine_named(name: str) -> type[Engine]:
    """One of the search engines, or the engine that a kind has of its own."""
    own = (kind.engine_class for kind in KINDS.values() if kind.engine == name)
    return ENGINES.get(name) or pkgutil.resolve_name(next(own))


def formula_work(store: Store) -> Iterator[Progress[FormulaCase]]:
    """The store's cases about formulas that jobs work on. Those of a user's own problems are left out."""
    return (each for each in store.of_kind() if isinstance(each.case, FormulaCase))
