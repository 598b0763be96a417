"""What every kind of case says of itself."""

from typing import TYPE_CHECKING, ClassVar

from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula, stairway_of
from smallunsat.formula.verifier import verify

if TYPE_CHECKING:
    from smallunsat.campaign.config.settings import Search
    from smallunsat.campaign.ledger import Ledger

KINDS: dict[str, "Kind"] = {}


class Kind:
    name: ClassVar[str]
    # The oldest store format that can hold it.
    format = 2
    # An engine of its own, which is loaded on first use, so that a job starts quickly.
    engine = engine_class = ""
    # Closed cubes mean "none", and a formula is the case's witness. Otherwise they mean "done".
    refutes = False
    # The search goes on after a formula.
    lists_all = False
    # A closed case has every formula that answers it.
    is_exhaustive = False
    # A closed case makes a lower bound certified.
    certifies = False
    # Without an end, it has no share that is done, and takes its whole budget.
    has_end = True
    # Its family is one that somebody works on, so it has a status, and its bounds are worked out.
    is_work = True
    # The suffix of the files that it keeps in the store, if any.
    writes = ""

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            KINDS[cls.name] = cls()

    @property
    def choice(self) -> str:
        """The word for it in `only_kinds`."""
        return self.name or "search"

    def due(self, search: "Search", ledger: "Ledger", is_at_rest: bool) -> list[Case]:
        """The open cases that a search asks for now. It is at rest if it can raise its bound no further."""
        return []

    def budget(self, search: "Search") -> float | None:
        return search.budget

    def axioms(self, search: "Search", ledger: "Ledger") -> tuple[Formula, ...]:
        """Formulas for the engine to build on."""
        return ()

    def problems(self, formula: Formula, case: Case) -> list[str]:
        """Why the case may not keep the formula. By default it may have any stairway."""
        return verify(formula, case.family.with_stairway(stairway_of(formula, case.family.k))).problems

    def upper_bounds(self, finds: list[Formula]) -> list[Formula]:
        """The finds that the ledger has to know."""
        return finds
