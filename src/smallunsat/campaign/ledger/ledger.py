"""Every bound with its reason. Results that exclude each other stop everything here."""

import math
from collections.abc import Collection, Iterable
from functools import lru_cache

from smallunsat.campaign.kinds.catalogue import CATALOGUE
from smallunsat.campaign.kinds.certifying import checker_in
from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.campaign.kinds.registry import formula_work, kind_of
from smallunsat.campaign.ledger.certified import closed_covers
from smallunsat.campaign.ledger.lower_bounds import LowerBounds
from smallunsat.campaign.ledger.measured import measured_lower, measured_upper, of_enforcer
from smallunsat.campaign.ledger.reasons import Bound
from smallunsat.campaign.ledger.unloaded import trust_stored_formulas
from smallunsat.campaign.ledger.upper_bounds import UpperBounds
from smallunsat.certificate.pieces import checker_of
from smallunsat.formula.canonical import canonical_form
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, stairway_of, variables
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import meets_profile
from smallunsat.store.consistency import check_cubes
from smallunsat.store.store import Store
from smallunsat.support.errors import BreachError, ContradictionError
from smallunsat.theory.measures import CLAUSES, Measure
from smallunsat.theory.splitting import is_within_bounds

_ADVICE = "Nothing was deleted. Find the faulty engine or host, then set it aside with `smallunsat forget`."


class Ledger:
    """The lower and upper bounds that follow from a store, each with its reason.

    Making one compares all results, and raises `ContradictionError` if two exclude each other.
    """

    def __init__(self, store: Store, families: Iterable[Family]) -> None:
        self.store = store
        check_cubes(store)
        families = list(families)
        for key in (key for family in families for key in family.own_keys if key in store.breaches):
            raise BreachError(f"{store.breaches[key]}. No result under it counts. Mend it, and run again.")
        trust_stored_formulas(store)
        families = self._families = sorted({*families, *(each.case.family for each in formula_work(store))})
        self._covers = closed_covers(store)
        self.lowers = LowerBounds(store, families)
        self._uppers = UpperBounds(store)
        self._measured: dict[tuple[Family, Measure], tuple[Bound, Bound]] = {}
        for family in families:
            lower = self.lower(family)
            upper = self._uppers[family]
            if lower.value > upper.value:
                raise ContradictionError(
                    f"CONTRADICTION for {family}: the lower bound {lower} ({lower.reason}) is above "
                    f"the upper bound {upper} ({upper.reason}).\n"
                    f"{self._suspects(family, upper.value)}{_ADVICE}"
                )
        built = {(family.k, witness) for family in families if (witness := self._uppers[family].witness)}
        self._check_refutations({*self._uppers.known, *built})
        self.check_formulas(self._uppers.added)

    def check_formulas(self, formulas: Collection[Formula]) -> None:
        """Raises if the store denies one of these minimally unsatisfiable formulas, for whatever k."""
        for formula in formulas:
            # The lemmas may lead from the store's families to these.
            for family in Family.narrowest(formula):
                if (lower := self.lower(family)).value > len(formula):
                    raise ContradictionError(
                        f"CONTRADICTION for {family}: the lower bound {lower} ({lower.reason}) is above the "
                        f"size {len(formula)} of a formula.\n{self._suspects(family, len(formula))}{_ADVICE}"
                    )
        if formulas:
            widths = {family.k for family in self._families}
            self._check_refutations({(k, formula) for k in widths for formula in formulas})

    def lower(self, family: Family) -> Bound:
        """The best lower bound: no formula of the family has fewer clauses."""
        return self.lowers[family]

    def upper(self, family: Family) -> Bound:
        """The size of the smallest known formula. It is infinite if none is known, or none exists."""
        lower = self.lower(family)
        return lower if lower.value == math.inf else self._uppers[family]

    def bounds(self, family: Family, measure: Measure) -> tuple[Bound, Bound]:
        """The lower and the upper bound by any measure, as a user is told them."""
        lower, upper = self.cell_bounds(family, measure)
        if measure.enforcer:
            return of_enforcer(lower, family, measure), of_enforcer(upper, family, measure)
        return lower, upper

    def cell_bounds(self, family: Family, measure: Measure) -> tuple[Bound, Bound]:
        """Both bounds as sizes of the measure's cells, in which an enforcer has its unit clause."""
        if not measure.picks_cells:
            return self.lower(family), self.upper(family)
        if (family, measure) not in self._measured:
            lower = measured_lower(self.lowers, family, measure)
            upper = measured_upper(self._uppers.all_of(family), measure)
            if upper.witness and lower.value > upper.value:
                raise ContradictionError(
                    f"CONTRADICTION for {measure.title(family)}: the lower bound {lower} ({lower.reason}) is "
                    f"above the upper bound {upper} ({upper.reason}).\n"
                    f"{self._suspects(family, len(upper.witness))}{_ADVICE}"
                )
            self._measured[family, measure] = lower, lower if lower.value == math.inf else upper
        return self._measured[family, measure]

    def axioms(self, family: Family) -> tuple[Formula, ...]:
        """The known formulas that a construction for the family can build on."""
        return self._uppers.axioms(family)

    def own_cover(self, family: Family) -> FormulaCase | None:
        """The largest claim about this very family that the verified checker has accepted."""
        return self._covers.get(family)

    def best_cover(self, family: Family) -> FormulaCase | None:
        """The largest accepted claim about the family or one that includes it. Its own wins a tie."""
        covers = (case for wider, case in self._covers.items() if wider == family or wider.includes(family))
        return max(covers, key=lambda case: (case.m, case.family == family), default=None)

    def certified_lower(self, family: Family) -> int | None:
        """The lower bound that the verified checker has accepted, for the family or for a wider one."""
        case = self.best_cover(family)
        return case.m + 1 if case else None

    def certified_by(self, family: Family) -> str:
        """The fingerprint of the checker that accepted that bound, if there is one."""
        if not (case := self.best_cover(family)):
            return ""
        named = [checker_in(each) for each in self.store[case].attempts if each.closed]
        files = (path for path in sorted(self.store.audit.in_use) if path.parent == self.store.folder(case))
        return next(filter(None, [*named, *(checker_of(path.name) for path in files)]), "unknown")

    def smallest_size(self, family: Family, measure: Measure = CLAUSES) -> int | None:
        """The size of the cells with the family's smallest formulas, if its bounds meet."""
        lower, upper = self.cell_bounds(family, measure)
        return int(lower.value) if lower.value == upper.value < math.inf else None

    def unlisted_cells(self, family: Family, measure: Measure, size: int) -> list[tuple[int, int]]:
        """The cells of one size in which a catalogue may lack formulas."""
        cells = ((m, n) for m, n in measure.cells(family, size) if m >= self.lowers.value(family))
        return [(m, n) for m, n in cells if n in self.unlisted_counts(family, m)]

    def unlisted_counts(self, family: Family, m: int) -> list[int]:
        """The n for which a catalogue may lack formulas.

        A lemma that holds only for some smallest formula empties no cell, so `cell` does not use one.
        """

        def is_listed(n: int) -> bool:
            return any(
                self.store[FormulaCase(family, m, each, kind=CATALOGUE)].is_closed for each in (None, n)
            )

        return [
            n for n in family.variable_counts(m) if not is_listed(n) and not self.lowers.cell(family, m, n)
        ]

    def is_certified(self, family: Family) -> bool:
        """Has the verified checker accepted the whole of the family's lower bound?"""
        return (self.certified_lower(family) or 0) >= self.lower(family).value

    def _check_refutations(self, formulas: set[tuple[int, Formula]]) -> None:
        """Raises if a known formula answers a case closed as "none", or is missing from a whole list."""
        by_shape: dict[tuple[int, int, tuple[int, ...]], list[Formula]] = {}
        for k, formula in formulas:
            by_shape.setdefault((k, len(formula), stairway_of(formula, k)), []).append(formula)
        for progress in (
            each
            for each in formula_work(self.store)
            if kind_of(each.case).is_exhaustive and each.refuting_trees
        ):
            case = progress.case
            family = progress.case.family
            for formula in map(family.arranged, by_shape.get((family.k, case.m, family.stairway), [])):
                fits = case.n in (None, len(variables(formula))) and is_within_bounds(formula, family)
                if fits and meets_profile(formula, case) and not _is_listed(formula, progress.finds):
                    claim = f"with {len(progress.finds)} other formulas" if progress.finds else "as none"
                    raise ContradictionError(
                        f"CONTRADICTION for {case}: it is closed {claim}, but {[*map(list, formula)]} "
                        f"answers it.\n{self._suspects(family, case.m)}{_ADVICE}"
                    )

    def _suspects(self, family: Family, m: float) -> str:
        """Lines that name the attempts which deny the family a formula with m clauses."""
        refuted = [each for each in self.store.of_kind(QUESTION) if each.is_none and each.case.m == m]
        refuted += [self.store[case] for case in self._covers.values() if case.m >= m]
        sources = {
            f"  {attempt.case}: {attempt.engine} {attempt.version} on {attempt.host.name}\n"
            for progress in refuted
            if progress.case.family.includes(family)
            for attempt in progress.attempts
            if attempt.closed
        }
        return "".join(sorted(sources)[:10])


def _is_listed(formula: Formula, listed: list[Formula]) -> bool:
    """Is the formula in the list, up to isomorphism?"""
    return formula in listed or any(_class_of(each) == _class_of(formula) for each in listed)


@lru_cache(maxsize=100_000)
def _class_of(formula: Formula) -> Formula:
    return canonical_form(formula)[0]
