"""A table, and its forms as CSV, Markdown, LaTeX and plain text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

Kind = Literal["plain", "found", "timeout", "lemma", "needless", "planned", "pending", "error", "blank"]

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "∞": r"$\infty$",
    "μ": r"$\mu$",
    "≥": r"$\geq$",
    "†": r"$^\dagger$",
    "★": r"$^\star$",
    "▲": r"$^\blacktriangle$",
}
_LATEX_STYLES = {
    "found": r"\textbf{%s}",
    "timeout": r"\textit{%s}",
    "lemma": r"\textsc{%s}",
    "needless": r"\textsc{%s}",
    "error": r"\texttt{%s}",
}
_MARKDOWN_STYLES = {"found": "**%s**", "timeout": "*%s*"}


@dataclass(frozen=True)
class Entry:
    text: str = ""
    kind: Kind = "plain"


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: list[str]
    rows: list[list[Entry]]
    note: str = ""

    @classmethod
    def of(
        cls, name: str, title: str, columns: Sequence[str], rows: Iterable[Iterable[object]], note: str = ""
    ) -> "Table":
        entries = [[each if isinstance(each, Entry) else Entry(str(each)) for each in row] for row in rows]
        return cls(name, title, list(columns), entries, note)

    def for_reading(self) -> "Table":
        """Files have the column `restrict` last. A reader gets it beside the family, if it is used."""
        if "restrict" not in self.columns:
            return self
        at = self.columns.index("restrict")
        order = [index for index in range(len(self.columns)) if index != at]
        if any(row[at].text for row in self.rows):
            order.insert(self.columns.index("family") + 1, at)
        rows = [[row[index] for index in order] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in order], rows=rows)

    def csv(self) -> str:
        output = io.StringIO()
        writer = csv.writer(output, lineterminator="\n")
        writer.writerow(self.columns)
        writer.writerows([_inert(entry.text) for entry in row] for row in self.rows)
        return output.getvalue()

    def markdown(self) -> str:
        def line(texts: Iterable[str]) -> str:
            return f"| {' | '.join(texts)} |"

        body = [
            line(_MARKDOWN_STYLES.get(e.kind, "%s") % markdown_text(e.text) for e in row) for row in self.rows
        ]
        head = [line(map(markdown_text, self.columns)), line("---" for _ in self.columns)]
        lines = [f"**{markdown_text(self.title)}**", "", *head, *body, "", markdown_text(self.note)]
        return "\n".join(lines).rstrip() + "\n"

    def latex(self) -> str:
        """A tabular for the booktabs package, to go inside a table of the reader's own."""
        head = row(map(latex, self.columns))
        body = [row(_LATEX_STYLES.get(e.kind, "%s") % latex(e.text) for e in each) for each in self.rows]
        lines = [f"% {text}" for text in map(latex, (self.title, self.note)) if text]
        lines += [rf"\begin{{tabular}}{{l{'r' * (len(self.columns) - 1)}}}", r"\toprule"]
        return "\n".join([*lines, head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]) + "\n"

    def text(self) -> str:
        shown = self.for_reading()
        lines = [shown.columns, *([entry.text for entry in row] for row in shown.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def latex(text: str) -> str:
    r"""
    >>> print(latex("a_b 5% ∞ \\x"))
    a\_b 5\% $\infty$ \textbackslash{}x
    """
    return "".join(_LATEX.get(c) or (c if c.isascii() else "?") for c in " ".join(text.split()))


def row(entries: Iterable[object]) -> str:
    """Of a tabular. The entries are LaTeX already."""
    return " & ".join(map(str, entries)) + r" \\"


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]&])", r"\\\1", " ".join(text.split()))


def _inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
