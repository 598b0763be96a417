"""The results that an archive states, each with what it rests on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from smallunsat.campaign.ledger import Ledger
from smallunsat.campaign.ledger.catalogues import Catalogue
from smallunsat.campaign.ledger.reasons import cases_behind
from smallunsat.campaign.plan import Plan
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula, variables
from smallunsat.formula.family import Family


@dataclass(frozen=True)
class Result:
    """check.sh makes the same `words` from what the checker accepts. `evidence` is a path in the archive."""

    family: Family
    words: str
    standing: Literal["certified", "witness", "witnesses", "engine", "lemma"]
    evidence: str = ""
    certified: Case | None = None
    witnesses: dict[str, Formula] = field(default_factory=dict)
    is_argued: bool = False


def results_of(plan: Plan, lists: list[Catalogue]) -> Iterator[Result]:
    for family in plan.config.families:
        yield from _bounds(plan.ledger, family)
        for each in lists:
            if each.family == family and each.classes:
                yield from _listed(each)


def _bounds(ledger: Ledger, family: Family) -> Iterator[Result]:
    if certified := ledger.certified_lower(family):
        case = Case(family, certified - 1, None)
        path = f"certificates/{family.slug}_m{case.m}.cert"
        yield Result(family, f"at least {certified} clauses", "certified", path, certified=case)
    if not ledger.is_certified(family):
        lower = ledger.lower(family)
        words = "no formula" if lower.value == math.inf else f"at least {lower} clauses"
        yield Result(family, words, "engine" if cases_behind([lower.reason]) else "lemma", is_argued=True)
    if witness := ledger.upper(family).witness:
        path = f"witnesses/{family.slug}.cnf"
        yield Result(family, f"at most {len(witness)} clauses", "witness", path, witnesses={path: witness})


def _listed(catalogue: Catalogue) -> Iterator[Result]:
    family, folder = catalogue.family, f"witnesses/catalogue/{catalogue.family.slug}"
    # Numbered as in catalogue.csv.
    ordered = sorted(catalogue.classes, key=lambda formula: len(variables(formula)))
    files = {f"{folder}/{number}.cnf": formula for number, formula in enumerate(ordered, 1)}
    yield Result(
        family, f"a list of {len(files)} with {catalogue.m} clauses", "witnesses", folder, witnesses=files
    )
    often = "exactly" if catalogue.is_complete else "at most"
    yield Result(family, f"up to renaming, the list has each smallest formula {often} once", "engine")
