"""The results that an archive states, each with what it rests on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from smallunsat.campaign.kinds import kind_of
from smallunsat.campaign.kinds.certifying import Covering
from smallunsat.campaign.ledger import Ledger
from smallunsat.campaign.ledger.catalogues import Catalogue
from smallunsat.campaign.ledger.reasons import cases_behind
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.store.records import sources_of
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
    sources: tuple[str, ...] = ()


def results_of(plan: Plan, lists: list[Catalogue]) -> Iterator[Result]:
    ledger, families = plan.ledger, plan.config.families
    for family in families:
        yield from _bounds(ledger, family)
        for each in lists:
            if each.family == family and each.classes:
                yield from _listed(each)
    # A bound may rest on the certificate of a family that the config does not name.
    behind = cases_behind(ledger.lower(family).reason for family in families)
    for family in sorted({case.family for case in behind if kind_of(case).certifies}.difference(families)):
        yield from _certified(ledger, family)


def _certified(ledger: Ledger, family: Family) -> Iterator[Result]:
    if certified := ledger.certified_lower(family):
        case = Case(family, certified - 1, None)
        path, words = f"certificates/{family.slug}_m{case.m}.cert", f"at least {certified} clauses"
        sources = sources_of(ledger.store[replace(case, kind=Covering.name)].attempts)
        yield Result(family, words, "certified", path, certified=case, sources=sources)


def _bounds(ledger: Ledger, family: Family) -> Iterator[Result]:
    yield from _certified(ledger, family)
    if not ledger.is_certified(family):
        lower = ledger.lower(family)
        words = "no formula" if lower.value == math.inf else f"at least {lower} clauses"
        is_searched = any(not kind_of(case).certifies for case in cases_behind([lower.reason]))
        yield Result(
            family, words, "engine" if is_searched else "lemma", is_argued=True, sources=lower.reason.credits
        )
    if witness := (upper := ledger.upper(family)).witness:
        path, words = f"witnesses/{family.slug}.cnf", f"at most {len(witness)} clauses"
        yield Result(family, words, "witness", path, witnesses={path: witness}, sources=upper.reason.credits)


def _listed(catalogue: Catalogue) -> Iterator[Result]:
    family, folder = catalogue.family, f"witnesses/catalogue/{catalogue.family.slug}"
    # Numbered as in catalogue.csv.
    ordered = sorted(catalogue.classes, key=lambda formula: len(variables(formula)))
    files = {f"{folder}/{number}.cnf": formula for number, formula in enumerate(ordered, 1)}
    yield Result(
        family, f"a list of {len(files)} with {catalogue.m} clauses", "witnesses", folder, witnesses=files
    )
    often = "exactly" if catalogue.is_complete else "at most"
    words = f"up to renaming, the list has each smallest formula {often} once"
    yield Result(family, words, "engine", sources=catalogue.sources)
