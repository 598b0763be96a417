"""The checkout beside commit c3a557a, which is built from git in a temporary folder.

Each side chooses its engine. That commit takes `sms` for the cells with k = 4, where its lift is slower.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import yaml
from common import CHECKOUT, measure, show, working_folder

import smallunsat

COMMIT = "c3a557a"
# Family, stairway, m, n, and whether to list all.
Cell = tuple[str, str, int, int | None, bool]
CELLS: list[Cell] = [
    ("3,1,3", "", 19, None, False),
    ("3,2,2", "", 16, 12, False),
    ("3,1,4", "", 19, None, True),
    ("3,4", "", 16, None, True),
    ("3,2,2", "1", 16, None, True),
    ("3,1,4", "1,1", 13, None, True),
    ("3,2,3", "1,1,1,1", 8, None, True),
    ("4,5", "2,2,2", 13, 11, False),
    ("4,5", "3,1,1", 12, 10, False),
    ("4,5", "2,2,1,1", 12, 10, False),
    ("4,5", "2,1,1,1", 13, None, False),
]
YARDSTICK = CELLS[0]
SOLVE = """
import json, sys, smallunsat
source, (family, stairway, m, n, find_all) = sys.argv[1], json.loads(sys.argv[2])
assert smallunsat.__file__.startswith(source)
found = smallunsat.solve(family, m=m, n=n, stairway=stairway or None, find_all=find_all, timeout=120)
assert found.status != "timeout"
print(json.dumps([found.cpu_seconds, len(found.witnesses)]))
"""


def build_release(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=CHECKOUT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    measure("python", "setup.py", "build_ext", "--inplace", cwd=folder)
    return folder


def solve(project: Path, cell: Cell) -> tuple[float, int]:
    """CPU seconds, and the number of classes found."""
    source = str(project / "src")
    command = [sys.executable, "-c", SOLVE, source, json.dumps(cell)]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": source})
    print(project, cell, output.decode().strip(), file=sys.stderr, flush=True)
    seconds, classes = json.loads(output)
    return seconds, classes


def compare_cells(release: Path) -> None:
    rows: list[list[object]] = []
    ratios = []
    for cell in CELLS:
        (before, classes), (now, same_classes) = solve(release, cell), solve(CHECKOUT, cell)
        assert classes == same_classes
        ratios.append(before / now)
        rows.append(
            [*cell[:3], cell[3] or "any", classes, f"{before:.1f}", f"{now:.3f}", f"{ratios[-1]:.1f}"]
        )
    rows.append(["geometric mean", *[""] * 6, f"{geometric_mean(ratios):.1f}"])
    show("Cells", ["family", "stairway", "m", "n", "classes", f"{COMMIT} s", "checkout s", "ratio"], rows)


def compare_paper(release: Path) -> None:
    """The release takes over an hour. So its stored times are scaled by one case that it runs again."""
    lines = (release / "examples/store/records/paper-k3.jsonl").read_text().splitlines()
    stored = [attempt for line in lines for attempt in json.loads(line).get("attempts", [])]
    yardstick = {"family": YARDSTICK[0], "m": YARDSTICK[2], "n": None}
    scale = solve(release, YARDSTICK)[0] / sum(a["cpu_seconds"] for a in stored if a["case"] == yardstick)
    before = scale * sum(attempt["cpu_seconds"] for attempt in stored)

    searches = yaml.safe_load((CHECKOUT / "config/paper.yaml").read_text())["searches"]
    with tempfile.TemporaryDirectory() as scratch:
        folder = working_folder(Path(scratch), [each for each in searches if each["family"].startswith("3,")])
        measure("snakemake", "--cores", 1, cwd=folder)
        now = smallunsat.load_cases(folder / "config/config.yaml", folder / "results/store").cpu_seconds.sum()
    row: list[object] = [f"{scale:.2f}", f"{before:.0f}", f"{now:.1f}", f"{before / now:.0f}"]
    show("The paper's searches with k = 3", ["scale", f"{COMMIT} s, scaled", "checkout s", "ratio"], [row])


if __name__ == "__main__":
    parts = {"cells": compare_cells, "paper": compare_paper}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(parts))
    names = parser.parse_args().parts
    with tempfile.TemporaryDirectory() as place:
        built = build_release(Path(place))
        for name in names:
            parts[name](built)
