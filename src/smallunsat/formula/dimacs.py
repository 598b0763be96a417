"""DIMACS CNF, read as people publish it. Whatever could change the formula is refused."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from smallunsat.errors import InputError
from smallunsat.files import display_name, read_text
from smallunsat.formula.cnf import Formula, as_formula, variables

MAX_DECLARED = 1_000_000
_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")


def read_dimacs(source: str | Path) -> Formula:
    return parse_dimacs(read_text(source), display_name(source))


def parse_dimacs(text: str, name: str = "input") -> Formula:
    r"""
    >>> parse_dimacs("c a comment\np cnf 2 2\n1 -2\n0 2 0\n%\n0\n")
    ((1, -2), (2,))
    """

    def refuse(line: int, cause: str) -> InputError:
        return InputError(f"{name}, line {line}: {cause}")

    lines = _content(text)
    header_line, header = next(lines, (1, []))
    if not (sizes := re.fullmatch(r"p cnf ([0-9]{1,18}) ([0-9]{1,18})", " ".join(header).lower())):
        found = ascii(" ".join(header)[:40]) if header else "nothing"
        raise refuse(header_line, f"not DIMACS: expected 'p cnf VARIABLES CLAUSES', found {found}")
    n, m = int(sizes[1]), int(sizes[2])
    if max(n, m) > MAX_DECLARED:
        raise refuse(header_line, f"more than the limit of {MAX_DECLARED:,} variables or clauses")

    clauses: list[list[int]] = []
    clause: list[int] = []
    number, stray_zero = header_line, False
    for number, words in lines:
        for word in words:
            if not _LITERAL.fullmatch(word):
                raise refuse(number, f"{word[:40]!a} is not a literal")
            literal = int(word)
            if len(clauses) == m:
                # Some generators end the file with one 0 that their header does not count.
                if literal or stray_zero:
                    raise refuse(number, f"more clauses than the {m} declared on line {header_line}")
                stray_zero = True
            elif abs(literal) > n:
                raise refuse(
                    number, f"variable {abs(literal)} is above the {n} declared on line {header_line}"
                )
            elif literal:
                clause.append(literal)
            else:
                clauses.append(clause)
                clause = []
    if clause:
        raise refuse(number, "the last clause does not end with 0; the file may be cut short")
    if len(clauses) < m:
        raise refuse(header_line, f"declares {m} clauses, but there are {len(clauses)} up to line {number}")
    return as_formula(clauses)


def _content(text: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each line, without comments, up to SATLIB's end mark."""
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip().rstrip("\x1a").replace("\u2212", "-")
        if line.startswith("%"):
            return
        if line.startswith(("c", "C", "#")):
            continue
        if words := re.split(r"\s(?:c(?:\s|$)|#)", line, maxsplit=1)[0].split():
            yield number, words


def format_dimacs(formula: Formula, comments: Iterable[str] = ()) -> str:
    lines = [f"c {line}".rstrip() for comment in comments for line in comment.splitlines()]
    lines.append(f"p cnf {max(variables(formula), default=0)} {len(formula)}")
    lines += [" ".join(map(str, (*clause, 0))) for clause in formula]
    return "\n".join(lines) + "\n"
