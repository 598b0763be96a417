"""bounds.csv and cases.csv: the tables for programs. Columns may be added, never renamed."""

from collections.abc import Iterator

from smallunsat.campaign.estimate.shares import done_share
from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.store.progress import Progress
from smallunsat.campaign.store.records import normalised
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import variables
from smallunsat.formula.family import Family
from smallunsat.report.table import Table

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


def witness_name(family: Family) -> str:
    return f"witnesses/{family.slug}"


def case_witness_name(case: Case) -> str:
    return f"witnesses/{case.family.slug}_m{case.m}_{case.id[:8]}"


def path_in(plan: Plan, name: str) -> str:
    """How a table names a file of the results: from the working folder, and with no path of the machine."""
    results = plan.config.results
    return f"{results.name if results.is_absolute() else results.as_posix()}/{name}"


def bounds_table(plan: Plan) -> Table:
    rows = []
    for family in plan.config.families:
        lower, upper = plan.ledger.lower(family), plan.ledger.upper(family)
        witness = path_in(plan, f"{witness_name(family)}.cnf") if upper.witness else ""
        certified = str(plan.ledger.is_certified(family)).lower(), plan.ledger.certified_lower(family) or ""
        bounds = lower, upper, lower.reason, upper.reason
        rows.append(
            [
                family.name,
                family.stairway_name,
                *bounds,
                witness,
                *certified,
                plan.ledger.certified_by(family),
                *("; ".join(bound.reason.credits) for bound in (lower, upper)),
                family.restrict_name,
            ]
        )
    return Table.of("bounds", "Bounds on the number of clauses", BOUNDS_COLUMNS, rows)


def cells_of(item: Item, progress: Progress) -> list[int]:
    """The n that an item speaks of. One case for all n refutes every cell, but finds a formula in one."""
    if item.n is not None:
        return [item.n]
    return [len(variables(progress.witness))] if progress.witness else list(item.case.variable_counts)


def normalised_seconds(progress: Progress) -> float:
    return sum(normalised(attempt.cpu_seconds, attempt.host) for attempt in progress.attempts)


def cases_table(plan: Plan) -> Table:
    rows = (row for item in plan.shown_items for row in _case_rows(plan, item))
    note = "With is_share, the times are an equal share of one search, which took case_cpu_seconds."
    return Table.of("cases", "Cases", CASES_COLUMNS, rows, note)


def further_cases_table(plan: Plan) -> Table:
    """Apart from `cases`, each line of which is about a cell."""
    rows = []
    for case in (item.case for item in plan.further_items):
        progress = plan.store[case]
        asked = case.family.name, case.family.stairway_name, case.kind, case.m or "", case.n or ""
        done = f"{progress.cpu_seconds:.4f}", len(progress.attempts), len(progress.finds)
        rows.append([*asked, plan.status(case), *done, case.id, case.family.restrict_name])
    return Table.of(
        "further_cases", "Catalogues, constructions and certificates as cases", _FURTHER_COLUMNS, rows
    )


def _case_rows(plan: Plan, item: Item) -> Iterator[list[object]]:
    progress = plan.store[item.case]
    attempts, cells = progress.attempts, cells_of(item, progress)
    engines = sorted({attempt.engine for attempt in attempts}) or [plan.open_cases[item.case]]
    done = done_share(progress, plan.tree(item.case))
    for n in cells:
        yield [
            *(item.family.name, item.family.stairway_name, item.m, n, item.profile),
            plan.status(item.case),
            f"{progress.cpu_seconds / len(cells):.4f}",
            len(attempts),
            f"{progress.closed_share if progress.is_closed else min(progress.closed_share, 0.9999):.4f}",
            f"{normalised_seconds(progress) / len(cells):.4f}",
            f"{sum(attempt.wall_seconds for attempt in attempts) / len(cells):.4f}",
            max((attempt.peak_megabytes for attempt in attempts), default=0),
            " ".join(engines),
            str(item.case.detect_blocked).lower(),
            " ".join(sorted({attempt.host.name for attempt in attempts} - {""})),
            item.case.id,
            len(cells),
            path_in(plan, f"{case_witness_name(item.case)}.cnf") if progress.witness else "",
            progress.failure.cause if progress.failure else "",
            str(len(cells) > 1).lower(),
            f"{progress.cpu_seconds:.4f}",
            "all n" if item.n is None else "one n",
            "" if done is None else f"{done:.4f}",
            item.family.restrict_name,
        ]
