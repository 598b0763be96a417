"""construct."""

from argparse import Namespace

from smallunsat.errors import InputError, SmallunsatError
from smallunsat.formula.dimacs import format_dimacs, read_dimacs
from smallunsat.formula.family import Family
from smallunsat.theory.construct import check_width, checked_axiom, construct_formula
from smallunsat.theory.splitting import describe, has_derivation


def construct(arguments: Namespace) -> int:
    family = Family.parse(arguments.family, arguments.stairway)
    check_width(family)
    axioms = [checked_axiom(read_dimacs(path), family, path) for path in arguments.axiom]
    source = "these axioms" if axioms else "the empty clause, that is, in MU(1)"
    if arguments.decide:
        if family.stairway:
            raise InputError("--decide does not go with --stairway")
        exists = has_derivation(family, axioms)
        print(f"{'Some' if exists else 'No'} {family} formula can be derived from {source}.")
        return 0 if exists else 1
    if not (built := construct_formula(family, axioms, arguments.merge)):
        raise SmallunsatError(f"no {family} formula can be derived from {source}")
    formula, derivation = built
    comments = [f"minimally unsatisfiable, {family}, by disjunctive splitting:", *describe(derivation)]
    if derivation.stairway != family.stairway:
        comments.append("then literals are deleted until the stairway fits")
    print(format_dimacs(formula, comments), end="")
    return 0
