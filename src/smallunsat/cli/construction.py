"""The command `construct`."""

from argparse import Namespace

from smallunsat.cli.family import family_of
from smallunsat.constructions.accounts import account_of, steps_in
from smallunsat.constructions.construct import construct_best
from smallunsat.formula.cnf import Formula
from smallunsat.formula.dimacs import format_dimacs, read_dimacs
from smallunsat.formula.family import Family
from smallunsat.support.errors import InputError, SmallunsatError
from smallunsat.support.watch import Abandoned, Watch
from smallunsat.theory.construct import (
    MORE_TIME,
    check_hereditary,
    check_width,
    checked_axiom,
    is_derivable,
    watch_for,
)
from smallunsat.theory.derivation import Derivation, steps_of
from smallunsat.theory.splitting import is_restricted


def construct(arguments: Namespace) -> int:
    """Builds a small formula, and prints it with its derivation."""
    family = family_of(arguments)
    search = arguments.search
    seed = arguments.seed
    timeout = arguments.timeout
    check_width(family)
    check_hereditary(family)
    if seed is not None and search is None and not is_restricted(family):
        raise InputError("--seed goes with --search; splitting alone makes no random choice")
    if arguments.decide and (family.stairway or search):
        raise InputError(f"--decide does not go with {'--search' if search else '--stairway'}")
    with Watch("Verifying", timeout) as watch:
        axioms = [_axiom(path, family, watch) for path in arguments.axiom]
    timeout = timeout and watch.seconds_left
    if arguments.decide:
        return _decide(family, axioms, timeout)
    built = construct_best(
        family,
        axioms,
        merge=arguments.merge,
        search=search,
        seed=seed or 0,
        timeout=timeout,
        cores=arguments.cores,
    )
    if not built and (search or is_restricted(family)):
        raise SmallunsatError(f"the search found no {family} formula; that does not show that none exists")
    if not built:
        raise SmallunsatError(f"no {family} formula can be derived from {_source(axioms)}")
    formula, derivation = built
    print(format_dimacs(formula, _comments(family, derivation, arguments.merge)), end="")
    return 0


def _axiom(path: str, family: Family, watch: Watch) -> Formula:
    """Reads an axiom, and verifies it."""
    watch.show(path)
    try:
        return checked_axiom(read_dimacs(path), family, path)
    except Abandoned:
        raise SmallunsatError(f"{path}: verifying this axiom {MORE_TIME}") from None


def _decide(family: Family, axioms: list[Formula], timeout: float | None) -> int:
    """Says only whether a formula can be derived."""
    with Watch(f"Deciding {family}"):
        exists = is_derivable(family, axioms, watch_for(timeout))
    print(f"{'Some' if exists else 'No'} {family} formula can be derived from {_source(axioms)}.")
    return 0 if exists else 1


def _source(axioms: list[Formula]) -> str:
    return "these axioms" if axioms else "the empty clause, that is, in MU(1)"


def _comments(family: Family, derivation: Derivation, is_merged: bool) -> list[str]:
    """The DIMACS comments that say how the formula was built."""
    has_skeleton = any(step.skeleton for step in steps_of(derivation))
    method = "weighted skeletons" if has_skeleton else "disjunctive splitting"
    steps = (text for text, _ in steps_in(account_of(derivation, family)))
    comments = [f"minimally unsatisfiable, {family}, by {method}:", *steps]
    if is_merged:
        comments.append("then variables of low degree are identified")
    return comments
