"""Restrictions of a family (docs/restrictions.md). Each module here that defines one adds it."""

import pkgutil
import re
from importlib import import_module

from smallunsat.formula.restrictions.base import RESTRICTIONS as RESTRICTIONS
from smallunsat.formula.restrictions.base import Change as Change
from smallunsat.formula.restrictions.base import Restriction as Restriction
from smallunsat.support.errors import InputError

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")


def parse_restrictions(value: object) -> tuple[str, ...]:
    """Their names in a fixed order, from a word, several words or a list.

    >>> [parse_restrictions(each) for each in ("Monotone, linear", ["linear", "linear"], "")]
    [('linear', 'monotone'), ('linear',), ()]
    """
    parts = value if isinstance(value, list | tuple | set | frozenset) else [] if value is None else [value]
    words = {word for part in parts for word in re.split(r"[\s,+]+", str(part).lower()) if word}
    if "both" in words:
        words = words - {"both"} | {"linear", "monotone"}
    for word in sorted(words - RESTRICTIONS.keys()):
        raise InputError(f"'{word}' is not a restriction; choose from {', '.join(sorted(RESTRICTIONS))}")
    return tuple(sorted(words))
