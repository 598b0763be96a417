"""Figures cited from Zhang, Peitl and Szeider (SAT 2024), for comparison only. No bound uses them."""

import math
from collections.abc import Iterator
from itertools import groupby

from smallunsat.campaign.plan import Plan
from smallunsat.formula.family import Family
from smallunsat.report.runtime_tables import Grid
from smallunsat.report.size_tables import size_text
from smallunsat.report.table import Entry, Table
from smallunsat.units import format_duration, parse_duration

_INF = math.inf
# By s from 3, or by p and then q from 1; the last value holds for all larger bounds.
_SIZES: dict[tuple[int, ...], tuple[list[float], list[list[float]]]] = {
    (): ([_INF, 16, 11, 8], [[_INF, _INF, 22, 19, 16], [0, 20, 11, 10], [0, 0, 8]]),
    # An enforcer has one clause fewer.
    (2,): ([_INF, 6, 5], [[_INF, _INF, 8, 7, 6], [0, 11, 6], [0, 0, 6]]),
}
_INTERVALS: dict[Family, tuple[float, float]] = {
    Family(3, (1, 3), (1,)): (14, 15),
    Family(3, (1, 4), (1,)): (13, 13),
    Family(3, (1, 5), (1,)): (11, 11),
    Family(4, (5,)): (16, 235),
}
_TOTAL_TIMES = {"3,4": "3.4d", "3,1,3": "153d", "3,1,4": "1.2d", "3,2,2": "26d"}
# (3,4) with blocked-clause detection, by m and then n.
_CELL_TIMES = {
    8: {6: "0.6s", 7: "1.2s"},
    9: {7: "2.0s", 8: "5.9s"},
    10: {8: "10.4s", 9: "1m"},
    11: {9: "3m", 10: "7m"},
    12: {9: "4m", 10: "17m", 11: "1.6h"},
    13: {10: "1h", 11: "6h", 12: "42h"},
    14: {11: "27h"},
}


def cited_size(family: Family) -> tuple[float, float] | None:
    if family in _INTERVALS or family.k != 3 or family.stairway not in _SIZES:
        return _INTERVALS.get(family)
    by_s, by_pq = _SIZES[family.stairway]
    if len(family.bounds) == 1:
        size = by_s[min(max(family.total - 3, 0), len(by_s) - 1)]
    else:
        row = by_pq[min(family.rare, len(by_pq)) - 1]
        size = row[min(family.frequent, len(row)) - 1]
    return size, size


def sizes_beside_paper(plan: Plan) -> Table:
    rows = []
    for family in sorted(plan.config.families):
        if not (cited := cited_size(family)):
            continue
        ours = plan.ledger.lower(family).value, plan.ledger.upper(family).value
        if ours[1] < cited[0] or cited[1] < ours[0]:
            verdict = Entry("differs", "error")
        elif ours == cited:
            verdict = Entry("same")
        else:
            verdict = (
                Entry("sharper", "found")
                if ours[0] > cited[0] or ours[1] < cited[1]
                else Entry("open", "pending")
            )
        rows.append([family.name, family.stairway_name, size_text(*ours), size_text(*cited), verdict])
    note = "The paper's values are cited. With stairway (2), the smallest enforcer has one clause fewer."
    return Table.of(
        "paper_sizes",
        "Sizes beside the paper's",
        ["family", "stairway", "here", "paper", "verdict"],
        rows,
        note,
    )


def times_beside_paper(plan: Plan, grids: list[Grid]) -> Table:
    note = "The paper's times are cited, and were taken on other machines."
    columns = ["work", "here", "paper", "ratio"]
    rows = [
        [work, format_duration(seconds), cited, _two_digits(parse_duration(cited) / max(seconds, 0.001))]
        for work, seconds, cited in _times(plan, grids)
    ]
    return Table.of("paper_times", "CPU times beside the paper's", columns, rows, note)


def _two_digits(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,.10g}"


def _times(plan: Plan, grids: list[Grid]) -> Iterator[tuple[str, float, str]]:
    for family, items in groupby(plan.items, key=lambda item: item.family):
        is_settled = plan.ledger.lower(family).value == plan.ledger.upper(family).value
        if is_settled and not family.stairway and family.name in _TOTAL_TIMES:
            yield (
                f"{family}, all cases",
                sum(plan.store[i.case].cpu_seconds for i in items),
                _TOTAL_TIMES[family.name],
            )
    for grid in (grid for grid in grids if grid.family == Family(3, (4,))):
        for (m, n), (*_, timing) in grid.cells.items():
            if timing.kind == "plain" and not timing.mark and n in _CELL_TIMES.get(m, {}):
                yield f"{grid.family} m={m} n={n}", timing.seconds, _CELL_TIMES[m][n]
