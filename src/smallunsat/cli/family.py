"""The family that a command's arguments name."""

from argparse import Namespace

from smallunsat.formula.family import Family
from smallunsat.support.errors import InputError
from smallunsat.theory.measures import Measure


def family_of(arguments: Namespace) -> Family:
    """The family that a command requires, with its stairway and restrictions."""
    return Family.parse(arguments.family, arguments.stairway, arguments.restrict)


def measure_of(arguments: Namespace) -> Measure:
    """The measure of small that a command asks for."""
    return Measure(arguments.minimize, arguments.deficiency, arguments.enforcer)


def optional_family(arguments: Namespace, flag: str = "--family") -> Family | None:
    """The family of a command that also works without one. `flag` is how it takes a family."""
    if arguments.family is not None:
        return family_of(arguments)
    if arguments.restrict:
        raise InputError(f"--restrict needs {flag}; for any number of occurrences, name one like 3,inf")
    return None
