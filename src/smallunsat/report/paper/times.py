"""The paper's tables of times. Each row becomes three: lift's, the SMS engine's, and the cited one."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import Family
from smallunsat.orchestrator.forecast.shares import share_words
from smallunsat.report.formats.table import latex_row
from smallunsat.report.formats.typesetting import latex
from smallunsat.report.paper import cited
from smallunsat.report.paper.cells import ENGINE_HEADINGS, Cells, TimedCase, plain, reduced, with_rows
from smallunsat.report.paper.layout import GAP, RULE, table, tabular
from smallunsat.report.tables.runtimes import overlap_word
from smallunsat.support.units import format_duration

_WITH_ROWS = (
    "with hard-coded rows, for exactly one singular clause and for at least two. Lift searches the whole "
    "cell for each case, and keeps the formulas that have those rows."
)


def plain_cells(plan: CampaignPlan) -> str:
    caption = (
        "Time per cell of $(3,4)$, with $m$ clauses and $n$ variables. "
        "Blocked-clause detection is off in the left column of each $m$, and on in the right. "
        "Lift has no such detection, so one time stands for both."
    )
    cells = plain(plan)
    blocks = (_grid(cells, ms, ["off", "on"]) for ms in (range(8, 13), range(13, 17)))
    return table("table:3-4-time", caption, *blocks, padding=4)


def rows_3_1_3(plan: CampaignPlan) -> str:
    caption = (
        f"Time per cell of $(3,1,3)$ {_WITH_ROWS} A marked time is a sum over sub-cases. "
        "Lift needs no such split, so one time stands for "
        r"all sub-cases. $\star$ splits by where the $\bar a_i$ and "
        r"$\bar b_i$ occur, which needs one singular clause, and $\blacktriangle$ by the $\bar y_i$, which "
        "needs two. The cited times and marks stand where the paper prints them, although by this "
        "definition, which is the paper's, each mark belongs to the other column."
    )
    cells = with_rows(plan, 3)
    blocks = (_grid(cells, ms, ["one", "two"]) for ms in (range(17, 20), range(20, 23)))
    return table("tab:time-3-1-3", caption, *blocks, padding=4)


def rows_3_1_4(plan: CampaignPlan) -> str:
    caption = (
        f"Time per cell of $(3,1,4)$ {_WITH_ROWS} "
        "$n_5^*$ counts the variables of degree 5 in the first singular clause."
    )
    grid = _grid(with_rows(plan, 4), range(17, 20), "0123", corner="$n_5^*$", lines=["one", "two"])
    return table("tab:time-3-1-4", caption, grid, padding=3)


def profiles(plan: CampaignPlan) -> str:
    caption = (
        "Time per reduction profile. A formula with $n_2$ variables of degree 2 and $n_3$ of degree 3 "
        r"reduces to one with $n'$ variables, $m'$ clauses, \#2-cl of width 2, and surplus $\mathcal S$. "
        r"In it, $\mathcal V$ variables of degree 3 are hard-coded. A $(3,2,2)$-formula has no such variable."
    )
    return table("table:3-4-cases", caption, *(_profiles_of(plan, family) for family in cited.PROFILE_TIMES))


def _profiles_of(plan: CampaignPlan, family: Family) -> str:
    """The tabular of one family's reduction profiles."""
    lines = []
    for each in (each for cell in reduced(plan, family).values() for each in cell):
        profile = each.item.reduction
        case = each.item.case
        assert profile
        overlap = overlap_word(profile, "--")
        line = {
            "$n$": profile.n,
            "$m$": profile.m,
            "$n_2$": profile.n2,
            "$n_3$": profile.n3,
            "overlap?": overlap,
        }
        line |= {"$n'$": case.n, "$m'$": case.m, r"\#2-cl": len(case.family.stairway)}
        line |= {r"$\mathcal S$": case.surplus or 0, r"$\mathcal V$": profile.hard_coded}
        if family.frequent < 3:
            del line["overlap?"], line[r"$\mathcal V$"]
        line |= {name: _ours(each, engine) for engine, name in ENGINE_HEADINGS.items()}
        lines.append(line | {r"\cited{cited}": _theirs(each.cited)})
    head = [latex_row([rf"\multicolumn{{{len(lines[0])}}}{{@{{}}l}}{{${family}$}}"]), latex_row(lines[0])]
    return tabular("c" * (len(lines[0]) - 3) + "rrr", head, [latex_row(line.values()) for line in lines])


def _ours(timed: TimedCase, engine: str) -> str:
    """One engine's time for a case, as LaTeX."""
    timing = timed.timings[engine]
    split = timed.item.split
    mark = ""
    if split and timing.mark:
        mark = cited.STAR if split.unique else cited.TRIANGLE
    time = latex(format_duration(timing.seconds) + mark)
    done = "" if timing.done is None else latex(share_words(timing.done))
    stopped = rf"\stopped{{{time}}}{{{done}}}"
    texts = {"plain": time, "found": rf"\found{{{time}}}", "timeout": stopped, "error": "failed"}
    return texts.get(timing.style, r"$\cdot$")


def _theirs(time: str) -> str:
    """A cited time, as LaTeX."""
    text = "--" if time == cited.NOT_GIVEN else latex(time.removesuffix(cited.FOUND))
    return rf"\textcolor{{blue!55}}{{{text}}}" if time.endswith(cited.FOUND) else rf"\cited{{{text}}}"


def _grid(
    cells: Cells, ms: range, columns: Sequence[str], corner: str = "", lines: Sequence[str] = ("",)
) -> str:
    """A tabular of times, in which each m has these columns and each n these lines."""
    width = len(columns)
    head = [
        latex_row(["", "", "", *(rf"\multicolumn{{{width}}}{{c}}{{$m = {m}$}}" for m in ms)]),
        "".join(rf"\cmidrule(l){{{4 + width * i}-{3 + width * (i + 1)}}}" for i in range(len(ms))),
        latex_row([corner, "", "", *[*columns] * len(ms)]),
    ]
    body: list[str] = []
    for n in sorted({n for m, n in cells if m in ms}):
        if body:
            body.append(RULE if len(lines) > 1 else GAP)
        for number, name in enumerate(lines):
            parts = [cells.get((m, n), [])[number * width :][:width] for m in ms]
            body += _lines_of([f"$n = {n}$" if number == 0 else "", name], parts, width)
    return tabular("lll" + "r" * width * len(ms), head, body)


def _lines_of(start: list[str], parts: list[list[TimedCase]], width: int) -> Iterator[str]:
    """The three rows for one line of the paper: one for each engine, and the cited one."""
    blank = [""] * width
    for engine, name in ENGINE_HEADINGS.items():
        yield latex_row(
            [*start, name, *(entry for part in parts for entry in _entries(part, engine) or blank)]
        )
        start = ["", ""]
    theirs = ([_theirs(each.cited) for each in part] or blank for part in parts)
    yield latex_row([*start, r"\cited{cited}", *(entry for part in theirs for entry in part)])


def _entries(part: list[TimedCase], engine: str) -> list[str]:
    """One engine's entries for a cell. A time that stands for several cases is set once, across them."""
    entries = []
    for _, (first, *others) in groupby(part, key=lambda each: each.searched_item(engine)):
        text = _ours(first, engine)
        entries.append(rf"\multicolumn{{{1 + len(others)}}}{{c}}{{{text}}}" if others else text)
    return entries
