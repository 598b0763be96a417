"""From a user's formula to the attempt that keeps a minimally unsatisfiable part of it."""

from dataclasses import replace
from functools import lru_cache

from smallunsat.campaign.adding.batch import Addition, Batch, Status
from smallunsat.campaign.kinds.added import FORMULA
from smallunsat.campaign.kinds.registry import kind_of
from smallunsat.formula.canonical import canonical_form
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, variables
from smallunsat.formula.family import MAX_BOUND, UNBOUNDED, Family
from smallunsat.formula.verifier import satisfying_assignment
from smallunsat.support.errors import EngineError, InputError
from smallunsat.support.units import counted
from smallunsat.theory.splitting import minimal_part


def offer_formula(batch: Batch, name: str, whole: Formula) -> Addition:
    """Adds a minimally unsatisfiable part of the formula to the batch, if it has one."""
    if () in whole:
        return Addition(name, "formula", "rejected", "It has an empty clause, so it is in no family.")
    if satisfying_assignment(whole) is not None:
        return Addition(name, "formula", "rejected", "It is satisfiable.")
    part = minimal_part(whole)
    family = Family.narrowest(part)[0]
    if family.k > MAX_BOUND:
        raise InputError(f"{name}: it needs a clause of {family.k} literals; the limit is {MAX_BOUND}")
    family = replace(family, bounds=(UNBOUNDED,)) if family.total > MAX_BOUND else family
    case = FormulaCase(family, len(part), len(variables(part)), kind=FORMULA)
    if problems := kind_of(case).problems(part, case):
        raise EngineError(f"{name}: its minimal part came out wrong: {'; '.join(problems)}")
    alike = [each for each in batch.attempts_on(case) if _class_of(*each.finds) == _class_of(part)]
    if is_new := batch.is_new_after(alike):
        # A further source goes to the copy that is there.
        batch.take(replace(batch.closing_attempt(case), finds=alike[0].finds if alike else (part,)))
        batch.formulas.append(part)
    size = f"{counted(case.m, 'clause')} and {counted(len(variables(part)), 'variable')}"
    words = (
        f"It is minimally unsatisfiable, with {size}."
        if case.m == len(whole)
        else f"Of its {len(whole)} clauses, a minimally unsatisfiable part has {size}."
    )
    status: Status = "added" if is_new else "known"
    return Addition(name, "formula", status, words, family.name, family.stairway, m=case.m, formula=part)


@lru_cache(maxsize=100_000)
def _class_of(formula: Formula) -> Formula:
    return canonical_form(formula)[0]
