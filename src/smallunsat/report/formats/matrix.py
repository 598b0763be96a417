"""A formula as a matrix with a column per clause, in blocks that fit a page. formula/matrices.py reads them.

Either a row is a variable, with + or - where it occurs, or the k rows hold the literals, as in the paper.
"""

import math
from collections.abc import Iterable, Iterator

from smallunsat.formula.cnf import Clause, Formula, variables
from smallunsat.formula.matrices import COLUMNS_HEADING, LATEX_HEADING, NO_LITERAL

# These fit a plain article at 10, 11 and 12 pt.
_MOST_ROWS = 34
_MOST_COLUMNS = 30
_MOST_NAMED_COLUMNS = 27
_POINTS = 295
_CHARACTERS = 100


def matrix(formula: Formula) -> list[list[str]]:
    """The sign of each variable in each clause, with a row for each variable."""
    return [[_sign(x, clause) for clause in formula] for x in variables(formula)]


def _sign(variable: int, clause: Clause) -> str:
    if variable in clause:
        return "+"
    return "-" if -variable in clause else ""


def _signs(formula: Formula) -> list[list[str]]:
    """The matrix with at least one row, so that the empty clause can be seen."""
    return matrix(formula) or [[""] * len(formula)]


def matrix_text(formula: Formula) -> str:
    """The +/- matrix as text.

    >>> print(matrix_text(((1, 2), (1, -2), (-1,))), end="")
    + + -
    + - .
    """
    return "".join(" ".join(sign or "." for sign in row) + "\n" for row in _signs(formula))


def matrix_latex(formula: Formula) -> str:
    """The +/- matrix as LaTeX.

    A block of a large matrix has only the rows of its own variables, and names them.
    """
    if len(formula) <= _MOST_COLUMNS and len(variables(formula)) <= _MOST_ROWS:
        return _latex(formula, [_array(rf"*{{{len(formula)}}}{{@{{\,}}c}}", _braced(formula))])
    arrays = []
    for block in _sign_blocks(formula):
        rows = ([_symbol(x), *row] for x, row in zip(variables(block), _braced(block), strict=True))
        arrays.append(_array(rf"@{{}}l@{{\;}}|*{{{len(block)}}}{{@{{\,}}c}}@{{}}", rows))
    return _latex(formula, arrays)


def _braced(formula: Formula) -> list[list[str]]:
    return [[f"{{{sign}}}" for sign in row] for row in _signs(formula)]


def _sign_blocks(formula: Formula) -> Iterator[Formula]:
    """Splits the clauses into blocks whose matrices fit a page."""
    block: Formula = ()
    for clause in formula:
        if block and (len(block) == _MOST_NAMED_COLUMNS or len(variables((*block, clause))) > _MOST_ROWS):
            yield block
            block = ()
        block += (clause,)
    yield block


def columns_text(formula: Formula, k: int = 1) -> str:
    """The paper's matrix as text, with at least k rows.

    >>> print(columns_text(((1, 2), (1, -2), (-1,))), end="")
    2 x 3 matrix, a column for each clause
     1  1 -1
     2 -2  x
    """
    size = _digits(formula) + 1
    blocks = _literal_blocks(formula, k, _CHARACTERS // (size + 1))
    texts = (
        "".join(" ".join(str(x or NO_LITERAL).rjust(size) for x in row) + "\n" for row in block)
        for block in blocks
    )
    return COLUMNS_HEADING.format(len(blocks[0]), len(formula)) + "\n" + "\n".join(texts)


def columns_latex(formula: Formula, k: int = 1) -> str:
    """The paper's matrix as LaTeX, with at least k rows."""
    arrays = [
        _array(rf"@{{}}c*{{{len(rows[0]) - 1}}}{{@{{\;}}c}}@{{}}", (map(_symbol, row) for row in rows))
        for rows in _literal_blocks(formula, k, int(_POINTS / (9 + 4 * _digits(formula))))
    ]
    return _latex(formula, arrays)


def _literal_blocks(formula: Formula, k: int, most: int) -> list[list[Clause]]:
    """The rows of blocks of about equal width. A 0 stands for a literal that a short clause lacks."""
    k = max(k, *map(len, formula))
    columns = [clause + (0,) * (k - len(clause)) for clause in formula]
    count = math.ceil(len(columns) / most)
    size = math.ceil(len(columns) / count)
    return [list(zip(*columns[at : at + size], strict=True)) for at in range(0, len(columns), size)]


def _digits(formula: Formula) -> int:
    return len(str(max(variables(formula), default=0)))


def _symbol(literal: int) -> str:
    if not literal:
        return r"\times"
    letter = r"\overline{x}" if literal < 0 else "x"
    return f"{letter}_{{{abs(literal)}}}"


def _array(columns: str, rows: Iterable[Iterable[str]]) -> str:
    body = " \\\\\n".join(map(" & ".join, rows))
    return f"$\\left(\\begin{{array}}{{{columns}}}\n{body}\n\\end{{array}}\\right)$"


def _latex(formula: Formula, arrays: list[str]) -> str:
    blocks = f", in {len(arrays)} blocks" if len(arrays) > 1 else ""
    heading = f"{LATEX_HEADING.format(len(formula))}{blocks}. Each column is a clause."
    return f"{heading}\n\\noindent\n" + "\n\\par\\medskip\\noindent\n".join(arrays) + "\n"
