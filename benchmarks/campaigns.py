"""Theorems from an empty store, through the workflow. Name some, or get all the quick ones."""

import sys
import tempfile
from pathlib import Path

from common import measure, show, working_folder

import smallunsat

ENFORCERS = ["3,3", "3,4", "3,5", *(f"3,{p},{q}" for p in (1, 2, 3) for q in range(p, 6))]
CAMPAIGNS: dict[str, list[dict[str, object]]] = {
    "3,5": [{"family": family, "max_clauses": 11} for family in ("3,5", "3,2,3")]
    + [{"family": family, "stairway": 2, "max_clauses": 11} for family in ENFORCERS],
    "3,4": [{"family": "3,4", "max_clauses": 16}],
    "stairway": [{"family": f"3,1,{q}", "stairway": 1, "max_clauses": 15} for q in (3, 4, 5)],
    "3,1,4": [{"family": "3,1,4", "max_clauses": 19}],
    "3,2,2": [{"family": "3,2,2", "max_clauses": 20}],
    "3,1,3": [{"family": "3,1,3", "max_clauses": 22}],
}
SLOW = ("3,2,2", "3,1,3")

if __name__ == "__main__":
    rows: list[list[object]] = []
    for name in sys.argv[1:] or [name for name in CAMPAIGNS if name not in SLOW]:
        with tempfile.TemporaryDirectory() as scratch:
            folder = working_folder(Path(scratch), CAMPAIGNS[name])
            run = measure("snakemake", "--cores", 2, cwd=folder)
            where = folder / "config/config.yaml", folder / "results/store"
            bounds, cases = smallunsat.load_bounds(*where), smallunsat.load_cases(*where)
        assert (bounds.lower == bounds.upper).all()
        rows.append(
            [name, f"{cases.cpu_seconds.sum():.1f}", f"{run.cpu_seconds:.1f}", cases.peak_megabytes.max()]
        )
    show("Campaigns", ["campaign", "CPU s in engines", "CPU s in all", "MB a job"], rows)
