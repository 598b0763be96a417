"""From a user's certificate to the attempts and pieces that a campaign would have left."""

import tempfile
from dataclasses import replace
from io import BufferedReader
from pathlib import Path

from smallunsat.campaign.adding.batch import Addition, Batch, Status
from smallunsat.campaign.kinds.catalogue import CATALOGUE
from smallunsat.campaign.kinds.certifying import Covering, Writing
from smallunsat.certificate.api import AFRESH, verdict_on
from smallunsat.certificate.cutting import Cutter
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, renumbered
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import witness_problems
from smallunsat.store.records import Attempt
from smallunsat.support.errors import InputError
from smallunsat.support.processes import cpu_seconds
from smallunsat.support.units import counted
from smallunsat.support.watch import Watch
from smallunsat.version import VERSION


def offer_certificate(
    batch: Batch, name: str, path: Path, watch: Watch, stream: BufferedReader | None = None
) -> Addition:
    """Has the verified checker read a certificate, and adds it to the batch if it holds.

    The pieces are cut from the very bytes that the checker reads, and no receipt is trusted.
    """
    cutter = Cutter(Path(tempfile.mkdtemp(dir=batch.scratch)))
    began = cpu_seconds()
    check = verdict_on(path, watch, cutter.passing, stream)
    if not check.holds or check.m is None:
        return Addition(name, "certificate", "rejected", f"{check.words[:1].upper()}{check.words[1:]}.")
    family = Family.parse(check.family, check.stairway, check.restrict)
    pieces = cutter.pieces
    names = tuple(piece.name for piece in pieces)
    words = [check.words]
    if check.is_afresh:
        words.append(AFRESH)

    def checked(case: FormulaCase) -> Attempt:
        seconds = round(cpu_seconds() - began, 4)
        return replace(batch.closing_attempt(case), version=f"{VERSION}+{check.checker}", cpu_seconds=seconds)

    if check.catalogue:
        # The claim leaves formulas over, so it closes a catalogue, and never a cover.
        members = _members(check.catalogue, family, check.m)
        if not members:
            raise InputError(f"{name}: its catalogue has no formula of {family}; certify without --all")
        case = FormulaCase(family, min(map(len, members)), None, kind=CATALOGUE)
        smallest = tuple(formula for formula in members if len(formula) == case.m)
        if is_new := batch.is_new_after([each for each in batch.attempts_on(case) if each.files]):
            batch.take(replace(checked(case), finds=smallest, files=names), pieces)
            batch.formulas += members
        listed = f"{counted(len(smallest), 'formula')} with {case.m} clauses"
        words.append(f"Its list of {listed} is complete. A lower bound takes a certificate without a list.")
    else:
        case = FormulaCase(family, check.m, None, kind=Covering.name)
        if is_new := batch.is_new_after([each for each in batch.attempts_on(case) if each.closed]):
            batch.take(replace(batch.closing_attempt(replace(case, kind=Writing.name)), files=names), pieces)
            batch.take(replace(checked(case), engine=Covering.engine, files=(), needs=names))
    claim = family.name, family.stairway, family.restrict, check.m
    status: Status = "added" if is_new else "known"
    return Addition(name, "certificate", status, " ".join(words), *claim, checker=check.checker)


def _members(catalogue: tuple[Formula, ...], family: Family, most: int) -> list[Formula]:
    """The formulas of a certificate's catalogue that are in the family.

    The checker confirms that a catalogue lacks nothing, but not that all in it belongs there.
    """
    formulas = dict.fromkeys(family.arranged(renumbered(each)) for each in catalogue if len(each) <= most)
    return [each for each in formulas if not witness_problems(each, FormulaCase(family, len(each), None))]
