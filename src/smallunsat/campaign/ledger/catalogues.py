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


@dataclass(frozen=True)
class Catalogue:
    """The smallest formulas of a family that are known, and whether they are all.

    `m` is None while nothing shows the smallest size, and if the family has no formula.

    If a certificate shows that it is complete, `checker` names the one that accepted it.
    """

    family: Family
    m: int | None
    classes: list[Formula]
    is_complete: bool
    checker: str = ""
    sources: tuple[str, ...] = ()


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
    copies = distinct([*known, *(formula for each in cases for formula in each.finds)])
    classes = list(map(family.arranged, copies))
    for formula in classes:
        if problems := witness_problems(formula, FormulaCase(family, m, None)):
            raise ContradictionError(
                f"a stored formula of the {family} catalogue is wrong: {'; '.join(problems)}"
            )
    added = certificates_of(ledger.store, family, m)
    checker = checker_in(added[0]) if added else ""
    return Catalogue(family, m, classes, not ledger.unlisted_counts(family, m), checker, sources_of(added))


def certificates_of(store: Store, family: Family, m: int) -> list[Attempt]:
    """The attempts that brought a certificate for the family's list of formulas with m clauses."""
    return [each for each in store[FormulaCase(family, m, None, kind=CATALOGUE)].attempts if each.files]


def _certified_size(ledger: Ledger, family: Family) -> int | None:
    """A certified list has the smallest formulas, also while the ledger's lower bound is below their size."""
    upper = ledger.upper(family).value
    return int(upper) if upper < math.inf and certificates_of(ledger.store, family, int(upper)) else None
