"""What a kind of case about formulas says of itself: when it is due, and what its result means."""

from typing import ClassVar, Protocol

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.ledger.reasons import Bound
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, stairway_of
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify
from smallunsat.search.case import Kind
from smallunsat.store.store import Store
from smallunsat.theory.measures import CLAUSES, Measure


class Knowledge(Protocol):
    """What a kind may ask of the ledger, which in turn goes by the kinds. `Ledger` explains each method."""

    store: Store

    def lower(self, family: Family) -> Bound: ...

    def upper(self, family: Family) -> Bound: ...

    def axioms(self, family: Family) -> tuple[Formula, ...]: ...

    def own_cover(self, family: Family) -> FormulaCase | None: ...

    def smallest_size(self, family: Family, measure: Measure = CLAUSES) -> int | None: ...

    def unlisted_cells(self, family: Family, measure: Measure, size: int) -> list[tuple[int, int]]: ...

    def unlisted_counts(self, family: Family, m: int) -> list[int]: ...


class FormulaKind(Kind):
    """A kind of case about formulas. The defaults are those of a kind that is never due and proves nothing.

    A new kind is a subclass in a file of this folder, and an entry of `KINDS` in registry.py.
    """

    name: ClassVar[str]
    # The oldest store format (docs/store.md) that can hold such a case of a plain family.
    format = 2
    # An engine of its own, which is loaded on first use, so that a job starts quickly.
    engine = ""
    engine_class = ""
    # A closed case has every formula that answers it.
    is_exhaustive = False
    # A closed case makes a lower bound certified.
    certifies = False

    def store_format(self, case: FormulaCase) -> int:
        if case.family.own_keys:
            return 4
        # An older release would take a restricted case for the plain one, and cannot read `inf`.
        return 3 if case.family.restrict or case.family.is_unbounded else self.format

    def premises(self, case: FormulaCase) -> tuple[str, ...]:
        return case.family.own_keys

    def folder_name(self, case: FormulaCase) -> str:
        return f"{case.family.slug}_m{case.m}"

    @property
    def chosen_as(self) -> str:
        """The word for it in `only_kinds`."""
        return self.name or "search"

    def due(self, search: Search, ledger: Knowledge, is_search_over: bool) -> list[FormulaCase]:
        """The open cases of this kind that a search asks for, given what is known.

        `is_search_over` says that the search can raise its lower bound no further.
        """
        return []

    def budget(self, search: Search) -> float | None:
        """The CPU seconds for each such case, or None for the config's `limits.budget`."""
        return search.budget

    def axioms(self, search: Search, ledger: Knowledge) -> tuple[Formula, ...]:
        """Formulas for the engine to build on."""
        return ()

    def problems(self, formula: Formula, case: FormulaCase) -> list[str]:
        """Why the case may not keep the formula. By default it may have any stairway."""
        return verify(formula, case.family.with_stairway(stairway_of(formula, case.family.k))).problems

    def upper_bounds(self, finds: list[Formula]) -> list[Formula]:
        """The finds that the ledger has to know."""
        return finds
