"""What cubes cost with `solver: smsg`: a case's CPU time beside that of one uncut smsg, which is on PATH.

The case's time includes the check of each graph. It runs on two cores: with the default limits, and again
with jobs that share it after a second. Each sharing has the graphs of some seconds listed twice.
"""

import csv
import json
import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path

from common import measure, show

from smallunsat.campaign.client import CLIENT
from smallunsat.engines.sms.qcir import Graph
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.problems.cases import LISTING
from smallunsat.store.store import Store


def ramsey(clique: int, independent: int, vertices: int) -> str:
    edge = {pair: number for number, pair in enumerate(combinations(range(vertices), 2), 1)}
    clauses = [
        " ".join(str(sign * edge[pair]) for pair in combinations(subset, 2)) + " 0\n"
        for sign, size in ((-1, clique), (1, independent))
        for subset in combinations(range(vertices), size)
    ]
    return f"p cnf {len(edge)} {len(clauses)}\n{''.join(clauses)}"


def formulas(family: str, clauses: int, variables: int) -> str:
    return Graph(FormulaCase(Family.parse(family), clauses, variables)).qcir()


# The encoding, the vertices, the flags, and the published number of graphs. The first four were tuned on.
CASES: dict[str, tuple[Callable[[], str], int, str, int]] = {
    "triangle-free-11": (partial(ramsey, 3, 99, 11), 11, "", 105_071),
    "ramsey-4-4-14": (partial(ramsey, 4, 4, 14), 14, "", 130_816),
    "formulas-3-4-n8": (partial(formulas, "3,4", 10, 8), 26, "--initial-partition 16 10", 0),
    "ramsey-3-6-15": (partial(ramsey, 3, 6, 15), 15, "", 64_732),
    "formulas-3-4-n9": (partial(formulas, "3,4", 10, 9), 28, "--initial-partition 18 10", 0),
    "ramsey-3-7-23": (partial(ramsey, 3, 7, 23), 23, "", 0),
    "planar-9": (partial(ramsey, 99, 99, 9), 9, "--planar", 79_853),
    "triangle-free-12": (partial(ramsey, 3, 99, 12), 12, "", 1_262_180),
}
# The limits that differ from the defaults.
WAYS = ({}, {"split_after": "1s"})


def campaign(problem: dict[str, object], count: int, limits: dict[str, str]) -> tuple[float, int]:
    """The CPU seconds of the case, and how many jobs had a part of it."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        measure("smallunsat", "init", folder)
        (folder / "config/config.yaml").write_text(json.dumps({"problems": [problem], "limits": limits}))
        measure("snakemake", "--cores", 2, cwd=folder)
        with open(folder / "results/tables/problems.csv") as stream:
            (row,) = csv.DictReader(stream)
        (progress,) = Store.load(folder / "results/store", CLIENT).of_kind(LISTING)
    assert row["status"] == ("found" if count else "none") and int(row["count"]) == count, row
    return progress.cpu_seconds, len({each.job.partition("+")[0] for each in progress.attempts})


def compare(name: str, smsg: str) -> list[object]:
    encode, vertices, flags, count = CASES[name]
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(text := encode())
        file.flush()
        source = "--qcir" if text.startswith("#") else "--dimacs"
        command = ["-v", vertices, "--all-graphs", *flags.split(), source, file.name]
        uncut = measure(smsg, *command).cpu_seconds
        problem = {"name": name, "file": file.name, "solver": "smsg", "vertices": vertices, "find_all": True}
        given = {"solver_flags": flags} if flags else {}
        times = [campaign(problem | given, count, way) for way in WAYS]
    row = [name, f"{count:,}", f"{uncut:.1f}"]
    for cut, jobs in times:
        row += [str(jobs), f"{cut:.1f}", f"{cut / uncut:.2f}"]
    print(*row, file=sys.stderr)
    return list(row)


if __name__ == "__main__":
    program = shutil.which("smsg") or sys.exit("smsg is not on PATH")
    rows = [compare(name, program) for name in sys.argv[1:] or CASES]
    show("CPU seconds with smsg", ["case", "graphs", "uncut", *["jobs", "cut", "ratio"] * len(WAYS)], rows)
