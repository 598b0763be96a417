"""Planning, status and tables with 10,000 and 100,000 cubes in a made-up store.

It is the worst case: one case, deep positions, and no two closed cubes that touch.
"""

import random
import tempfile
from pathlib import Path

from common import measure, show, working_folder

from smallunsat.campaign.client import CLIENT
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.search.cubes import WHOLE, Position
from smallunsat.store.records import Attempt, Host, Record
from smallunsat.store.store import Store

CUBES_PER_JOB = 20
DEPTH, ARITY = 20, 9
COMMANDS = {
    "plan": ("smallunsat", "plan"),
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


if __name__ == "__main__":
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
