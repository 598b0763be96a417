"""The open cases of one search, size by size."""

from dataclasses import dataclass, replace

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.kinds.registry import kind_of
from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan.methods import method_of
from smallunsat.engines.registry import engine_for
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula


@dataclass(frozen=True)
class Size:
    """The open cases of one search at one m. In a search for the fewest variables, `m` counts those."""

    m: int
    items: list[Item]


@dataclass(frozen=True)
class SearchPlan:
    """The open cases of one kind that a search asks for. Their engine may build on the `axioms`."""

    search: Search
    levels: list[Size]
    kind: str = ""
    axioms: tuple[Formula, ...] = ()

    @property
    def cases(self) -> list[FormulaCase]:
        """All of them, the smaller sizes first."""
        return [item.case for level in self.levels for item in level.items]

    def engine(self, case: FormulaCase) -> str:
        """The name of the engine that is to solve the case."""
        # Cases with and without blocked-clause detection are to be compared, so they get one engine.
        like = case if all(self.search.detect_blocked) else replace(case, detect_blocked=False)
        return kind_of(case).engine or engine_for(like, self.search.engine).name

    def settles(self, other: "SearchPlan") -> bool:
        """Does this one search a wider family, whose "none" at some m spares the other that m?"""
        if self.kind or other.kind or not (self.levels and other.levels):
            return False
        measures = {self.search.measure, other.search.measure}
        if len(measures) > 1 and any(measure.picks_cells for measure in measures):
            return False
        wide = self.search.family
        narrow = other.search.family
        is_wider = wide.includes(narrow) and not narrow.includes(wide)
        return is_wider and self.search.strategy == other.search.strategy == "auto"

    @property
    def needs_smaller_refuted(self) -> bool:
        """Would its cases prove nothing while a smaller m is open?"""
        return self.search.strategy == "auto" and method_of(self.search) in ("rows", "reductions")
