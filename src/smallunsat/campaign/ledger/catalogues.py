"""The smallest formulas of a family, one for each isomorphism class (docs/methods.md)."""

import math
from dataclasses import dataclass

from smallunsat.campaign.kinds.catalogue import CATALOGUE
from smallunsat.campaign.kinds.certifying import checker_in
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.formula.canonical import distinct
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import witness_problems
from smallunsat.store.records import Attempt, sources_of
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError
from smallunsat.theory.enforcers import enforcer_of
from smallunsat.theory.measures import CLAUSES, Measure


@dataclass(frozen=True)
class Catalogue:
    """The smallest formulas of a family that are known, and whether they are all.

    `m` is None while nothing shows the smallest size, and if the family has no formula. It is None too
    for the fewest variables, as those formulas may differ in their clauses.

    If a certificate shows that it is complete, `checker` names the one that accepted it.
    """

    family: Family
    m: int | None
    classes: list[Formula]
    is_complete: bool
    checker: str = ""
    sources: tuple[str, ...] = ()
    measure: Measure = CLAUSES

    @property
    def slug(self) -> str:
        """The name of its files."""
        return "_".join(filter(None, [self.measure.named_family(self.family).slug, self.measure.slug]))


def catalogue_of(ledger: Ledger, family: Family) -> Catalogue:
    """Gathers a family's catalogue from the store, and verifies each formula again.

    Slices, cubes, retries and merges can find a class again, so the copies are removed here.
    """
    m = ledger.smallest_size(family) or _certified_size(ledger, family)
    if m is None:
        return Catalogue(family, None, [], ledger.lower(family).value == math.inf)
    cases = (
        each for each in ledger.store.of_kind(CATALOGUE) if (each.case.family, each.case.m) == (family, m)
    )
    # A list that has only begun shows at least the formula that gave the size.
    known = filter(None, [ledger.upper(family).witness])
    classes = _classes(family, [*known, *(formula for each in cases for formula in each.finds)])
    _check(family, m, classes)
    added = certificates_of(ledger.store, family, m)
    checker = checker_in(added[0]) if added else ""
    return Catalogue(family, m, classes, not ledger.unlisted_counts(family, m), checker, sources_of(added))


def measured_catalogue(ledger: Ledger, family: Family, measure: Measure) -> Catalogue:
    """The catalogue of the smallest formulas by another measure, from the lists of its cells."""
    lower, upper = ledger.cell_bounds(family, measure)
    size = ledger.smallest_size(family, measure)
    if size is None or not upper.witness:
        return Catalogue(family, None, [], lower.value == math.inf, measure=measure)
    formulas = [upper.witness]
    for each in ledger.store.of_kind(CATALOGUE):
        if each.case.family == family:
            finds = [formula for formula in each.finds if measure.size_of(formula) == size]
            _check(family, each.case.m, [family.arranged(formula) for formula in finds])
            formulas += finds
    # An enforcer of two literals comes from two formulas.
    classes = _classes(family, list(map(enforcer_of, formulas)) if measure.enforcer else formulas)
    m = None if measure.counts_variables else len(classes[0])
    return Catalogue(family, m, classes, not ledger.unlisted_cells(family, measure, size), measure=measure)


def _classes(family: Family, formulas: list[Formula]) -> list[Formula]:
    return list(map(family.arranged, distinct(formulas)))


def _check(family: Family, m: int, formulas: list[Formula]) -> None:
    for formula in formulas:
        if problems := witness_problems(formula, FormulaCase(family, m, None)):
            raise ContradictionError(
                f"a stored formula of the {family} catalogue is wrong: {'; '.join(problems)}"
            )


def certificates_of(store: Store, family: Family, m: int) -> list[Attempt]:
    """The attempts that brought a certificate for the family's list of formulas with m clauses."""
    return [each for each in store[FormulaCase(family, m, None, kind=CATALOGUE)].attempts if each.files]


def _certified_size(ledger: Ledger, family: Family) -> int | None:
    """A certified list has the smallest formulas, also while the ledger's lower bound is below their size."""
    upper = ledger.upper(family).value
    return int(upper) if upper < math.inf and certificates_of(ledger.store, family, int(upper)) else None
