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

Kind = Literal["plain", "found", "timeout", "lemma", "needless", "planned", "pending", "error", "blank"]

_LATEX_STYLES = {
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
_FOR_PROGRAMS = {"witness", "file", "checker", "case", "lower_source", "upper_source"}
_NAMES_OF_A_ROW = {"family", "restriction", "stairway", "kind", "k", "p", "m", "n", "profile"}
_TRUTHS = {"true": "yes", "false": "no", "": ""}
_INFINITY = re.compile(r"^inf$|(?:(?<=\d,)|(?<=,inf,))inf\b|(?<=\b[spq]=)inf$")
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
        entries = [[each if isinstance(each, Entry) else _plain(str(each)) for each in row] for row in rows]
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

    def for_print(self) -> "Table":
        """With words and symbols for a reader, and without paths, fingerprints and unused columns."""
        shown = self.for_reading()
        columns = {
            at: _in_print(name, [row[at] for row in shown.rows])
            for at, name in enumerate(shown.columns)
            if not _is_left_out(name, at, [row[at] for row in shown.rows])
        }
        names = (shown.columns[at] for at in columns)
        headings = [_HEADINGS.get(name) or with_symbols(name.replace("_", " ")) for name in names]
        return replace(self, columns=headings, rows=list(map(list, zip(*columns.values(), strict=True))))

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
        """To go inside a document of the reader's own, with the title and the legend as comments."""
        shown = self.for_print()
        rows = [[_cell(e.text, _LATEX_STYLES.get(e.kind, "")) for e in each] for each in shown.rows]
        keys = len(list(takewhile(_NAMES_OF_A_ROW.__contains__, shown.columns)))
        comments = "".join(f"% {text}\n" for text in map(latex, (self.title, self.note)) if text)
        return comments + fitted(shown.columns, rows, max(keys, 1))

    def text(self) -> str:
        shown = self.for_reading()
        lines = [shown.columns, *([entry.text for entry in row] for row in shown.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


# A long table has few different entries.
_plain, _cell = lru_cache(4096)(Entry), lru_cache(4096)(Cell)


def _is_left_out(name: str, at: int, entries: list[Entry]) -> bool:
    """A blank in a grid says something, so its column stays."""
    is_unused = bool(entries) and not any(entry.text or entry.kind != "plain" for entry in entries)
    return at > 0 and (is_unused or name in _FOR_PROGRAMS)


def _in_print(name: str, entries: list[Entry]) -> list[Entry]:
    texts = {entry.text for entry in entries}
    shown = _TRUTHS if texts <= _TRUTHS.keys() else {text: with_symbols(text) for text in texts}
    if name in ("family", "stairway"):
        shown = {text: text and f"({each})" for text, each in shown.items()}
    return [each if shown[each.text] == each.text else Entry(shown[each.text], each.kind) for each in entries]


def with_symbols(text: str) -> str:
    """
    >>> with_symbols("(3,inf,inf) with s <= k, from www.inf.ethz.ch")
    '(3,∞,∞) with s ≤ k, from www.inf.ethz.ch'
    """
    return _INFINITY.sub("∞", text).replace(" <= ", " ≤ ")


def row(entries: Iterable[object]) -> str:
    """Of a tabular. The entries are LaTeX already."""
    return " & ".join(map(str, entries)) + r" \\"


@lru_cache(maxsize=4096)
def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]&])", r"\\\1", " ".join(text.split()))


def _inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
