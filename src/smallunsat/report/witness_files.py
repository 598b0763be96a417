"""The formulas that are written to witnesses/, with the name and the text of each file."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.cnf import Formula
from smallunsat.formula.dimacs import format_dimacs
from smallunsat.formula.family import Family
from smallunsat.store.progress import Progress
from smallunsat.theory.enforcers import enforcer_family, enforcer_of
from smallunsat.theory.measures import Measure

_LONGEST_SLUG = 120


@dataclass(frozen=True)
class WitnessFile:
    """A formula as a DIMACS file. `stem` is its path in the results folder, without a suffix."""

    stem: str
    k: int
    formula: Formula
    comments: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.stem}.cnf"

    @property
    def text(self) -> str:
        return format_dimacs(self.formula, self.comments)


def witness_name(family: Family) -> str:
    """The path of a family's witness in the results folder, without a suffix.

    An added formula may have a stairway that is too long for the name of a file.
    """
    slug = family.slug
    if len(slug) > _LONGEST_SLUG:
        slug = f"{slug[:_LONGEST_SLUG]}_{hashlib.sha256(slug.encode()).hexdigest()[:16]}"
    return f"witnesses/{slug}"


def family_witness(plan: CampaignPlan, family: Family) -> WitnessFile | None:
    """The formula that gives the family's upper bound."""
    upper = plan.ledger.upper(family)
    if not upper.witness:
        return None
    comments = f"minimally unsatisfiable, {family}", str(upper.reason), *upper.reason.steps
    return WitnessFile(witness_name(family), family.k, upper.witness, comments)


def measured_witness(plan: CampaignPlan, family: Family, measure: Measure) -> WitnessFile | None:
    """The formula that gives the upper bound by another measure."""
    _, upper = plan.ledger.bounds(family, measure)
    if not upper.witness:
        return None
    stem = f"{witness_name(measure.named_family(family))}_{measure.slug}"
    comments = measure.title(family), str(upper.reason), *upper.reason.steps
    return WitnessFile(stem, family.k, upper.witness, comments)


def case_witness(progress: Progress) -> WitnessFile | None:
    """The formula that answers a case."""
    if not progress.witness:
        return None
    case = progress.case
    stem = f"{witness_name(case.family)}_m{case.m}_{case.id[:8]}"
    return WitnessFile(stem, case.family.k, progress.witness, (f"minimally unsatisfiable, {case}",))


def witness_files(plan: CampaignPlan) -> Iterator[WitnessFile]:
    """All formulas to write: each family's smallest, its enforcer if it has one, and each case's find."""
    for family in plan.families:
        if not (file := family_witness(plan, family)):
            continue
        yield file
        if family == enforcer_family(family.plain):
            stem = f"{witness_name(family.with_stairway(()))}_enforcer"
            yield WitnessFile(stem, family.k, enforcer_of(file.formula), (f"a ({family.name})-enforcer",))
    for family, measure in plan.config.measured:
        if measure.picks_cells and (file := measured_witness(plan, family, measure)):
            yield file
    yield from filter(None, map(case_witness, plan.store.of_kind(QUESTION)))
