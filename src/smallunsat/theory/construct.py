"""Constructions on request: checked axioms in, a verified formula out."""

from collections.abc import Callable

from smallunsat.formula.cnf import Formula, renumbered, stairway_of
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify
from smallunsat.support.errors import ContradictionError, InputError, SmallunsatError
from smallunsat.support.stopping import Abandoned, always, insist
from smallunsat.theory.derivation import Derivation
from smallunsat.theory.effort import DEFAULT_WORK, Effort, TooLarge
from smallunsat.theory.merging import merge_variables
from smallunsat.theory.splitting import MOST_WIDTH, construction, full_tree, has_derivation

MOST_CLAUSES = 10_000
MORE_TIME = "takes too long; a longer timeout lets it go on"

Built = tuple[Formula, Derivation]


def checked_axiom(formula: Formula, family: Family, name: str, go_on: Callable[[], bool] = always) -> Formula:
    """A minimally unsatisfiable part of the formula, which has to keep the family's bounds."""
    verdict = verify(formula, family.with_stairway(stairway_of(formula, family.k)), go_on=go_on)
    if problems := [problem for problem in verdict.problems if "not minimal" not in problem]:
        raise InputError(f"{name}: not an axiom for ({family.name}): {'; '.join(problems)}")
    while number := verdict.redundant:
        formula = formula[: number - 1] + formula[number:]
        insist(go_on)
        verdict = verify(formula, go_on=go_on)
    return renumbered(formula)


def check_width(family: Family) -> None:
    if family.k > MOST_WIDTH and not full_tree(family):
        raise InputError(f"k is {family.k}, above the limit of {MOST_WIDTH} for constructions")


def is_derivable(family: Family, axioms: list[Formula], effort: Effort) -> bool:
    try:
        return has_derivation(family, axioms, effort=effort)
    except TooLarge as error:
        raise SmallunsatError(
            str(error) or f"deciding whether {family} has a derivation {MORE_TIME}"
        ) from None


def construct_formula(
    family: Family, axioms: list[Formula], merge: bool = False, effort: Effort | None = None
) -> Built | None:
    effort = effort or Effort(DEFAULT_WORK)
    built = split(family, axioms, effort)
    return built and finished(built, family, merge, effort)


def split(family: Family, axioms: list[Formula], effort: Effort) -> Built | None:
    """The smallest formula that disjunctive splitting gives, not yet verified."""
    check_width(family)
    if not family.stairway and not is_derivable(family, axioms, effort):
        return None
    try:
        return construction(family, axioms, MOST_CLAUSES, effort)
    except Abandoned as error:
        fact = "" if family.stairway else f"{family} has derivable formulas, but "
        cause = str(error) or f"finding the smallest {MORE_TIME}"
        raise SmallunsatError(f"{fact}{cause}; at most {MOST_CLAUSES:,} clauses are built") from None


def finished(built: Built, family: Family, merge: bool, effort: Effort) -> Built:
    formula = merge_variables(built[0], family, effort) if merge else built[0]
    try:
        problems = verify(formula, family, go_on=effort.may_verify).problems
    except Abandoned:
        raise SmallunsatError(
            f"verifying the {len(formula):,} clauses built for {family} {MORE_TIME}"
        ) from None
    if problems:
        raise ContradictionError(f"the formula built for {family} is wrong: {'; '.join(problems)}")
    return formula, built[1]
