"""The paper's tables of times. Each of its rows becomes two: ours, and below it the cited one."""

from collections.abc import Callable, Iterator, Sequence

from smallunsat.campaign.ledger.items import Item, reduction_items, row_items
from smallunsat.campaign.plan import Plan
from smallunsat.formula.case import Case
from smallunsat.formula.family import Family
from smallunsat.report import cited
from smallunsat.report.basic_method import ENGINE
from smallunsat.report.document.layout import GAP, RULE, table, tabular
from smallunsat.report.table import latex, row
from smallunsat.report.timing import item_timing, percent
from smallunsat.support.units import format_duration

Cell = tuple[int, int]
# Our entry and the cited one, for each case of a cell.
Pairs = list[tuple[str, str]]
_WITH_ROWS = "with hard-coded rows, for exactly one singular clause and for at least two."


def plain_cells(plan: Plan) -> str:
    def items(m: int, n: int) -> list[Item]:
        return [Item.of(Case(Family(3, (4,)), m, n, detect_blocked=detect)) for detect in (False, True)]

    cells = _pairs(plan, cited.TIMES_3_4, items)
    caption = (
        "Time per cell of $(3,4)$, with $m$ clauses and $n$ variables. "
        "Blocked-clause detection is off in the left column of each $m$, and on in the right."
    )
    blocks = (_grid(cells, ms, ["off", "on"]) for ms in (range(8, 13), range(13, 17)))
    return table("table:3-4-time", caption, *blocks, padding=4)


def rows_3_1_3(plan: Plan) -> str:
    cells = _pairs(plan, cited.TIMES_3_1_3, lambda m, n: row_items(Family(3, (1, 3)), m, n))
    caption = (
        f"Time per cell of $(3,1,3)$ {_WITH_ROWS} A marked time is a sum over sub-cases, each of which "
        r"counts equally in the closed share, begun or not. $\star$ splits by where the $\bar a_i$ and "
        r"$\bar b_i$ occur, which needs one singular clause, and $\blacktriangle$ by the $\bar y_i$, which "
        "needs two. The cited times and marks stand where the paper prints them, although by this "
        "definition, which is the paper's, each mark belongs to the other column."
    )
    blocks = (_grid(cells, ms, ["one", "two"]) for ms in (range(17, 20), range(20, 23)))
    return table("tab:time-3-1-3", caption, *blocks, padding=4)


def rows_3_1_4(plan: Plan) -> str:
    cells = _pairs(plan, cited.TIMES_3_1_4, lambda m, n: row_items(Family(3, (1, 4)), m, n))
    caption = (
        f"Time per cell of $(3,1,4)$ {_WITH_ROWS} "
        "$n_5^*$ counts the variables of degree 5 in the first singular clause."
    )
    grid = _grid(cells, range(17, 20), "0123", corner="$n_5^*$", lines=["one", "two"])
    return table("tab:time-3-1-4", caption, grid, padding=3)


def profiles(plan: Plan) -> str:
    caption = (
        "Time per reduction profile. A formula with $n_2$ variables of degree 2 and $n_3$ of degree 3 "
        r"reduces to one with $n'$ variables, $m'$ clauses, \#2-cl of width 2, and surplus $\mathcal S$. "
        r"In it, $\mathcal V$ variables of degree 3 are hard-coded. A $(3,2,2)$-formula has no such variable."
    )
    return table("table:3-4-cases", caption, *(_profiles_of(plan, family) for family in cited.PROFILE_TIMES))


def _profiles_of(plan: Plan, family: Family) -> str:
    lines = []
    for (m, n), times in cited.PROFILE_TIMES[family].items():
        for item, time in zip(reduction_items(family, m, n), times, strict=True):
            assert item.reduction
            profile, case = item.reduction, item.case
            overlap = "yes" if profile.overlap else "no" if profile.n2 else "--"
            line = {"$n$": n, "$m$": m, "$n_2$": profile.n2, "$n_3$": profile.n3, "overlap?": overlap}
            line |= {"$n'$": case.n, "$m'$": case.m, r"\#2-cl": len(case.family.stairway)}
            line |= {r"$\mathcal S$": case.surplus or 0, r"$\mathcal V$": profile.hard_coded}
            if family.frequent < 3:
                del line["overlap?"], line[r"$\mathcal V$"]
            lines.append(line | {"time": _ours(plan, item), r"\cited{cited}": _theirs(time)})
    head = [row([rf"\multicolumn{{{len(lines[0])}}}{{@{{}}l}}{{${family}$}}"]), row(lines[0])]
    return tabular("c" * (len(lines[0]) - 2) + "rr", head, [row(line.values()) for line in lines])


def _pairs(
    plan: Plan, times: dict[Cell, list[str]], items_of: Callable[[int, int], list[Item]]
) -> dict[Cell, Pairs]:
    split = {(item.split, item.m, item.n) for item in plan.items if item.is_finer}
    return {
        (m, n): [
            (_ours(plan, item, (item.split, m, n) in split), _theirs(time))
            for item, time in zip(items_of(m, n), cited_times, strict=True)
        ]
        for (m, n), cited_times in times.items()
    }


def _ours(plan: Plan, item: Item, is_split: bool = False) -> str:
    timing = item_timing(plan.store, item, is_split, ENGINE)
    mark = (cited.STAR if item.split.unique else cited.TRIANGLE) if item.split and timing.mark else ""
    time = latex(format_duration(timing.seconds) + mark)
    stopped = rf"\stopped{{{time}}}{{{latex(percent(timing.share))}}}"
    texts = {"plain": time, "found": rf"\found{{{time}}}", "timeout": stopped, "error": "failed"}
    return texts.get(timing.kind, r"$\cdot$")


def _theirs(time: str) -> str:
    text = "--" if time == cited.NOT_GIVEN else latex(time.removesuffix(cited.FOUND))
    return rf"\textcolor{{blue!55}}{{{text}}}" if time.endswith(cited.FOUND) else rf"\cited{{{text}}}"


def _grid(
    cells: dict[Cell, Pairs],
    ms: range,
    columns: Sequence[str],
    corner: str = "",
    lines: Sequence[str] = ("",),
) -> str:
    """Each m has these columns, and each n these lines."""
    width = len(columns)
    head = [
        row(["", "", *(rf"\multicolumn{{{width}}}{{c}}{{$m = {m}$}}" for m in ms)]),
        "".join(rf"\cmidrule(l){{{3 + width * i}-{2 + width * (i + 1)}}}" for i in range(len(ms))),
        row([corner, "", *[*columns] * len(ms)]),
    ]
    body: list[str] = []
    for n in sorted({n for m, n in cells if m in ms}):
        pairs = [cells.get((m, n), [("", "")] * width * len(lines)) for m in ms]
        body += [RULE if len(lines) > 1 else GAP] * bool(body)
        body += _lines_of(n, pairs, width, lines)
    return tabular("ll" + "r" * width * len(ms), head, body)


def _lines_of(n: int, cells: list[Pairs], width: int, lines: Sequence[str]) -> Iterator[str]:
    for number, name in enumerate(lines):
        ours, theirs = zip(*(pair for cell in cells for pair in cell[number * width :][:width]), strict=True)
        yield row([f"$n = {n}$" * (number == 0), name, *ours])
        yield row(["", r"\cited{cited}", *theirs])
