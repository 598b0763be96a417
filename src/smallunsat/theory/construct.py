"""Constructions on request: checked axioms in, a verified formula out."""

from smallunsat.errors import ContradictionError, InputError, SmallunsatError
from smallunsat.formula.cnf import Formula, renumbered, stairway_of
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify
from smallunsat.theory.saturation import Derivation, TooLarge
from smallunsat.theory.splitting import MOST_JOINS, MOST_WIDTH, construction, has_derivation, merge_variables

MOST_CLAUSES = 10_000


def checked_axiom(formula: Formula, family: Family, name: str) -> Formula:
    """A minimally unsatisfiable part of the formula, which has to keep the family's bounds."""
    verdict = verify(formula, family.with_stairway(stairway_of(formula, family.k)))
    if problems := [problem for problem in verdict.problems if "not minimal" not in problem]:
        raise InputError(f"{name}: not an axiom for ({family.name}): {'; '.join(problems)}")
    while number := verdict.redundant:
        formula = formula[: number - 1] + formula[number:]
        verdict = verify(formula)
    return renumbered(formula)


def check_width(family: Family) -> None:
    if family.k > MOST_WIDTH:
        raise InputError(f"k is {family.k}, above the limit of {MOST_WIDTH} for constructions")


def construct_formula(
    family: Family, axioms: list[Formula], merge: bool = False
) -> tuple[Formula, Derivation] | None:
    check_width(family)
    fact = ""
    try:
        if not family.stairway:
            if not has_derivation(family, axioms, MOST_JOINS):
                return None
            fact = f"{family} has derivable formulas, but "
        built = construction(family, axioms, MOST_CLAUSES)
    except TooLarge as error:
        cause = str(error) or "finding the smallest takes too long"
        raise SmallunsatError(f"{fact}{cause}; at most {MOST_CLAUSES:,} clauses are built") from None
    if not built:
        return None
    formula = merge_variables(built[0], family) if merge else built[0]
    if problems := verify(formula, family).problems:
        raise ContradictionError(f"the formula built for {family} is wrong: {'; '.join(problems)}")
    return formula, built[1]
