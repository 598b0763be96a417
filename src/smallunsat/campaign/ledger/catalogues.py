"""The smallest formulas of a family, one for each isomorphism class (docs/methods.md)."""

import math
from dataclasses import dataclass

from smallunsat.campaign.ledger import Ledger
from smallunsat.formula.canonical import distinct
from smallunsat.formula.case import CATALOGUE, Case
from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.kinds import find_problems
from smallunsat.support.errors import ContradictionError


@dataclass(frozen=True)
class Catalogue:
    """`m` is None while the smallest size is open, and if the family has no formula."""

    family: Family
    m: int | None
    classes: list[Formula]
    is_complete: bool


def smallest_size(ledger: Ledger, family: Family) -> int | None:
    lower, upper = ledger.lower(family).value, ledger.upper(family).value
    return int(lower) if lower == upper < math.inf else None


def unlisted_counts(ledger: Ledger, family: Family, m: int) -> list[int]:
    """The n for which formulas may be missing.

    A lemma that holds only for some smallest formula empties no cell, so `cell` does not use one.
    """

    def is_listed(n: int) -> bool:
        return any(ledger.store[Case(family, m, each, kind=CATALOGUE)].is_closed for each in (None, n))

    return [n for n in family.variable_counts(m) if not is_listed(n) and not ledger.lowers.cell(family, m, n)]


def catalogue_of(ledger: Ledger, family: Family) -> Catalogue:
    """Slices, cubes, retries and merges can find a class again, so the copies are removed here, by nauty."""
    m = smallest_size(ledger, family)
    if m is None:
        return Catalogue(family, None, [], ledger.lower(family).value == math.inf)
    cases = (
        each for each in ledger.store.of_kind(CATALOGUE) if (each.case.family, each.case.m) == (family, m)
    )
    # A list that has only begun shows at least the formula that gave the size.
    known = filter(None, [ledger.upper(family).witness])
    classes = distinct([*known, *(formula for each in cases for formula in each.finds)])
    for formula in classes:
        if problems := find_problems(formula, Case(family, m, None, kind=CATALOGUE)):
            raise ContradictionError(
                f"a stored formula of the {family} catalogue is wrong: {'; '.join(problems)}"
            )
    return Catalogue(family, m, classes, not unlisted_counts(ledger, family, m))
