"""The LaTeX around the entries. What comes in is LaTeX already."""

RULE = r"\midrule"
GAP = r"\addlinespace[3pt]"


def tabular(columns: str, head: list[str], body: list[str]) -> str:
    """A tabular with the rules of booktabs."""
    lines = [rf"\begin{{tabular}}[t]{{@{{}}{columns}@{{}}}}", r"\toprule", *head, RULE, *body]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def table(label: str, caption: str, *blocks: str, padding: int = 6) -> str:
    """A numbered table with its caption.

    The blocks go one below the other, and each shrinks if it is wider than the page.
    """
    lines = [r"\begin{table}[H]", rf"\centering\small\setlength{{\tabcolsep}}{{{padding}pt}}"]
    lines += [rf"\caption{{{caption}}}", rf"\label{{{label}}}"]
    lines.append("\n\\par\\bigskip\n".join(rf"\fitted{{{block}}}" for block in blocks))
    return "\n".join([*lines, r"\end{table}", ""])
