"""Forecasts beside the time that the whole search then takes, and done shares beside the true ones."""

import argparse
import csv
import sys
import tempfile
import time
from pathlib import Path

from common import measure, show, working_folder

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.forecasts import forecast
from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.engines.solve import solve_case
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.orchestrator.forecast.shares import time_left
from smallunsat.search.engine import Options
from smallunsat.store.progress import Progress
from smallunsat.store.store import Store

CASES = {
    "lift": [
        ("3,2,2", "", 19, None),
        ("3,1,4", "", 21, None),
        ("4,7", "", 20, None),
        ("4,9", "", 18, None),
        ("4,3,3", "", 23, None),
    ],
    "sms": [("3,4", "", 12, 9), ("3,1,3", "1", 12, 10), ("4,3,3", "2,2,1", 8, 6)],
}
# Family, stairway, m, n and about how many seconds it takes. The forecasts were tuned on none of them.
CAMPAIGNS = {
    "lift": [
        ("4,5", [], 26, None, 220),
        ("4,8", [], 19, None, 65),
        ("4,3,3", [2, 1, 1, 1], 17, None, 170),
        ("4,9", [], 18, None, 170),
        ("4,7", [], 21, None, 440),
    ],
    "sms": [
        ("3,1,4", [], 13, 11, 35),
        ("3,1,3", [1], 13, 12, 35),
        ("3,1,3", [], 14, 11, 50),
        ("3,2,2", [], 14, 12, 250),
        ("3,4", [], 13, 12, 330),
    ],
}


def costliest_case(folder: Path) -> Progress:
    cases = Store.load(folder / "results/store", CLIENT).of_kind(QUESTION)
    return max(cases, key=lambda each: each.cpu_seconds)


def suggested_share(folder: Path) -> float | None:
    """What the surveys of the costliest case say of its done share, also where no table trusts them."""
    progress = costliest_case(folder)
    left = time_left(progress, progress.last_tree)
    return progress.cpu_seconds / (progress.cpu_seconds + left.cpu_seconds) if left else None


def shares(
    engine: str,
    family: str,
    stairway: list[int],
    m: int,
    n: int | None,
    about: float,
    keep: Path | None = None,
) -> list[object]:
    """Runs one campaign to about a fifth, to about half and to its end, and reads `cases.csv` each time."""
    search = {"family": family, "stairway": stairway, "max_clauses": m, "engine": engine}
    search |= {"min_clauses": m, "variables": n} if n else {}
    lines = []
    suggested = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = working_folder(Path(scratch), [search])
        for budget in (about / 5, about / 2, about * 5):
            measure("snakemake", "--cores", 1, "--config", f"limits={{budget: {budget}s}}", cwd=folder)
            with open(folder / "results/tables/cases.csv") as file:
                lines.append(max(csv.DictReader(file), key=lambda line: int(line["m"])))
            suggested.append(suggested_share(folder))
        if keep:
            measure("smallunsat", "merge", folder, cwd=keep)
        progress = costliest_case(folder)
    assert progress.is_closed
    row: list[object] = [progress.case, f"{progress.cpu_seconds:.0f}"]
    for line, done in zip(lines[:2], suggested, strict=False):
        true = float(line["case_cpu_seconds"]) / progress.cpu_seconds
        row += [
            f"{float(share or 'nan'):.0%}"
            for share in (true, line["done_share"] or done, line["closed_share"])
        ]
    row.append(f"{sum(survey.cost for each in progress.attempts for survey in each.surveys):.1f}")
    print(*row, file=sys.stderr, flush=True)
    return row


def compare(case: FormulaCase, engine: str, seconds: float) -> list[object]:
    started = time.process_time()
    told = forecast(case, engine, seconds=seconds)
    cost, taken = time.process_time() - started, solve_case(case, engine, Options(find_all=True)).cpu_seconds
    print(case, told, cost, taken, file=sys.stderr, flush=True)
    if not told:
        return [case, f"{cost:.1f}", "none", "", f"{taken:.0f}", ""]
    span = f"{told.low:.0f} to {told.high:.0f}"
    return [
        case,
        f"{cost:.1f}",
        f"{told.cpu_seconds:.0f}",
        span,
        f"{taken:.0f}",
        f"{told.cpu_seconds / taken:.2f}",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engine", choices=list(CASES))
    parser.add_argument("--seconds", type=float, default=4, help="wall time for each forecast")
    parser.add_argument("--shares", action="store_true", help="run campaigns, and compare their done shares")
    parser.add_argument(
        "--keep", type=Path, help="with --shares: merge their stores into this working folder"
    )
    arguments = parser.parse_args()
    if arguments.shares:
        stops = [
            f"{stop}: {share}" for stop in ("first stop", "second") for share in ("true", "done", "closed")
        ]
        rows = [shares(arguments.engine, *each, keep=arguments.keep) for each in CAMPAIGNS[arguments.engine]]
        show("Done shares", ["case", "search, s", *stops, "surveys, s"], rows)
        sys.exit()
    cases = (
        FormulaCase(Family.parse(family, stairway), m, n)
        for family, stairway, m, n in CASES[arguments.engine]
    )
    rows = [compare(case, arguments.engine, arguments.seconds) for case in cases]
    show("Forecasts", ["case", "its cost, CPU s", "forecast", "range", "search", "ratio"], rows)
