"""Reads the names of restrictions as users write them."""

import re

from smallunsat.formula.restrictions.base import RESTRICTIONS
from smallunsat.support.errors import InputError


def parse_restrictions(value: object) -> tuple[str, ...]:
    """Their names in a fixed order, from a word, several words or a list.

    >>> [parse_restrictions(each) for each in ("Monotone, linear", ["linear", "linear"], "")]
    [('linear', 'monotone'), ('linear',), ()]
    """
    if value is None:
        return ()
    parts = value if isinstance(value, list | tuple | set | frozenset) else [value]
    words = {word for part in parts for word in re.split(r"[\s,+]+", str(part).lower()) if word}
    if "both" in words:
        words = words - {"both"} | {"linear", "monotone"}
    if unknown := words - RESTRICTIONS.keys():
        choices = ", ".join(sorted(RESTRICTIONS))
        raise InputError(f"'{min(unknown)}' is not a restriction; choose from {choices}")
    return tuple(sorted(words))
