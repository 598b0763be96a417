"""The tables of CPU time: the m by n grid, the hard-coded-row cases and the reduction profiles."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

from smallunsat.campaign.plan import Plan
from smallunsat.campaign.plan.methods import Item
from smallunsat.campaign.store.progress import Progress
from smallunsat.formula.cnf import variables
from smallunsat.formula.family import Family
from smallunsat.report.data_tables import cells_of, normalised_seconds, shown_items
from smallunsat.report.table import Entry, Kind, Table
from smallunsat.theory.counting import fewest_clauses
from smallunsat.units import format_duration

_LEGEND = (
    "A plain time means that no formula exists. t.o.: out of budget. ?: open. lemma: settled without "
    "this case. Blank: out of bounds. a / b: without / with blocked-clause detection."
)
_SHARED = " †: an equal share of one search over all n. known: a formula came from elsewhere."
_BUILT = "known"
_SUMMED = " *: the sum over sub-cases."
_WORDS = {"error": "error", "timeout": "t.o.", "pending": "?"}
Clock = Callable[[Progress], float]


@dataclass(frozen=True)
class Timing:
    kind: Kind
    seconds: float = 0.0
    mark: str = ""

    @property
    def text(self) -> str:
        if self.mark == _BUILT:
            return _BUILT
        if self.kind in ("plain", "found"):
            return format_duration(self.seconds) + self.mark + " found" * (self.kind == "found")
        return {**_WORDS, "lemma": "lemma"}.get(self.kind, "")


@dataclass(frozen=True)
class Grid:
    """For each (m, n), the timings without and with blocked-clause detection, where there are any."""

    family: Family
    ms: range
    ns: range
    cells: dict[tuple[int, int], list[Timing]]


def _timing(plan: Plan, items: list[Item], clock: Clock, mark: str = "", sharers: int = 1) -> Timing:
    progresses = [plan.store[item.case] for item in items]
    statuses = {plan.status(item.case) for item in items}
    order: tuple[Kind, ...] = ("found", "error", "timeout", "pending")
    kind: Kind = next((kind for kind in order if kind in statuses), "plain")
    return Timing(kind, sum(map(clock, progresses)) / sharers, mark)


def _entry(timings: list[Timing]) -> Entry:
    return (
        Entry(" / ".join(timing.text for timing in timings), timings[-1].kind)
        if timings
        else Entry(kind="blank")
    )


def _raw(progress: Progress) -> float:
    return progress.cpu_seconds


def grids(plan: Plan, clock: Clock = _raw) -> Iterator[Grid]:
    by_family = {
        family: list(items) for family, items in groupby(shown_items(plan), key=lambda item: item.family)
    }
    for family in sorted(plan.config.families):
        items = by_family.get(family, [])
        lower, upper = plan.ledger.lower(family).value, plan.ledger.upper(family).value
        asked = max(search.max_clauses for search in plan.config.searches if search.family == family)
        ms = range(fewest_clauses(family), max([int(min(asked, upper)), *(item.m for item in items)]) + 1)
        own: dict[tuple[int, int], dict[bool, Timing]] = {}
        # A cell's own case takes the place of its share in a search over all n.
        for item in sorted((item for item in items if not item.profile), key=lambda item: item.n is not None):
            ns = cells_of(item, plan.store[item.case])
            timing = _timing(plan, [item], clock, "†" * (len(ns) > 1), len(ns))
            for n in ns:
                own.setdefault((item.m, n), {})[item.case.detect_blocked] = timing
        cells = {}
        for m, n in ((size, n) for size in ms for n in family.variable_counts(size)):
            is_settled = m < lower or plan.ledger.lowers.cell(family, m, n)
            timings = [timing for _, timing in sorted(own.get((m, n), {}).items())]
            cells[m, n] = timings or [Timing("lemma" if is_settled else "pending")]
        if witness := plan.ledger.upper(family).witness:
            cell = len(witness), len(variables(witness))
            if cell in cells and cell not in own:
                cells[cell] = [Timing("found", mark=_BUILT)]
        ns_used = [n for _, n in cells]
        yield Grid(family, ms, range(min(ns_used, default=1), max(ns_used, default=0) + 1), cells)


def runtime_tables(plan: Plan) -> Iterator[Table]:
    clocks: list[tuple[str, str, Clock]] = [
        ("", "CPU time", _raw),
        ("_normalised", "Normalised CPU time", normalised_seconds),
    ]
    for suffix, what, clock in clocks:
        for grid in grids(plan, clock):
            rows = [[n, *(_entry(grid.cells.get((m, n), [])) for m in grid.ms)] for n in grid.ns]
            columns, name = ["n", *(f"m={m}" for m in grid.ms)], f"runtime_{grid.family.slug}{suffix}"
            yield Table.of(name, f"{what} per cell of {grid.family}", columns, rows, _LEGEND + _SHARED)
    items = shown_items(plan)
    for family, group in groupby((item for item in items if item.split), key=lambda item: item.family):
        yield _rows_table(plan, family, list(group))
    yield _profiles_table(plan, [item for item in items if item.reduction])


def _both_ways(plan: Plan, items: list[Item]) -> Entry:
    """A case, or if it was split up, the sum over its sub-cases."""
    timings = []
    for detect in sorted({item.case.detect_blocked for item in items}):
        group = [item for item in items if item.case.detect_blocked == detect]
        whole, finer = [i for i in group if not i.is_finer], [i for i in group if i.is_finer]
        is_split = finer and not any(plan.store[item.case].is_closed for item in whole)
        timing = _timing(plan, finer, _raw, "*") if is_split else _timing(plan, whole, _raw)
        # The store may hold only some of the sub-cases.
        if is_split and timing.kind == "plain" and not plan.ledger.lowers.item(finer[0].parent()):
            timing = Timing("pending")
        timings.append(timing)
    return _entry(timings)


def _rows_table(plan: Plan, family: Family, items: list[Item]) -> Table:
    cells: dict[tuple[int, int | None], dict[str, list[Item]]] = {}
    for item in items:
        assert item.split
        cells.setdefault((item.m, item.n), {}).setdefault(item.split.label, []).append(item)
    labels = sorted({label for cell in cells.values() for label in cell})
    rows = [
        [m, n, *(_both_ways(plan, cell.get(label, [])) for label in labels)] for (m, n), cell in cells.items()
    ]
    note = (
        f"The numbers in a heading are the degrees of the negations of a singular clause. {_LEGEND}{_SUMMED}"
    )
    return Table.of(
        f"rows_{family.slug}", f"CPU time per hard-coded case of {family}", ["m", "n", *labels], rows, note
    )


def _profiles_table(plan: Plan, items: list[Item]) -> Table:
    rows = []
    for reduction, group in groupby(items, key=lambda item: item.reduction):
        assert reduction
        case, overlap = reduction.case, "yes" if reduction.overlap else "no" if reduction.n2 else "n/a"
        given = [reduction.family.name, reduction.n, reduction.m, reduction.n2, reduction.n3, overlap]
        reduced = [case.n, case.m, len(case.family.stairway), case.surplus or 0, reduction.hard_coded]
        rows.append([*given, *reduced, _both_ways(plan, list(group))])
    columns = [
        "family",
        "n",
        "m",
        "n2",
        "n3",
        "overlap",
        "n'",
        "m'",
        "2-clauses",
        "surplus",
        "hard-coded",
        "time",
    ]
    return Table.of("profiles", "CPU time per reduction profile", columns, rows, _LEGEND)
