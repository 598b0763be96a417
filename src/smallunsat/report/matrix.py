"""A formula as a matrix: a row per variable, a column per clause, + or - where it occurs."""

from smallunsat.formula.cnf import Formula, variables


def matrix(formula: Formula) -> list[list[str]]:
    return [
        ["+" if x in clause else "-" if -x in clause else "" for clause in formula]
        for x in variables(formula)
    ]


def matrix_text(formula: Formula) -> str:
    """
    >>> print(matrix_text(((1, 2), (1, -2), (-1,))), end="")
    + + -
    + - .
    """
    return "".join(" ".join(sign or "." for sign in row) + "\n" for row in matrix(formula))


def matrix_latex(formula: Formula) -> str:
    rows = " \\\\\n".join(" & ".join(f"{{{sign}}}" for sign in row) for row in matrix(formula))
    return f"$\\left(\\begin{{array}}{{*{{{len(formula)}}}{{@{{\\,}}c}}}}\n{rows}\n\\end{{array}}\\right)$\n"
