"""Reads a formula that is written as a matrix, in text or in LaTeX. A column is always a clause."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from smallunsat.formula.cnf import Formula, as_formula
from smallunsat.support.errors import InputError
from smallunsat.support.watch import asking

# Without its heading, a matrix of numbers could as well have a clause in each row.
COLUMNS_HEADING = "{} x {} matrix, a column for each clause"
LATEX_HEADING = "% A formula with {} clauses"
NO_LITERAL = "x"

Lines = Iterable[tuple[int, list[str]]]
_NUMBER = "([0-9]{1,9})"
_COLUMNS_HEADING = re.compile(COLUMNS_HEADING.format(_NUMBER, _NUMBER), re.IGNORECASE)
_LATEX_HEADING = re.compile(LATEX_HEADING.format(_NUMBER).removesuffix("s"))
_LITERAL = re.compile(r"[-+]?[1-9][0-9]{0,17}")
_SIGNS = {"+": 1, "-": -1, ".": 0, "": 0}
_BEGIN = re.compile(r"\\begin\{(array|[a-zA-Z]{0,8}matrix)\}")
_ARRAY_COLUMNS = re.compile(r"\s*(\[.\])?\s*\{([^{}]|\{([^{}]|\{[^{}]*\})*\})*\}")
_SYMBOL = re.compile(r"(\\overline|\\bar|\\neg|\\lnot|-)?x_([1-9][0-9]{0,17})")


@dataclass(frozen=True)
class _Row:
    """The entries of a row, and its place in the file for messages."""

    place: str
    entries: Sequence[str]


def is_sign_row(words: list[str]) -> bool:
    return bool(words) and not "".join(words).strip("+-.")


def is_columns_heading(words: list[str]) -> bool:
    return bool(_COLUMNS_HEADING.fullmatch(" ".join(words)))


def is_latex(text: str) -> bool:
    return bool(_BEGIN.search(text))


def parse_signs(lines: Lines, name: str) -> Formula:
    """Reads a matrix of signs, which has a row for each variable.

    >>> parse_signs([(1, ["+", "+", "-"]), (2, ["+-."])], "f")
    ((1, 2), (1, -2), (-1,))
    """
    rows = [_Row(f"{name}, line {number}", "".join(words)) for number, words in lines]
    return _by_signs(rows, range(1, len(rows) + 1))


def parse_columns(lines: Lines, name: str) -> list[Formula]:
    """Reads matrices of numbers.

    Under each heading, blocks of k rows of DIMACS literals.
    """
    sections: list[tuple[str, int, int, list[_Row]]] = []
    for number, words in lines:
        if heading := _COLUMNS_HEADING.fullmatch(" ".join(words)):
            sections.append((f"{name}, line {number}", int(heading[1]), int(heading[2]), []))
        else:
            sections[-1][-1].append(_Row(f"{name}, line {number}", words))
    formulas = []
    for place, k, m, rows in sections:
        if not k or len(rows) % k:
            raise InputError(f"{place}: declares blocks of {k} rows, but there are {len(rows)} rows")
        blocks = (_columns(rows[at : at + k], _number) for at in range(0, len(rows), k))
        formulas.append(_counted([clause for block in blocks for clause in block], m, place))
    return formulas


def parse_latex(text: str, name: str, watch: Callable[[], bool]) -> list[Formula]:
    """Reads the formulas in LaTeX text.

    The matrices are blocks of one formula, up to a comment that announces the next.
    """
    sections: list[tuple[int, int | None, list[str]]] = [(1, None, [])]
    for number, line in enumerate(asking(watch, text.split("\n")), 1):
        if heading := _LATEX_HEADING.match(line.lstrip("\ufeff \t")):
            sections.append((number, int(heading[1]), []))
        sections[-1][-1].append(line.partition("%")[0].replace("\u2212", "-"))
    formulas = []
    for first, m, lines in sections:
        blocks = _environments("\n".join(lines), name, first, watch)
        clauses = [clause for rows in blocks for clause in _latex_block(rows)]
        if clauses or m is not None:
            formulas.append(_counted(clauses, len(clauses) if m is None else m, f"{name}, line {first}"))
    if not formulas:
        raise InputError(f"{name}: no matrix with a clause, outside the comments")
    return formulas


def _environments(text: str, name: str, line: int, watch: Callable[[], bool]) -> Iterator[list[_Row]]:
    """The rows of each matrix in a text that starts on this line of its file."""
    done = 0
    while begin := _BEGIN.search(text, done):
        line += text.count("\n", done, begin.start())
        if (end := text.find(rf"\end{{{begin[1]}}}", begin.end())) < 0:
            raise InputError(f"{name}, line {line}: the {begin[1]} does not end; the file may be cut short")
        columns = _ARRAY_COLUMNS.match(text, begin.end(), end) if begin[1] == "array" else None
        start = (columns or begin).end()
        rows = []
        line += text.count("\n", begin.start(), start)
        for row in asking(watch, text[start:end].split("\\\\")):
            first = line + row.count("\n", 0, len(row) - len(row.lstrip()))
            if row.strip():
                rows.append(_Row(f"{name}, line {first}", re.sub(r"[\s{}]", "", row).split("&")))
            line += row.count("\n")
        yield rows
        done = end


def _latex_block(rows: list[_Row]) -> Formula:
    """The clauses of one matrix.

    Signs, signs after a column that names the variables, or literals.
    """
    if all(entry in _SIGNS for row in rows for entry in row.entries[:1]):
        return _by_signs(rows, range(1, len(rows) + 1))
    if any(entry in ("+", "-") for row in rows for entry in row.entries):
        names = [_symbol(row.entries[0], row.place) for row in rows]
        if unnamed := [row for row, variable in zip(rows, names, strict=True) if variable <= 0]:
            raise InputError(f"{unnamed[0].place}: the row does not start with a variable such as x_1")
        return _by_signs([_Row(row.place, row.entries[1:]) for row in rows], names)
    return _columns(rows, _symbol)


def _by_signs(rows: list[_Row], names: Sequence[int]) -> Formula:
    return as_formula(
        (sign * name for sign, name in zip(column, names, strict=True) if sign)
        for column in _transposed(rows, _sign)
    )


def _columns(rows: list[_Row], read: Callable[[str, str], int]) -> Formula:
    return as_formula(filter(None, column) for column in _transposed(rows, read))


def _transposed(rows: list[_Row], read: Callable[[str, str], int]) -> Iterator[tuple[int, ...]]:
    """The columns, with each entry turned into a number by `read`."""
    values = []
    for row in rows:
        values.append([read(entry, row.place) for entry in row.entries])
        if len(row.entries) != len(values[0]):
            raise InputError(
                f"{row.place}: {len(row.entries)} entries, but the first row has {len(values[0])}"
            )
    return zip(*values, strict=True)


def _sign(entry: str, place: str) -> int:
    if entry not in _SIGNS:
        raise InputError(f"{place}: {entry[:40]!a} is none of +, - and .")
    return _SIGNS[entry]


def _number(entry: str, place: str) -> int:
    if entry.lower() in (NO_LITERAL, "\u00d7"):
        return 0
    if not _LITERAL.fullmatch(entry):
        raise InputError(f"{place}: {entry[:40]!a} is neither a literal nor {NO_LITERAL}")
    return int(entry)


def _symbol(entry: str, place: str) -> int:
    if entry == r"\times":
        return 0
    if not (match := _SYMBOL.fullmatch(entry)):
        raise InputError(rf"{place}: {entry[:40]!a} is none of x_1, \overline{{x}}_1 and \times")
    return -int(match[2]) if match[1] else int(match[2])


def _counted(clauses: list[tuple[int, ...]], m: int, place: str) -> Formula:
    """The clauses, if there are as many as declared."""
    if len(clauses) != m:
        raise InputError(f"{place}: declares {m} clauses, but there are {len(clauses)}")
    return tuple(clauses)
