"""Commands on large, made-up stores.

python scale.py             10,000 and 100,000 cubes of one case, deep, and no two closed ones that touch
python scale.py JOBS...     a campaign of so many jobs on 500 slots, before and after a run has packed it
"""

import os
import random
import sys
import tempfile
from pathlib import Path

from common import measure, show, working_folder
from long_campaign import LongCampaign

from smallunsat.campaign.client import CLIENT
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.search.cubes import WHOLE, Position
from smallunsat.store.records import Attempt, Host, Record
from smallunsat.store.store import Store

CUBES_PER_JOB = 20
# With more jobs, `status` on plain files takes gigabytes.
MOST_PLAIN_JOBS = 50_000
IDLE_RUN = ("snakemake", "--cores", "1", "--config", "only_kinds=construction")
FIRST_ROUND = """
from pathlib import Path
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.controller import controller_for
controller = controller_for(load_config([Path("config/config.yaml")]), print)
controller.take_charge()
assert len(controller.step({}, 500)) == 500
"""
DEPTH, ARITY = 20, 9
COMMANDS = {
    "plan --no-forecast": ("smallunsat", "plan", "--no-forecast"),  # no engine can probe made-up cubes
    "snakemake --dry-run": ("snakemake", "--dry-run", "--cores", "500"),
    "status": ("smallunsat", "status"),
    "snakemake tables": ("snakemake", "tables", "--cores", "1"),
}


def fill(root: Path, count: int) -> None:
    chance, case, store = random.Random(0), FormulaCase(Family(3, (5,)), 8, None), Store(root, CLIENT)
    points = (Position.of((chance.randrange(ARITY), ARITY) for _ in range(DEPTH)) for _ in range(count - 1))
    cubes = WHOLE.cut_at(sorted(points, key=lambda point: point.key))
    for first in range(0, count, CUBES_PER_JOB):
        own, host = tuple(cubes[first : first + CUBES_PER_JOB]), Host(f"node{first % 700}", "made up", 0.01)
        attempt = Attempt(
            f"job{first}",
            case,
            "lift",
            "0",
            LiftEngine.tree,
            first,
            own[::2],
            own[1::2],
            cpu_seconds=1,
            host=host,
        )
        store.write(attempt.job, Record((attempt,)))
        store = Store(root, CLIENT)


def cubes() -> None:
    runs = {}
    for size in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as scratch:
            folder = working_folder(Path(scratch), [{"family": "3,5", "max_clauses": 11}])
            fill(folder / "results/store", size)
            runs[size] = [measure(*command, cwd=folder) for command in COMMANDS.values()]
    rows: list[list[object]] = [
        [
            name,
            f"{few.cpu_seconds:.1f}",
            f"{many.cpu_seconds:.1f}",
            f"{many.cpu_seconds / few.cpu_seconds:.1f}",
            f"{many.peak_megabytes:.0f}",
        ]
        for name, few, many in zip(COMMANDS, *runs.values(), strict=True)
    ]
    show("Large stores", ["command", "CPU s, 10,000 cubes", "CPU s, 100,000", "ratio", "MB, 100,000"], rows)


def campaign(jobs: int) -> None:
    """The runs are limited to a kind of case that the config lacks, so they only pack and make the tables."""
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = working_folder(Path(scratch), LongCampaign.SEARCHES, budget="10000d")

        def row(name: str, *command: str) -> None:
            result = measure(*command, cwd=folder)
            files = sum(len(names) for _, _, names in os.walk(folder))
            rows.append([name, f"{result.cpu_seconds:.2f}", f"{result.peak_megabytes:.0f}", files])
            print(rows[-1], file=sys.stderr, flush=True)

        row("status, empty", "smallunsat", "status")
        measure("python", Path(__file__).with_name("long_campaign.py").resolve(), jobs, cwd=folder)
        if jobs <= MOST_PLAIN_JOBS:
            row("status, plain files", "smallunsat", "status")
        row("the run that packs", *IDLE_RUN)
        row("status, packed", "smallunsat", "status")
        row("the next run", *IDLE_RUN)
        row("a controller that fills 500 slots", "python", "-c", FIRST_ROUND)
    show(f"A campaign of {jobs:,} jobs", ["command", "CPU s", "MB", "files after it"], rows)


if __name__ == "__main__":
    for count in sys.argv[1:]:
        campaign(int(count))
    if not sys.argv[1:]:
        cubes()
