"""Reads the names of restrictions as users write them."""

import re

from smallunsat.formula.restrictions.base import RESTRICTIONS
from smallunsat.formula.restrictions.own import KEY, Declared, register_for_one_call
from smallunsat.formula.restrictions.plugins import KEYS
from smallunsat.support.errors import InputError


def parse_restrictions(value: object) -> tuple[str, ...]:
    """Their names in a fixed order, from a word, several words or a list. A user's own gives its key.

    >>> [parse_restrictions(each) for each in ("Monotone, linear", ["linear", "linear"], "")]
    [('linear', 'monotone'), ('linear',), ()]
    """
    if value is None:
        return ()
    parts = value if isinstance(value, list | tuple | set | frozenset) else [value]
    words = {KEYS.get(word, word) for part in parts for word in _words(part) if word}
    if "both" in words:
        words = words - {"both"} | {"linear", "monotone"}
    if unknown := [word for word in words - RESTRICTIONS.keys() if not KEY.fullmatch(word)]:
        choices = ", ".join(sorted([*RESTRICTIONS, *KEYS]))
        raise InputError(f"'{min(unknown)}' is not a restriction; choose from {choices}, or load its plug-in")
    return tuple(sorted(words))


def _words(part: object) -> list[str]:
    if isinstance(part, Declared):
        return [register_for_one_call(part)]
    if callable(part):
        raise InputError("a function that is given as restrict has to be marked with @smallunsat.restriction")
    return re.split(r"[\s,+]+", str(part).lower())
