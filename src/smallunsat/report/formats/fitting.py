"""Lays a table out for the page of a plain `article`.

The file is `\\input` after the reader's preamble, where no package such as longtable or tabularx can be
loaded. So the layout is worked out here.

What is too wide gets smaller type and wrapped text, and then blocks of columns, each of which repeats the
columns that name a row. What is too long gets blocks of rows, each of which repeats the headings.
"""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from smallunsat.report.formats.typesetting import breakable, latex, line_count, pieces, width

# In points. The text of an article is 345 by 550, and a caption needs some of that.
_PAGE_WIDTH = 340.0
_PAGE_HEIGHT = 470.0
# In points at 10 pt: a column that is wider is prose, and may be wrapped down to the second width.
_PROSE = 130.0
_NARROWEST = 105.0
# More characters than this in a narrow column would be taller than a page.
_LONGEST_CELL = 360
_STRETCH = {"": 1.0, "textbf": 1.2, "textit": 1.15, "textsc": 1.45, "texttt": 1.5}
_SYMBOL = re.compile(r"[kmnpqs]'?(=\d+)?")
_SUBSTITUTES = {r"\toprule": r"\hline", r"\midrule": r"\hline", r"\bottomrule": r"\hline"}


class Cell(NamedTuple):
    """An entry of a LaTeX table. Its `command`, such as textbf, is applied to the text."""

    text: str
    command: str = ""


class _TypeSize(NamedTuple):
    """A size of type, with the room that it needs.

    `scale` is the width of a letter against 10 pt, and `gap` the space between two columns.
    """

    command: str
    scale: float
    leading: float
    gap: float


# The document's own type is reckoned so that it fits at 12 pt too.
_OWN = _TypeSize("", 1.07, 14.5, 12)
_SMALL = _TypeSize(r"\fontsize{9}{11}\selectfont\setlength{\tabcolsep}{4pt}", 0.93, 11, 8)
_SMALLER = _TypeSize(r"\fontsize{8}{10}\selectfont\setlength{\tabcolsep}{3pt}", 0.86, 10, 6)


class _Column:
    """A column with its `full` width, and the `least` to which it can be wrapped.

    Widths are in points at 10 pt. A long heading is wrapped before it widens a column.
    """

    def __init__(self, heading: str, cells: Sequence[Cell]) -> None:
        self.heading = heading
        self.cells = cells
        different = set(cells)
        self.is_long = any(len(cell.text) > _LONGEST_CELL for cell in different)
        widest = max((width(cell.text) * _STRETCH[cell.command] for cell in different), default=0.0)
        self.is_prose = widest > _PROSE
        words = max((width(piece) + 6 for word in pieces(heading) for piece in word), default=0.0)
        self.full = max(widest, width(heading) + (6 if _SYMBOL.fullmatch(heading) else 0))
        self.least = _NARROWEST if self.is_prose else max(widest, min(self.full, max(words, self.full / 3)))
        self.least = min(self.least, _PROSE)
        self.is_text = any(cell.text[:1].isalpha() for cell in different) and not any(
            cell.text[:1].isdigit() or cell.command for cell in different
        )


def fitted(headings: Sequence[str], rows: Sequence[Sequence[Cell]], keys: int = 1) -> str:
    """Returns a table as LaTeX that fits the page.

    One tabular if that fits a page. At least the first `keys` columns are needed to name a row.
    """
    columns = [_Column(heading, [row[at] for row in rows]) for at, heading in enumerate(headings)]
    if _spare_width(columns, _OWN, wrapped=False) >= 0 and (len(rows) + 2) * _OWN.leading <= _PAGE_HEIGHT:
        size = _OWN
        column_groups = [columns]
    elif _spare_width(columns, _SMALL) >= 0:
        size = _SMALL
        column_groups = [columns]
    else:
        size = _SMALLER
        column_groups = _column_groups(columns, keys)
    blocks = [block for group_of_columns in column_groups for block in _blocks(group_of_columns, size)]
    body = "\n\\par\\medskip\\noindent\n".join(blocks)
    substitutes = _SUBSTITUTES | ({r"\blacktriangle": r"\triangle"} if r"\blacktriangle" in body else {})
    lines = []
    if len(blocks) > 1:
        lines.append(f"% In {len(blocks)} blocks. A float holds one page, and running text any number.")
    lines.append(
        "".join([r"\begingroup", *(rf"\providecommand{{{a}}}{{{b}}}" for a, b in substitutes.items())])
    )
    return "%\n".join([*lines, rf"{size.command}\noindent", body, "\\endgroup\n"])


def _continued(row: Sequence[Cell]) -> Iterator[Sequence[Cell]]:
    """Splits a row with a very long text into several, between which a page may end."""
    if all(len(cell.text) <= _LONGEST_CELL for cell in row):
        yield row
        return
    parts = ([Cell(text, cell.command) for text in textwrap.wrap(cell.text, _LONGEST_CELL)] for cell in row)
    yield from zip_longest(*parts, fillvalue=Cell(""))


def _spare_width(columns: Sequence[_Column], size: _TypeSize, wrapped: bool = True) -> float:
    """How much of the page's width these columns leave over. It is negative if they do not fit."""
    room = (_PAGE_WIDTH - size.gap * (len(columns) - 1)) / size.scale
    return room - sum(each.least if wrapped else each.full for each in columns)


def _column_groups(columns: list[_Column], keys: int) -> list[list[_Column]]:
    """Splits the columns into groups that fit the page. Each starts with those that name a row."""
    if _spare_width(columns, _SMALLER) >= 0:
        return [columns]
    count = len(columns[0].cells)
    while keys < len(columns) and len({*zip(*(each.cells for each in columns[:keys]), strict=True)}) < count:
        keys += 1
    names = columns[:keys]
    rest = columns[keys:]
    if _spare_width(names, _SMALLER) < _PROSE + 2 * _SMALLER.gap:
        names = [_Column("row", [Cell(str(number + 1)) for number in range(count)])]
        rest = columns
    column_groups: list[list[_Column]] = []
    for is_prose in (False, True):
        group = [each for each in rest if each.is_prose == is_prose]
        for column in group:
            if column is group[0] or _spare_width([*column_groups[-1], column], _SMALLER) < 0:
                column_groups.append(list(names))
            column_groups[-1].append(column)
    return column_groups


def _widths(columns: list[_Column], size: _TypeSize) -> list[float]:
    """Returns the width of each column.

    Prose gets the spare room, in proportion to the root of its need.
    """
    if _spare_width(columns, size, wrapped=False) >= 0:
        return [each.full for each in columns]
    spare = _spare_width(columns, size)
    widths = {each: each.least for each in columns}
    prose = sorted((each for each in columns if each.is_prose), key=lambda each: each.full)
    for at, column in enumerate(prose):
        share = spare * column.full**0.5 / sum(each.full**0.5 for each in prose[at:])
        widths[column] = min(column.full, column.least + share)
        spare -= widths[column] - column.least
    return list(widths.values())


def _blocks(columns: list[_Column], size: _TypeSize) -> Iterator[str]:
    """Sets a group of columns as tabulars, each of which fits on a page."""
    widths = _widths(columns, size)
    sides = "".join("l" if not at or c.is_prose or c.is_text else "r" for at, c in enumerate(columns))

    def lines(by_column: Iterable[Sequence[Cell]], is_head: bool = False) -> Iterator[tuple[str, float]]:
        entries = []
        for cells, room, side in zip(by_column, widths, sides, strict=True):
            known = {cell: _entry(cell, room, side, size, is_head) for cell in set(cells)}
            entries.append(map(known.__getitem__, cells))
        for row in zip(*entries, strict=True):
            texts, heights = zip(*row, strict=True)
            yield " & ".join(texts) + r" \\", max(heights)

    ((head, head_height),) = lines(([Cell(each.heading)] for each in columns), is_head=True)
    blocks: list[list[str]] = [[]]
    used = head_height
    by_column = [each.cells for each in columns]
    if any(each.is_long for each in columns):
        rows = (part for row in zip(*by_column, strict=True) for part in _continued(row))
        by_column = list(zip(*rows, strict=True))
    for text, height in lines(by_column):
        if blocks[-1] and used + height > _PAGE_HEIGHT:
            blocks.append([])
            used = head_height
        blocks[-1].append(text)
        used += height
    for body in blocks:
        opening = rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}"
        yield "\n".join([opening, r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"])


def _entry(cell: Cell, room: float, side: str, size: _TypeSize, is_head: bool) -> tuple[str, float]:
    """Returns a cell's LaTeX and its height."""
    if is_head and _SYMBOL.fullmatch(cell.text):
        return f"${cell.text.replace('=', '{=}')}$", size.leading
    stretch = _STRETCH[cell.command]
    is_wrapped = width(cell.text) * stretch > room + 0.01
    text = breakable(cell.text) if is_wrapped else latex(cell.text)
    if cell.command:
        text = f"\\{cell.command}{{{text}}}"
    if not is_wrapped:
        return text, size.leading
    box = rf"\parbox[{'b' if is_head else 't'}]{{{room * size.scale:.1f}pt}}"
    ragged = r"\raggedright" if side == "l" else r"\raggedleft"
    below = "" if is_head else r"\vspace{3pt}"
    lines = line_count(cell.text, room / stretch)
    return rf"{box}{{{ragged}\strut {text}\strut{below}}}", lines * size.leading + 3
