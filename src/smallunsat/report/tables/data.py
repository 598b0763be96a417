"""bounds.csv and cases.csv: the tables for programs. Columns may be added, never renamed."""

import math
from collections.abc import Iterable, Iterator

from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.cnf import variables
from smallunsat.orchestrator.forecast.shares import done_share
from smallunsat.report.formats.table import Table
from smallunsat.report.witness_files import WitnessFile, case_witness, family_witness
from smallunsat.store.progress import Progress
from smallunsat.store.records import normalised

BOUNDS_COLUMNS = (
    *("family", "stairway", "lower", "upper", "lower_reason", "upper_reason"),
    *("witness", "certified", "certified_lower", "checker", "lower_source", "upper_source", "restrict"),
)
CASES_COLUMNS = (
    *("family", "stairway", "m", "n", "profile", "status", "cpu_seconds", "attempts", "closed_share"),
    *("normalised_seconds", "wall_seconds", "peak_megabytes", "engine", "detect_blocked", "hosts"),
    *("case", "cells", "witness", "failure", "is_share", "case_cpu_seconds", "searched", "done_share"),
    "restrict",
)
_FURTHER_COLUMNS = (
    *("family", "stairway", "kind", "m", "n", "status", "cpu_seconds", "attempts", "formulas", "case"),
    "restrict",
)
# A value of a row. NaN stands for a number that is not known, and None for a witness that there is not.
Value = str | bool | int | float | WitnessFile | None


def path_in(plan: CampaignPlan, name: str) -> str:
    """How a table names a file of the results: from the working folder, and with no path of the machine."""
    results = plan.config.results
    return f"{results.name if results.is_absolute() else results.as_posix()}/{name}"


def bounds_rows(plan: CampaignPlan) -> Iterator[list[Value]]:
    """The values of bounds.csv, with a row for each family."""
    ledger = plan.ledger
    for family in plan.families:
        bounds = ledger.lower(family), ledger.upper(family)
        yield [
            family.name,
            family.stairway_name,
            *(bound.value if bound.value == math.inf else int(bound.value) for bound in bounds),
            *(str(bound.reason) for bound in bounds),
            family_witness(plan, family),
            ledger.is_certified(family),
            ledger.certified_lower(family) or math.nan,
            ledger.certified_by(family),
            *("; ".join(bound.reason.credits) for bound in bounds),
            family.restrict_name,
        ]


def bounds_table(plan: CampaignPlan) -> Table:
    rows = _as_text(plan, bounds_rows(plan))
    return Table.of("bounds", "Bounds on the number of clauses", BOUNDS_COLUMNS, rows)


def _as_text(plan: CampaignPlan, rows: Iterable[list[Value]]) -> Iterator[Iterable[str]]:
    """Turns the values of rows into the text of their entries."""

    def text(value: Value) -> str:
        match value:
            case None:
                return ""
            case WitnessFile():
                return path_in(plan, value.name)
            case bool():
                return str(value).lower()
            case float():
                return "" if math.isnan(value) else f"{value:.4f}"
        return str(value)

    return (map(text, row) for row in rows)


def cells_of(item: Item, progress: Progress) -> list[int]:
    """The n that an item speaks of. One case for all n refutes every cell, but finds a formula in one."""
    if item.n is not None:
        return [item.n]
    return [len(variables(progress.witness))] if progress.witness else list(item.case.variable_counts)


def normalised_seconds(progress: Progress) -> float:
    """A case's CPU time, scaled by the measured speed of each host."""
    return sum((normalised(attempt.cpu_seconds, attempt.host) for attempt in progress.attempts), 0.0)


def cases_rows(plan: CampaignPlan) -> Iterator[list[Value]]:
    """The values of cases.csv, with a row for each cell or profile."""
    return (row for item in plan.shown_items for row in _case_rows(plan, item))


def cases_table(plan: CampaignPlan) -> Table:
    rows = _as_text(plan, cases_rows(plan))
    note = "With is_share, the times are an equal share of one search, which took case_cpu_seconds."
    return Table.of("cases", "Cases", CASES_COLUMNS, rows, note)


def further_cases_table(plan: CampaignPlan) -> Table:
    """The table of the cases that are not about a cell."""
    rows = []
    for case in (item.case for item in plan.further_items):
        progress = plan.store[case]
        asked = case.family.name, case.family.stairway_name, case.kind, case.m or "", case.n or ""
        done = f"{progress.cpu_seconds:.4f}", len(progress.attempts), len(progress.finds)
        rows.append([*asked, plan.status(case), *done, case.id, case.family.restrict_name])
    return Table.of(
        "further_cases", "Catalogues, constructions and certificates as cases", _FURTHER_COLUMNS, rows
    )


def _case_rows(plan: CampaignPlan, item: Item) -> Iterator[list[Value]]:
    """A row for each cell that an item speaks of. They share its times equally."""
    progress = plan.store[item.case]
    attempts = progress.attempts
    cells = cells_of(item, progress)
    engines = sorted({attempt.engine for attempt in attempts}) or [plan.open_cases[item.case]]
    done = done_share(progress, plan.tree(item.case))
    for n in cells:
        yield [
            *(item.family.name, item.family.stairway_name, item.m, n, item.profile),
            plan.status(item.case),
            progress.cpu_seconds / len(cells),
            len(attempts),
            float(progress.closed_share if progress.is_closed else min(progress.closed_share, 0.9999)),
            normalised_seconds(progress) / len(cells),
            sum(attempt.wall_seconds for attempt in attempts) / len(cells),
            max((attempt.peak_megabytes for attempt in attempts), default=0),
            " ".join(engines),
            item.case.detect_blocked,
            " ".join(sorted({attempt.host.name for attempt in attempts} - {""})),
            item.case.id,
            len(cells),
            case_witness(progress),
            progress.failure.cause if progress.failure else "",
            len(cells) > 1,
            float(progress.cpu_seconds),
            "all n" if item.n is None else "one n",
            math.nan if done is None else float(done),
            item.family.restrict_name,
        ]
