"""DIMACS CNF, read as people publish it. Whatever could change the formula is refused.

The readers take the other notations too, so that every command reads all that the product writes.
"""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from smallunsat.formula.cnf import Clause, Formula, as_formula, variables
from smallunsat.formula.notations import parse_other
from smallunsat.support.errors import InputError
from smallunsat.support.text import display_name, read_text
from smallunsat.support.watch import asking, may_go_on

MAX_DECLARED = 1_000_000
_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")
_HEADER = re.compile(r"p cnf ([0-9]{1,18}) ([0-9]{1,18})")
_COMMENT = re.compile(r"\s(?:c(?:\s|$)|#)")


def read_dimacs(source: str | Path) -> Formula:
    """The one formula in a file."""
    return parse_dimacs(read_text(source), display_name(source))


def parse_dimacs(text: str, name: str = "input", watch: Callable[[], bool] = may_go_on) -> Formula:
    r"""The one formula in a text. Messages call the text by `name`.

    >>> parse_dimacs("c a comment\np cnf 2 2\n1 -2\n0 2 0\n%\n0\n")
    ((1, -2), (2,))
    """
    if formulas := parse_other(text, _content(text, watch), name, watch):
        if len(formulas) > 1:
            raise InputError(f"{name}: {len(formulas)} formulas, where one is expected")
        return formulas[0]
    first, *others = _sections(text, name, watch)
    if others and not first.has_end_mark:
        raise InputError(f"{name}, line {others[0].header_line}: a second formula, where one is expected")
    return first.formula()


def parse_all_dimacs(text: str, name: str = "input", watch: Callable[[], bool] = may_go_on) -> list[Formula]:
    r"""One formula or more, each under its own header, as `solve --all` prints them.

    >>> parse_all_dimacs("p cnf 1 1\n1 0\np cnf 1 1\n-1 0\n")
    [((1,),), ((-1,),)]
    """
    others = parse_other(text, _content(text, watch), name, watch)
    return others or [section.formula() for section in _sections(text, name, watch)]


class _Section:
    """A header, and the clauses that have been read under it."""

    def __init__(self, name: str, line: int, header: list[str]) -> None:
        self._name = name
        self.header_line = line
        self._line = line
        if not (sizes := _HEADER.fullmatch(" ".join(header).lower())):
            found = ascii(" ".join(header)[:40]) if header else "nothing"
            expected = "'p cnf VARIABLES CLAUSES'"
            if found[1:6].lower() != "p cnf":
                expected += ", a matrix or graph6"
            raise self._refusal(f"not DIMACS: expected {expected}, found {found}")
        self._n = int(sizes[1])
        self._m = int(sizes[2])
        if max(self._n, self._m) > MAX_DECLARED:
            raise self._refusal(f"more than the limit of {MAX_DECLARED:,} variables or clauses")
        self._clauses: list[Clause] = []
        self._clause: list[int] = []
        self._has_stray_zero = False
        self.has_end_mark = False

    def take(self, line: int, word: str) -> None:
        """Reads the next word, which has to be a literal or the 0 that ends a clause."""
        self._line = line
        if not _LITERAL.fullmatch(word):
            raise self._refusal(f"{word[:40]!a} is not a literal")
        literal = int(word)
        if len(self._clauses) == self._m:
            # Some generators end the file with one 0 that their header does not count.
            if literal or self._has_stray_zero:
                raise self._refusal(f"more clauses than the {self._m} declared on line {self.header_line}")
            self._has_stray_zero = True
        elif abs(literal) > self._n:
            raise self._refusal(
                f"variable {abs(literal)} is above the {self._n} declared on line {self.header_line}"
            )
        elif literal:
            self._clause.append(literal)
        else:
            self._clauses += as_formula([self._clause])
            self._clause = []

    def formula(self) -> Formula:
        """The clauses, if they are all that the header declares."""
        if self._clause:
            raise self._refusal("the last clause does not end with 0; the file may be cut short")
        if len(self._clauses) < self._m:
            cause = f"declares {self._m} clauses, but there are {len(self._clauses)} up to line {self._line}"
            raise self._refusal(cause, self.header_line)
        return tuple(self._clauses)

    def _refusal(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self._name}, line {line or self._line}: {cause}")


def _sections(text: str, name: str, watch: Callable[[], bool]) -> list[_Section]:
    """Reads the whole text. Each header starts a section."""
    lines = _content(text, watch)
    sections = [_Section(name, *next(lines, (1, [])))]
    for number, words in lines:
        section = sections[-1]
        if " ".join(words[:2]).lower() == "p cnf":
            sections.append(_Section(name, number, words))
        elif section.has_end_mark or words[0].startswith("%"):
            section.has_end_mark = True  # as in SATLIB
        else:
            for word in asking(watch, words):
                section.take(number, word)
    return sections


def _content(text: str, watch: Callable[[], bool]) -> Iterator[tuple[int, list[str]]]:
    """The words of each line, without comments."""
    for number, line in enumerate(asking(watch, io.StringIO(text, newline=None)), 1):
        # Files that were joined may each bring a byte-order mark.
        line = line.lstrip("\ufeff").strip().rstrip("\x1a").replace("\u2212", "-")
        if not line.startswith(("c", "C", "#")) and (words := _COMMENT.split(line, maxsplit=1)[0].split()):
            yield number, words


def format_dimacs(formula: Formula, comments: Iterable[str] = ()) -> str:
    """The formula as DIMACS text, with the comments first."""
    lines = [f"c {line}".rstrip() for comment in comments for line in comment.splitlines()]
    lines.append(f"p cnf {max(variables(formula), default=0)} {len(formula)}")
    lines += [" ".join(map(str, (*clause, 0))) for clause in formula]
    return "\n".join(lines) + "\n"
