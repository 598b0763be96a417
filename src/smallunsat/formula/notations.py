"""Tells by its content in which notation other than DIMACS a text has its formulas, and reads them."""

import json
from collections.abc import Callable
from itertools import chain

from smallunsat.formula import graph6, matrices
from smallunsat.formula.cnf import Formula, as_formula
from smallunsat.support.errors import InputError
from smallunsat.support.watch import asking


def parse_other(
    text: str, content: matrices.Lines, name: str, watch: Callable[[], bool]
) -> list[Formula] | None:
    """The formulas in a text that is a matrix, graph6 or JSON.

    None if it is none of these. `content` has the words of each line, without comments.
    """
    lines = iter(content)
    first = next(lines, (1, []))
    if " ".join(first[1][:2]).lower() == "p cnf":
        return None
    if matrices.is_sign_row(first[1]):
        return [matrices.parse_signs(chain([first], lines), name)]
    if matrices.is_columns_heading(first[1]):
        return matrices.parse_columns(chain([first], lines), name)
    # A graph may start with a c, so only # starts a comment.
    stripped = (line.strip("\ufeff\x1a \t\r\xa0") for line in asking(watch, text.split("\n")))
    graphs = [(number, line) for number, line in enumerate(stripped, 1) if line and line[0] != "#"]
    if graphs and graph6.is_graph6(graphs[0][1]):
        return [
            graph6.parse_graph6(line, f"{name}, line {number}", watch)
            for number, line in asking(watch, graphs)
        ]
    if graphs and graphs[0][1].startswith("{") and '"witness' in text:
        return _from_json(text, name)
    return matrices.parse_latex(text, name, watch) if matrices.is_latex(text) else None


def _from_json(text: str, name: str) -> list[Formula]:
    """Reads what `solve` and `smallest` print with --json."""
    try:
        facts = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: not JSON: {error}") from None
    formulas = facts.get("witnesses") or (facts.get("witness") and [facts["witness"]])
    if not formulas:
        raise InputError(f"{name}: holds no formula under 'witness' or 'witnesses'")
    if not _is_nested(formulas, 3):
        raise InputError(
            f"{name}: a witness has to be a list of clauses, each a list of literals other than 0"
        )
    return list(map(as_formula, formulas))


def _is_nested(value: object, depth: int) -> bool:
    """Is it lists within lists to this depth, with literals inside?"""
    if not depth:
        return type(value) is int and value != 0
    return isinstance(value, list) and all(_is_nested(each, depth - 1) for each in value)
