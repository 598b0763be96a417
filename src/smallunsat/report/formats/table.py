"""A table, and its forms as CSV, Markdown, LaTeX and plain text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import takewhile
from typing import Literal

from smallunsat.report.formats.fitting import Cell, fitted
from smallunsat.report.formats.typesetting import latex

# What an entry says of its case, which decides its type and its colour.
Style = Literal["plain", "found", "timeout", "lemma", "needless", "planned", "pending", "error", "blank"]

_LATEX_COMMANDS = {
    "found": "textbf",
    "timeout": "textit",
    "lemma": "textsc",
    "needless": "textsc",
    "error": "texttt",
}
# Any other heading only loses its underscores.
_HEADINGS = {
    "restrict": "restriction",
    "lower": "lower bound",
    "upper": "upper bound",
    "lower_reason": "reason for the lower bound",
    "upper_reason": "reason for the upper bound",
    "certified_lower": "certified bound",
    "cpu_seconds": "CPU seconds",
    "case_cpu_seconds": "CPU seconds of the search",
    "peak_megabytes": "peak MB",
    "detect_blocked": "blocked-clause detection",
    "is_share": "time is a share",
}
# A reason credits its sources itself.
_FOR_PROGRAMS = {"witness", "file", "solutions", "checker", "case", "lower_source", "upper_source"}
_NAMES_OF_A_ROW = {"family", "restriction", "stairway", "kind", "k", "p", "m", "n", "profile"}
_TRUTHS = {"true": "yes", "false": "no", "": ""}
_INFINITY = re.compile(r"^inf$|(?:(?<=\d,)|(?<=,inf,))inf\b|(?<=\b[spq]=)inf$")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]*\.?[0-9]+")
_MARKDOWN_MARKS = {"found": "**%s**", "timeout": "*%s*"}


@dataclass(frozen=True)
class Entry:
    """One entry of a table. In the report, it leads to the file that its `link` names."""

    text: str = ""
    style: Style = "plain"
    link: str = ""


@dataclass(frozen=True)
class Table:
    """A table that can be written in each format. `name` is that of its files, and `note` its legend.

    The headings and entries of `users_columns` are a user's own text, and are shown as they are.
    """

    name: str
    title: str
    columns: list[str]
    rows: list[list[Entry]]
    note: str = ""
    users_columns: frozenset[str] = frozenset()

    @classmethod
    def of(
        cls, name: str, title: str, columns: Sequence[str], rows: Iterable[Iterable[object]], note: str = ""
    ) -> "Table":
        """Makes a table of any values. Those that are no `Entry` become plain text."""
        entries = [[each if isinstance(each, Entry) else _plain(str(each)) for each in row] for row in rows]
        return cls(name, title, list(columns), entries, note)

    def with_users_text(self, columns: Iterable[str]) -> "Table":
        return replace(self, users_columns=frozenset(columns))

    def for_reading(self) -> "Table":
        """Moves the column `restrict` beside the family, or drops it if it is unused. Files have it last."""
        if "restrict" not in self.columns or "restrict" in self.users_columns:
            return self
        at = self.columns.index("restrict")
        order = [index for index in range(len(self.columns)) if index != at]
        if any(row[at].text for row in self.rows):
            order.insert(self.columns.index("family") + 1, at)
        rows = [[row[index] for index in order] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in order], rows=rows)

    def for_print(self) -> "Table":
        """The table for a page: with words and symbols, and without paths, fingerprints and unused
        columns.
        """
        shown = self.for_reading()
        headings = []
        columns = []
        for at, name in enumerate(shown.columns):
            entries = [row[at] for row in shown.rows]
            if name in self.users_columns:
                headings.append(name)
                columns.append(entries)
            elif not _is_left_out(name, at, entries):
                headings.append(_HEADINGS.get(name) or with_symbols(name.replace("_", " ")))
                columns.append(_in_print(name, entries))
        return replace(self, columns=headings, rows=list(map(list, zip(*columns, strict=True))))

    def csv(self) -> str:
        output = io.StringIO()
        writer = csv.writer(output, lineterminator="\n")
        writer.writerow(self.columns)
        writer.writerows([_safe_for_spreadsheet(entry.text) for entry in row] for row in self.rows)
        return output.getvalue()

    def markdown(self) -> str:
        def line(texts: Iterable[str]) -> str:
            return f"| {' | '.join(texts)} |"

        body = [
            line(_MARKDOWN_MARKS.get(e.style, "%s") % markdown_text(e.text) for e in row) for row in self.rows
        ]
        head = [line(map(markdown_text, self.columns)), line("---" for _ in self.columns)]
        lines = [f"**{markdown_text(self.title)}**", "", *head, *body, "", markdown_text(self.note)]
        return "\n".join(lines).rstrip() + "\n"

    def latex(self) -> str:
        """The table as LaTeX for the reader's own document, with the title and the legend as comments."""
        shown = self.for_print()
        rows = [[_cell(e.text, _LATEX_COMMANDS.get(e.style, "")) for e in each] for each in shown.rows]
        keys = len(list(takewhile(_NAMES_OF_A_ROW.__contains__, shown.columns)))
        comments = "".join(f"% {text}\n" for text in map(latex, (self.title, self.note)) if text)
        return comments + fitted(shown.columns, rows, max(keys, 1))

    def text(self) -> str:
        """The table for a terminal, in aligned columns."""
        shown = self.for_reading()
        lines = [shown.columns, *([entry.text for entry in row] for row in shown.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


# A long table has few different entries.
_plain = lru_cache(4096)(Entry)
_cell = lru_cache(4096)(Cell)


def _is_left_out(name: str, at: int, entries: list[Entry]) -> bool:
    """Whether print drops a column. A blank in a grid says something, so its column stays."""
    is_unused = bool(entries) and not any(entry.text or entry.style != "plain" for entry in entries)
    return at > 0 and (is_unused or name in _FOR_PROGRAMS)


def _in_print(name: str, entries: list[Entry]) -> list[Entry]:
    """A column's entries as print shows them."""
    texts = {entry.text for entry in entries}
    shown = _TRUTHS if texts <= _TRUTHS.keys() else {text: with_symbols(text) for text in texts}
    if name in ("family", "stairway"):
        shown = {text: text and f"({each})" for text, each in shown.items()}
    return [
        each if shown[each.text] == each.text else replace(each, text=shown[each.text]) for each in entries
    ]


def with_symbols(text: str) -> str:
    """Puts ∞ and ≤ in the place of their ASCII forms.

    >>> with_symbols("(3,inf,inf) with s <= k, from www.inf.ethz.ch")
    '(3,∞,∞) with s ≤ k, from www.inf.ethz.ch'
    """
    return _INFINITY.sub("∞", text).replace(" <= ", " ≤ ")


def latex_row(entries: Iterable[object]) -> str:
    """A row of a tabular, from entries that are LaTeX already."""
    return " & ".join(map(str, entries)) + r" \\"


@lru_cache(maxsize=4096)
def markdown_text(text: str) -> str:
    """Escapes a text for one line of Markdown."""
    return re.sub(r"([\\`*_|<>\[\]&~$])", r"\\\1", " ".join(text.split()))


def _safe_for_spreadsheet(text: str) -> str:
    """Quotes a text that a spreadsheet would run as a formula. A number with a sign is none."""
    is_formula = text.startswith(("=", "+", "-", "@", "\t", "\r")) and not _SIGNED_NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
