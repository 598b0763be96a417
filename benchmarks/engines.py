"""Each engine beside smsg on the same cells. smsg has to be on PATH."""

import argparse
import json
import sys
from statistics import geometric_mean

from common import measure, show

SEVEN = [
    ("3,4", 7, 9),
    ("3,4", 8, 10),
    ("3,4", 9, 10),
    ("3,4", 9, 11),
    ("3,4", 9, 12),
    ("3,4", 10, 11),
    ("3,2,2", 9, 12),
]
LARGER = [("3,4", 10, 12), ("3,4", 10, 13)]


def solve(cell: tuple[str, int, int], engine: str, timeout: float) -> tuple[float, float, bool]:
    """CPU seconds of the search, peak megabytes, and whether it finished."""
    family, n, m = cell
    run = measure(
        "smallunsat", "solve", family, "-n", n, "-m", m, "--engine", engine, "--timeout", timeout, "--json"
    )
    print(cell, engine, run.output.strip(), file=sys.stderr, flush=True)
    solution = json.loads(run.output)
    assert solution["status"] != "found"
    return solution["cpu_seconds"], run.peak_megabytes, solution["status"] == "none"


def compare(title: str, cells: list[tuple[str, int, int]], timeout: float, engines: list[str]) -> None:
    rows: list[list[object]] = []
    ratios: dict[str, list[float]] = {engine: [] for engine in engines}
    for cell in cells:
        peer, _, finished = solve(cell, "smsg", timeout)
        # A peer that was stopped would have taken longer, so its ratios are lower bounds.
        above = "" if finished else "> "
        row: list[object] = [*cell, f"{above}{peer:.1f}"]
        for engine, found in ratios.items():
            seconds, megabytes, done = solve(cell, engine, 3600)
            assert done
            found.append(peer / seconds)
            row += [f"{seconds:.3g}", f"{above}{peer / seconds:,.1f}", f"{megabytes:.0f}"]
        rows.append(row)
    rows.append(
        [
            "geometric mean",
            "",
            "",
            "",
            *(x for r in ratios.values() for x in ("", f"{geometric_mean(r):,.1f}", "")),
        ]
    )
    show(
        title,
        ["family", "n", "m", "smsg s", *(f"{e} {x}" for e in ratios for x in ("s", "ratio", "MB"))],
        rows,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", choices=["seven", "larger"])
    parser.add_argument("--timeout", type=float, default=7200, help="seconds that smsg gets for each cell")
    arguments = parser.parse_args()
    if arguments.cells == "seven":
        compare("Seven cells", SEVEN, arguments.timeout, ["sms", "lift"])
    else:
        compare("Two larger cells", LARGER, arguments.timeout, ["lift"])
