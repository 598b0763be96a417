"""The results that an archive states, each with what it rests on."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from smallunsat.campaign.kinds.registry import formula_work
from smallunsat.campaign.ledger.catalogues import Catalogue, certificates_of
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.certificate.claim import Claim, counted_up_to
from smallunsat.certificate.pieces import PIECE, heading_of
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, variables
from smallunsat.formula.family import Family
from smallunsat.report.referee.grounds import Grounds
from smallunsat.report.witness_files import witness_name
from smallunsat.store.records import Attempt, sources_of
from smallunsat.store.store import Store

Standing = Literal["certified", "witness", "witnesses", "engine", "saturation", "lemma", "comparison"]


@dataclass(frozen=True)
class Result:
    """A row of the archive's table: a statement about a family, and what supports it.

    check.sh makes the same `words` from what the checker accepts. `evidence` is a path in the archive.

    A certified one has the `claim` of its certificate, and the `pieces` that make it up. A claim that
    holds by counting needs none.
    """

    family: Family
    words: str
    standing: Standing
    evidence: str = ""
    claim: Claim | None = None
    pieces: Sequence[Path] = ()
    witnesses: dict[str, Formula] = field(default_factory=dict)
    argument: Sequence[str] = ()
    sources: tuple[str, ...] = ()


def results_of(plan: CampaignPlan, lists: list[Catalogue]) -> Iterator[Result]:
    """The results for each family of the config or the store, even one that was searched only for another."""
    stored = sorted({progress.case.family for progress in formula_work(plan.store)})
    for family in dict.fromkeys([*plan.families, *stored]):
        yield from _bounds(plan.ledger, family)
        for each in lists:
            if each.family == family and each.classes:
                yield from _listed(plan.store, each)


def _certified(store: Store, cover: FormulaCase) -> Result:
    """The result that an accepted certificate gives."""
    folder = store.folder(cover)
    attempts = store[cover].attempts
    *_, accepted = (each for each in attempts if each.closed)
    # The folder may also hold stray pieces, and those of a start at other prices. A record may list none.
    paths = [folder / name for name in accepted.needs] or store.audit.in_use
    pieces = [path for path in paths if path.parent == folder and path.suffix == PIECE]
    return replace(_claimed(cover.family, cover.m), pieces=pieces, sources=sources_of(attempts))


def _claimed(family: Family, m: int) -> Result:
    """The result that the checker confirms from a certificate for up to m clauses."""
    path = f"certificates/{family.slug}_m{m}.cert"
    return Result(family, f"at least {m + 1} clauses", "certified", path, Claim(family, m))


def _bounds(ledger: Ledger, family: Family) -> Iterator[Result]:
    """The results for a family's lower and upper bound."""
    lower = ledger.lower(family)
    cover = ledger.own_cover(family)
    covered = cover.m if cover else 0
    if cover:
        yield _certified(ledger.store, cover)
    # A family without any formula gains nothing from a count.
    if covered < (counted := counted_up_to(family)) and lower.value < math.inf:
        covered = counted
        yield _claimed(family, counted)
    if not covered or covered + 1 < lower.value:
        words = "no formula" if lower.value == math.inf else f"at least {lower} clauses"
        grounds = Grounds.of(ledger, family)
        yield Result(family, words, grounds.standing, argument=grounds.lines(), sources=grounds.sources)
    if witness := (upper := ledger.upper(family)).witness:
        path = f"{witness_name(family)}.cnf"
        words = f"at most {len(witness)} clauses"
        result = Result(
            family, words, "witness", path, witnesses={path: witness}, sources=upper.reason.credits
        )
        yield _as_far_as_checkable(result)


def _as_far_as_checkable(result: Result) -> Result:
    """The checker knows no restriction of a user's own, so formulas under one rest on the engine's word."""
    if not result.family.own_keys:
        return result
    return Result(result.family, result.words, "engine", sources=result.sources)


def _listed(store: Store, catalogue: Catalogue) -> Iterator[Result]:
    """The results for a catalogue: its formulas, and whether it is complete."""
    family = catalogue.family
    folder = f"witnesses/catalogue/{catalogue.family.slug}"
    # Numbered as in catalogue.csv.
    ordered = sorted(catalogue.classes, key=lambda formula: len(variables(formula)))
    files = {f"{folder}/{number}.cnf": formula for number, formula in enumerate(ordered, 1)}
    listed = f"a list of {len(files)} with {catalogue.m} clauses"
    yield _as_far_as_checkable(Result(family, listed, "witnesses", folder, witnesses=files))
    often = "exactly" if catalogue.is_complete else "at most"
    words = f"up to renaming, the list has each smallest formula {often} once"
    certificates = certificates_of(store, family, catalogue.m) if catalogue.m else []
    if certificates:
        yield _certified_list(store, certificates[0], catalogue.sources)
    is_compared = certificates or not catalogue.is_complete
    yield Result(family, words, "comparison" if is_compared else "engine")


def _certified_list(store: Store, attempt: Attempt, sources: tuple[str, ...]) -> Result:
    """The result that a catalogue's certificate gives.

    The certificate may reach beyond the smallest size, so its own heading gives the claim.
    """
    pieces = [store.folder(attempt.case) / name for name in attempt.files or ()]
    _, claim_line, *_, catalogue_line = heading_of(pieces[0]).decode().splitlines()
    claim = Claim.from_line(claim_line, catalogue_line)
    count = len(claim.catalogue)
    words = f"each with at most {claim.m} clauses is a renaming of one of {count} in a catalogue"
    path = f"certificates/{claim.family.slug}_catalogue.cert"
    return Result(claim.family, words, "certified", path, claim, pieces, sources=sources)
