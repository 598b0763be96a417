"""The checkout beside release 1.1, which is built from git in a temporary folder. Both run in turn."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import yaml
from common import CHECKOUT, PROGRAMS, measure, show

import smallunsat

COMMIT = "eb67709"
# Family, stairway, m, n, and whether to list all.
Cell = tuple[str, str, int, int | None, bool]
CELLS: list[Cell] = [
    ("3,2,2", "", 18, 14, False),
    ("3,1,3", "", 21, None, False),
    ("3,4", "", 18, None, True),
    ("3,1,4", "", 20, None, True),
    ("3,1,3", "1", 18, None, True),
    ("4,8", "", 18, None, False),
    ("4,7", "", 20, 12, False),
    ("4,5", "", 25, 22, False),
    ("4,3,3", "1,1,1,1,1", 16, None, False),
    ("4,3,3", "2,2,1", 15, 12, False),
    ("4,5", "3,1,1", 14, None, True),
]
CROWDED: list[Cell] = [
    ("3,2,3", "1,1,1,1", 8, None, True),
    ("3,6", "", 11, None, True),
    ("4,6", "3,2,1", 8, None, True),
]
SOLVE = """
import json, sys, smallunsat
source, (family, stairway, m, n, find_all) = sys.argv[1], json.loads(sys.argv[2])
assert smallunsat.__file__.startswith(source)
found = smallunsat.solve(family, m=m, n=n, stairway=stairway or None, find_all=find_all, timeout=300)
assert found.status != "timeout"
print(json.dumps([found.cpu_seconds, len(found.witnesses)]))
"""


def build_release(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=CHECKOUT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    measure("python", "setup.py", "build_ext", "--inplace", cwd=folder)
    return folder


def run_in(project: Path, *command: object, cwd: Path | None = None) -> bytes:
    variables = os.environ | {"PYTHONPATH": str(project / "src")}
    return subprocess.run(
        list(map(str, command)), env=variables, cwd=cwd, check=True, capture_output=True
    ).stdout


def solve(project: Path, cell: Cell) -> tuple[float, int]:
    """CPU seconds, and the number of classes found."""
    seconds, classes = json.loads(
        run_in(project, sys.executable, "-c", SOLVE, project / "src", json.dumps(cell))
    )
    print(project, cell, f"{seconds:.2f}", classes, file=sys.stderr, flush=True)
    return seconds, classes


def compare(release: Path, title: str, cells: list[Cell]) -> None:
    rows: list[list[object]] = []
    ratios = []
    for cell in cells:
        (before, classes), (now, same_classes) = solve(release, cell), solve(CHECKOUT, cell)
        assert classes == same_classes
        ratios.append(before / now)
        rows.append(
            [*cell[:3], cell[3] or "any", classes, f"{before:.1f}", f"{now:.2f}", f"{ratios[-1]:.1f}"]
        )
    rows.append(["geometric mean", *[""] * 6, f"{geometric_mean(ratios):.1f}"])
    show(title, ["family", "stairway", "m", "n", "classes", f"{COMMIT} s", "checkout s", "ratio"], rows)


def paper_seconds(project: Path) -> float:
    """Of all cases of the searches with k = 3, from an empty store."""
    searches = yaml.safe_load((CHECKOUT / "config/paper.yaml").read_text())["searches"]
    with tempfile.TemporaryDirectory() as scratch:
        config = Path(scratch) / "config/config.yaml"
        run_in(project, sys.executable, "-m", "smallunsat", "init", scratch)
        config.write_text(
            json.dumps({"searches": [each for each in searches if each["family"].startswith("3,")]})
        )
        run_in(project, PROGRAMS / "snakemake", "--cores", 1, cwd=Path(scratch))
        return float(smallunsat.load_cases(config, Path(scratch) / "results/store").cpu_seconds.sum())


def compare_paper(release: Path) -> None:
    before, now = paper_seconds(release), paper_seconds(CHECKOUT)
    row: list[object] = [f"{before:.1f}", f"{now:.1f}", f"{before / now:.1f}"]
    show("The paper's searches with k = 3", [f"{COMMIT} s", "checkout s", "ratio"], [row])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=["cells", "crowded", "paper"])
    parser.add_argument("--built", type=Path, help="a folder in which that commit is built already")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as place:
        built = arguments.built or build_release(Path(place))
        if "cells" in arguments.parts:
            compare(built, "Cells", CELLS)
        if "crowded" in arguments.parts:
            compare(built, "Crowded cells", CROWDED)
        if "paper" in arguments.parts:
            compare_paper(built)
