"""A user's own restrictions, which are functions in Python (docs/restrictions.md).

A family knows one by its *key*: its name, an @ and a hash of its source, as in `planar@3f2a9c0d51be`. The key
of one that is not hereditary has `mu-` before the hash. So the key alone says which lemmas hold, and a store
needs no plug-in to be read.
"""

import re
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from functools import update_wrapper
from pathlib import Path
from typing import Any, overload

from smallunsat.formula.cnf import Formula, stairway_of
from smallunsat.formula.restrictions.base import Change, FamilyBounds, Matrix, Restriction
from smallunsat.support.errors import BreachError, InputError, PluginError

KEY = re.compile(r"[a-z_][a-z0-9_]*@(mu-)?[a-z0-9]+")
_NOT_HEREDITARY = "mu-"
_PACKAGE = Path(__file__).parents[2]

Test = Callable[[Formula], object]


class Declared:
    """A function that `restriction` has marked. Calling it calls the function."""

    __name__ = "own"

    def __init__(self, function: Test, hereditary: bool) -> None:
        update_wrapper(self, function, updated=())
        self.function = function
        self.hereditary = hereditary

    def __call__(self, formula: Formula) -> object:
        return self.function(formula)


@overload
def restriction(function: Test, /, *, hereditary: bool = False) -> Declared: ...
@overload
def restriction(*, hereditary: bool = False) -> Callable[[Test], Declared]: ...
def restriction(function: Test | None = None, /, *, hereditary: bool = False) -> Any:
    """Marks a function as a restriction. It takes a formula, and returns True or False.

    It is `hereditary` if deleting clauses, or a variable from all clauses, never turns True into False.

    >>> @restriction(hereditary=True)
    ... def short(formula):
    ...     return len(formula) < 10
    >>> short(((1,), (-1,)))
    True
    """
    if not isinstance(hereditary, bool) or not (function is None or callable(function)):
        raise InputError("write @smallunsat.restriction(hereditary=True), or the same with False")
    if function is None:
        return lambda given: Declared(given, hereditary)
    return Declared(function, hereditary)


class OwnRestriction(Restriction):
    """The restriction of one key.

    Until its function is `declared`, it knows only the formulas that a store has under it.
    """

    # The function is not told the bounds, and is tested for ignoring signs.
    survives = frozenset({Change.FLIP, Change.NARROW})

    def __init__(self, key: str) -> None:
        self.name = key
        self.is_hereditary = f"@{_NOT_HEREDITARY}" not in key
        self.declared: Declared | None = None
        # Whether a formula is one that the function has accepted for a store.
        self.is_stored: Callable[[Formula], bool] = lambda _: False
        # Once set, it is raised again, as a forecast passes over errors.
        self.breach: BreachError | None = None

    def check_usable(self) -> Declared:
        """Returns the function, and raises if there is none, or it has broken its promises."""
        if self.breach:
            raise self.breach
        if not self.declared:
            raise PluginError(
                f"no plug-in that is loaded has the restriction {self.name}; "
                "its source has changed, or its file is missing from `plugins` or --plugin"
            )
        return self.declared

    @property
    def place(self) -> str:
        """The file and line where the function begins."""
        code = getattr(self.declared and self.declared.function, "__code__", None)
        return f"{code.co_filename}, line {code.co_firstlineno}" if code else "a plug-in"

    def accepts(self, formula: Formula) -> bool:
        """The function's answer. Anything but true or false is an error, as it could give a false "none"."""
        function = self.check_usable().function
        try:
            answer = function(formula)
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            raise PluginError(
                f"{place_of(error) or self.place}: the restriction {self.name} raised "
                f"{type(error).__name__}: {error}. The formula was {as_lists(formula)}"
            ) from error
        # The names also cover numpy's truth values.
        if type(answer).__name__ not in ("bool", "bool_"):
            raise PluginError(
                f"{self.place}: the restriction {self.name} returned {answer!r:.60}, "
                f"not True or False. The formula was {as_lists(formula)}"
            )
        return bool(answer)

    def problems(self, formula: Formula, family: FamilyBounds) -> Iterator[str]:
        """Unless it is hereditary, the caller has to know that the formula is minimally unsatisfiable."""
        if not self.declared:
            if not self.is_stored(formula):
                yield f"it is not known to be {self.name}, whose plug-in is not loaded"
        elif not self.is_hereditary and not _has_the_widths(formula, family):
            yield f"{self.name} is tested only on formulas with the family's clause widths"
        elif not self.accepts(formula):
            yield f"it is not {self.name}"

    def demands(self, matrix: Matrix, family: FamilyBounds) -> Iterator[int]:
        raise InputError(f"{self.name} is a function in Python, which no encoding can hold; lift searches it")


# By key.
_OWN: dict[str, OwnRestriction] = {}


def own_restriction(key: str) -> OwnRestriction:
    if key not in _OWN:
        _OWN[key] = OwnRestriction(key)
    return _OWN[key]


def register(name: str, version: str, declared: Declared) -> str:
    """Makes a function known under the key of this name and version, and returns that."""
    mark = "" if declared.hereditary else _NOT_HEREDITARY
    key = f"{name}@{mark}{version}"
    own_restriction(key).declared = declared
    return key


def register_for_one_call(declared: Declared) -> str:
    """The key of a function that is given to a call in Python.

    It is new each time. What the function reads may have changed, so nothing that is cached may serve.
    """
    name = re.sub(r"^(?=\d)|[^a-z0-9_]", "_", declared.__name__.lower().strip("<>"))
    return register(name, f"call{len(_OWN) + 1}", declared)


def is_installed(file: str) -> bool:
    """Is the file part of Python, of a library or of this package, and so not the user's own?"""
    path = Path(file)
    is_library = not {"site-packages", "dist-packages"}.isdisjoint(path.parts) or file.startswith("<frozen")
    return is_library or path.is_relative_to(sysconfig.get_path("stdlib")) or path.is_relative_to(_PACKAGE)


def place_of(error: BaseException) -> str:
    """The last of the user's own lines that led to the error. It is empty if there is none."""
    if isinstance(error, SyntaxError) and error.filename:
        return f"{error.filename}, line {error.lineno or 1}"
    frames = [each for each in traceback.extract_tb(error.__traceback__) if not is_installed(each.filename)]
    return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else ""


def as_lists(formula: Formula) -> list[list[int]]:
    """The formula as messages show it."""
    return [list(clause) for clause in formula]


def _has_the_widths(formula: Formula, family: FamilyBounds) -> bool:
    is_narrow = all(len(clause) <= family.k for clause in formula)
    return is_narrow and stairway_of(formula, family.k) == family.stairway
