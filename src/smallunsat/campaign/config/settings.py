"""A campaign's config, checked and with its defaults filled in."""

from dataclasses import dataclass, field
from typing import Any

from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.orchestrator.settings import Settings
from smallunsat.problems.settings import Problem
from smallunsat.theory.measures import CLAUSES, Measure

# The word for a user's own problems in `only_kinds`.
PROBLEM_CHOICE = "problem"


@dataclass(frozen=True)
class Search:
    """One entry of `searches`: a family, how far to go, and by what means. config/README.md has the keys.

    An entry with a list of engines gives a search for each, which `is_compared`. Its engine solves every
    case itself, whatever other engines have closed.
    """

    family: Family
    max_clauses: int
    min_clauses: int = 1
    variables: tuple[int, ...] = ()
    strategy: str = "auto"
    engine: str = "auto"
    detect_blocked: tuple[bool, ...] = (True,)
    finer_splits: bool = False
    partial: Partial = field(default_factory=Partial)
    budget: float | None = None
    share_budget: bool = False
    profile: str = ""
    find_all: bool = False
    certify: bool = False
    construct: bool = False
    construct_budget: float | None = None
    is_compared: bool = False
    measure: Measure = CLAUSES

    @property
    def compared_engine(self) -> str:
        """The engine whose attempts alone count for it. It is empty if those of all engines do."""
        return self.engine if self.is_compared else ""


@dataclass(frozen=True)
class Config(Settings):
    """The searches of a campaign, and the settings of its run. `source` is the data as the user wrote it."""

    searches: tuple[Search, ...] = ()
    problems: tuple[Problem, ...] = ()
    source: dict[str, Any] = field(default_factory=dict, compare=False)
    # If set, a run works only on the searches of these families, and on cases of these kinds.
    only_families: frozenset[Family] = frozenset()
    only_kinds: frozenset[str] = frozenset()
    # If set, a run works only on the problems of these names, and on the `only_families`.
    only_problems: frozenset[str] = frozenset()
    # If set, the other engines of a comparison are left out.
    only_engines: frozenset[str] = frozenset()

    @property
    def families(self) -> list[Family]:
        return list(dict.fromkeys(search.family for search in self.searches))

    @property
    def measured(self) -> list[tuple[Family, Measure]]:
        """The questions that ask for another measure than the fewest clauses."""
        searches = (search for search in self.searches if search.measure != CLAUSES)
        return list(dict.fromkeys((search.family, search.measure) for search in searches))

    @property
    def chosen_problems(self) -> list[Problem]:
        """Those that a run works on."""
        if self.only_kinds and PROBLEM_CHOICE not in self.only_kinds:
            return []
        if self.only_problems or self.only_families:
            return [problem for problem in self.problems if problem.name in self.only_problems]
        return list(self.problems)

    def leaves_out(self, search: Search) -> bool:
        """Is the search part of a comparison, with an engine that `only_engines` does not name?"""
        return search.is_compared and bool(self.only_engines) and search.engine not in self.only_engines
