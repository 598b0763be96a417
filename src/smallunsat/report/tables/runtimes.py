"""The tables of CPU time: the m by n grid, the hard-coded-row cases and the reduction profiles."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

from smallunsat.campaign.ledger.items import Item, row_items
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import variables
from smallunsat.formula.family import Family
from smallunsat.report.formats.table import Entry, Style, Table
from smallunsat.report.tables.data import cells_of, normalised_seconds
from smallunsat.report.tables.engines import compared_families, engine_tables
from smallunsat.report.tables.timing import (
    BUILT,
    BY_WHOLE,
    Clock,
    Timing,
    cpu_seconds,
    measured,
    name_engines,
    planned_timing,
    timing_of,
)
from smallunsat.theory.counting import fewest_clauses
from smallunsat.theory.reductions import Reduction

ALL_N = "all"
_LEGEND = (
    "A plain time means that no formula exists. "
    "t.o.: stopped, with its time and, if known, the share of its work done. ?: open. "
    "lemma: empty by other results. needless: a formula with no more clauses is known. "
    "to run: planned, though no bound waits for it. Blank: out of bounds. "
    "a / b: without / with blocked-clause detection."
)
_GRID_LEGEND = (
    f"{_LEGEND} {BUILT}: a formula came from elsewhere. "
    f"{BY_WHOLE}: settled by one search over all n, which is timed in the row '{ALL_N}'."
)
_MIXED = " Each time is that of the engine that got furthest, and the table of engines has them all."
_SUMMED = " *: the sum over sub-cases."


@dataclass(frozen=True)
class Grid:
    """The times of a family's cells.

    For each (m, n), the timings without and with blocked-clause detection, where there are any.

    `wholes` has the searches over all n, by m.
    """

    family: Family
    ms: range
    ns: range
    cells: dict[tuple[int, int], list[Timing]]
    wholes: dict[int, list[Timing]] = field(default_factory=dict)


def _unsolved_style(plan: CampaignPlan, item: Item) -> Style:
    """What is known of an item that was not solved itself."""
    if item.m < plan.ledger.lower(item.family).value or plan.ledger.lowers.item(item):
        return "lemma"
    return "needless" if item.m >= plan.ledger.upper(item.family).value else "pending"


def _unless_waiting(plan: CampaignPlan, timing: Timing, item: Item, parts: list[Item]) -> Timing:
    """Hides the timing of a case that a run will still take up, as it is not final."""
    is_waiting = any(each.case in plan.open_cases and plan.status(each.case) == "pending" for each in parts)
    if timing.style != "pending" and not (timing.style == "timeout" and is_waiting):
        return timing
    return Timing("pending" if _unsolved_style(plan, item) == "pending" else "planned")


def _comparable(timings: list[Timing]) -> list[Timing]:
    """Keeps the times without and with detection if they are one engine's, and else the better one."""
    if len({timing.engines for timing in timings if timing.engines}) < 2:
        return timings
    return [max(reversed(timings), key=lambda timing: timing.style in ("plain", "found"))]


def _entry(timings: list[Timing]) -> Entry:
    return Entry(" / ".join(timing.text for timing in timings), timings[-1].style if timings else "blank")


def grids(plan: CampaignPlan, clock: Clock = cpu_seconds) -> Iterator[Grid]:
    """The grid of each family that the config or the store has cases of."""
    by_family = {
        family: list(items) for family, items in groupby(plan.shown_items, key=lambda item: item.family)
    }
    for family in sorted({*plan.config.families, *(by_family.keys() & plan.families)}):
        yield _grid(plan, family, by_family.get(family, []), clock)


def _grid(plan: CampaignPlan, family: Family, items: list[Item], clock: Clock) -> Grid:
    searches = (search for search in plan.config.searches if search.family == family)
    asked = max((search.max_clauses for search in searches), default=0)
    last = max([int(min(asked, plan.ledger.upper(family).value)), *(item.m for item in items)])
    ms = range(fewest_clauses(family), last + 1)
    own: dict[tuple[int, int | None], list[Timing]] = {}
    for item in sorted(
        (item for item in items if not item.profile), key=lambda item: item.case.detect_blocked
    ):
        timing = timing_of([measured(plan.store[item.case])], clock)
        own.setdefault((item.m, item.n), []).append(_unless_waiting(plan, timing, item, [item]))
    cells = {
        (m, n): _comparable(own.get((m, n), [])) or [_untimed(plan, FormulaCase(family, m, n))]
        for m in ms
        for n in family.variable_counts(m)
    }
    ns = [n for _, n in cells]
    wholes = {m: timings for (m, n), timings in own.items() if n is None}
    name_engines([*cells.values(), *wholes.values()])
    return Grid(family, ms, range(min(ns, default=1), max(ns, default=0) + 1), cells, wholes)


def _untimed(plan: CampaignPlan, cell: FormulaCase) -> Timing:
    """What to show for a cell that had no search of its own."""
    whole = plan.store[replace(cell, n=None)]
    if whole.is_closed and cell.n in cells_of(Item.of(whole.case), whole):
        return Timing("found" if whole.witness else "plain", mark=BY_WHOLE)
    witness = plan.ledger.upper(cell.family).witness
    if witness and (len(witness), len(variables(witness))) == (cell.m, cell.n):
        return Timing("found", mark=BUILT)
    return Timing(_unsolved_style(plan, Item.of(cell)))


def runtime_tables(plan: CampaignPlan) -> Iterator[Table]:
    """All tables of times."""
    clocks: list[tuple[str, str, Clock]] = [
        ("", "CPU time", cpu_seconds),
        ("_normalised", "Normalised CPU time", normalised_seconds),
    ]
    compared = compared_families(plan)
    for suffix, what, clock in clocks:
        for grid in grids(plan, clock):
            rows = [[n, *(_entry(grid.cells.get((m, n), [])) for m in grid.ms)] for n in grid.ns]
            if grid.wholes:
                rows.append([ALL_N, *(_entry(grid.wholes.get(m, [])) for m in grid.ms)])
            columns = ["n", *(f"m={m}" for m in grid.ms)]
            name = f"runtime_{grid.family.slug}{suffix}"
            note = _GRID_LEGEND + (_MIXED if grid.family in compared else "")
            yield Table.of(name, f"{what} per cell of {grid.family}", columns, rows, note)
    items = plan.shown_items
    for family, group in groupby((item for item in items if item.split), key=lambda item: item.family):
        yield _rows_table(plan, family, list(group), _MIXED if family in compared else "")
    reduced = [item for item in items if item.reduction]
    is_mixed = any(item.family in compared for item in reduced)
    yield _profiles_table(plan, reduced, _MIXED if is_mixed else "")
    yield from engine_tables(plan)


def _both_ways(plan: CampaignPlan, items: list[Item]) -> list[Timing]:
    """A case's timings without and with detection. One that was split has the sum over its sub-cases."""
    timings = []
    for detect in sorted({item.case.detect_blocked for item in items}):
        group = [item for item in items if item.case.detect_blocked == detect]
        whole = group[0].parent() if group[0].is_finer else group[0]
        timings.append(_unless_waiting(plan, planned_timing(plan, whole), whole, group))
    return _comparable(timings)


def _rows_table(plan: CampaignPlan, family: Family, items: list[Item], remark: str) -> Table:
    """The table `rows_FAMILY`."""
    cells: dict[tuple[int, int], dict[str, list[Item]]] = {}
    for item in items:
        assert item.split and item.n
        cells.setdefault((item.m, item.n), {}).setdefault(item.split.label, []).append(item)
    labels = sorted({label for cell in cells.values() for label in cell})
    lines = {}
    for (m, n), cell in cells.items():
        others = (item for item in row_items(family, m, n) if item.profile not in cell)
        timings = {item.profile: [Timing(_unsolved_style(plan, item))] for item in others}
        timings |= {label: _both_ways(plan, group) for label, group in cell.items()}
        lines[m, n] = [timings.get(label, []) for label in labels]
    name_engines(each for line in lines.values() for each in line)
    rows = [[m, n, *map(_entry, line)] for (m, n), line in lines.items()]
    note = (
        f"The numbers in a heading are the degrees of the negations of a singular clause. {_LEGEND}{_SUMMED}"
    )
    return Table.of(
        f"rows_{family.slug}",
        f"CPU time per hard-coded case of {family}",
        ["m", "n", *labels],
        rows,
        note + remark,
    )


def overlap_word(reduction: Reduction, inapplicable: str) -> str:
    """A profile's entry under "overlap". The question needs a variable of degree 2."""
    if reduction.overlap:
        return "yes"
    return "no" if reduction.n2 else inapplicable


def _profiles_table(plan: CampaignPlan, items: list[Item], remark: str) -> Table:
    """The table `profiles`."""
    rows = []
    groups = groupby(items, key=lambda item: item.reduction)
    timed = [(reduction, _both_ways(plan, list(group))) for reduction, group in groups]
    name_engines(timings for _, timings in timed)
    for reduction, timings in timed:
        assert reduction
        case = reduction.case
        overlap = overlap_word(reduction, "n/a")
        given = [reduction.family.name, reduction.n, reduction.m, reduction.n2, reduction.n3, overlap]
        reduced = [case.n, case.m, len(case.family.stairway), case.surplus or 0, reduction.hard_coded]
        rows.append([*given, *reduced, _entry(timings), reduction.family.restrict_name])
    of_profile = ["family", "n", "m", "n2", "n3", "overlap"]
    of_case = ["n'", "m'", "2-clauses", "surplus", "hard-coded"]
    columns = [*of_profile, *of_case, "time", "restrict"]
    return Table.of("profiles", "CPU time per reduction profile", columns, rows, _LEGEND + remark)
