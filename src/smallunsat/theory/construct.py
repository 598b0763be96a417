"""Constructions on request: checked axioms in, a verified formula out."""

from smallunsat.formula.cnf import Formula, renumbered, stairway_of
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify
from smallunsat.support.errors import ContradictionError, InputError, SmallunsatError
from smallunsat.support.watch import Abandoned, TooLarge, Watch
from smallunsat.theory.derivation import Derivation
from smallunsat.theory.merging import merge_variables
from smallunsat.theory.splitting import (
    MOST_WIDTH,
    construction,
    full_tree,
    has_derivation,
    is_restricted,
    minimal_part,
    verifying,
)

MOST_CLAUSES = 10_000
# Without a timeout, each stage of a construction gets this much work: about ten seconds.
DEFAULT_WORK = 4_000_000_000
MORE_TIME = "takes too long; a longer timeout lets it go on"

Built = tuple[Formula, Derivation]


def watch_for(timeout: float | None) -> Watch:
    """The watch that limits each stage of a construction.

    A timeout takes the place of the limit on work, so it can shorten a run or lengthen it.
    """
    return Watch(most_work=DEFAULT_WORK) if timeout is None else Watch(seconds=timeout)


def checked_axiom(formula: Formula, family: Family, name: str) -> Formula:
    """A minimally unsatisfiable part of the formula, which has to keep the family's bounds."""
    check_hereditary(family)
    formula = family.arranged(formula) if family.admits(formula) else formula
    verdict = verify(formula, family.with_stairway(stairway_of(formula, family.k)))
    if problems := [problem for problem in verdict.problems if "not minimal" not in problem]:
        raise InputError(f"{name}: not an axiom for {family.with_stairway(())}: {'; '.join(problems)}")
    return family.arranged(minimal_part(formula)) if verdict.redundant else renumbered(formula)


def check_hereditary(family: Family) -> None:
    """Refuses a family whose restrictions cannot be asked about the parts of a formula."""
    for restriction in family.own_restrictions:
        restriction.check_usable()
        if not restriction.is_hereditary:
            raise InputError(f"constructions need a hereditary restriction, and {restriction.name} is none")


def check_width(family: Family) -> None:
    """Refuses a family whose clauses are too wide for splitting."""
    if family.k > MOST_WIDTH and not full_tree(family):
        raise InputError(f"k is {family.k}, above the limit of {MOST_WIDTH} for constructions")


def is_derivable(family: Family, axioms: list[Formula], watch: Watch, more_time: str = MORE_TIME) -> bool:
    """Does splitting derive a formula? Past the watch, this is an error for the user."""
    try:
        return has_derivation(family, axioms, watch=watch)
    except TooLarge as error:
        raise SmallunsatError(
            str(error) or f"deciding whether {family} has a derivation {more_time}"
        ) from None


def construct_formula(
    family: Family, axioms: list[Formula], merge: bool = False, watch: Watch | None = None
) -> Built | None:
    """The smallest formula that splitting gives, verified; None if it gives none."""
    watch = watch or watch_for(None)
    built = split(family, axioms, watch)
    return built and finished(built, family, merge, watch)


def split(family: Family, axioms: list[Formula], watch: Watch, more_time: str = MORE_TIME) -> Built | None:
    """The smallest formula that disjunctive splitting gives, not yet verified.

    `more_time` tells the user how to lift the limit that `watch` has.
    """
    check_width(family)
    if (
        not family.stairway
        and not is_restricted(family)
        and not is_derivable(family, axioms, watch, more_time)
    ):
        return None
    try:
        return construction(family, axioms, MOST_CLAUSES, watch)
    except Abandoned as error:
        fact = "" if family.stairway or is_restricted(family) else f"{family} has derivable formulas, but "
        cause = str(error) or f"finding the smallest {more_time}"
        raise SmallunsatError(f"{fact}{cause}; at most {MOST_CLAUSES:,} clauses are built") from None


def finished(built: Built, family: Family, merge: bool, watch: Watch) -> Built:
    """The formula that was built, with its variables merged if that is asked for, and verified."""
    formula = family.arranged(merge_variables(built[0], family, watch)) if merge else built[0]
    try:
        problems = verify(formula, family, watch=verifying(watch)).problems
    except Abandoned:
        raise SmallunsatError(
            f"verifying the {len(formula):,} clauses built for {family} {MORE_TIME}"
        ) from None
    if problems:
        raise ContradictionError(f"the formula built for {family} is wrong: {'; '.join(problems)}")
    return formula, built[1]
