"""Each engine beside smsg on the same cells. smsg has to be on PATH."""

import argparse
import json
import sys
from statistics import geometric_mean

from common import measure, show

from smallunsat.campaign.ledger.items import METHODS, lemma_method
from smallunsat.engines.solve import solve_case
from smallunsat.formula.family import Family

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
# Each with the label of one of its cases.
HARD_CODED = [
    ("3,1,4", 12, 19, "one singular 3-3-3"),
    ("3,1,4", 12, 19, "one singular 4-4-4"),
    ("3,1,4", 13, 19, "one singular 3-3-4"),
    ("3,1,4", 11, 17, "two singular 3-4-4"),
    ("3,1,4", 13, 18, "two singular 3-4-4"),
    ("3,1,3", 13, 17, "one singular 3-3-3"),
    ("3,4", 12, 14, "n2=1 n3=4 overlap"),
    ("3,4", 12, 15, "n2=0 n3=3"),
]


def solve(cell: tuple[str, int, int], engine: str, timeout: float) -> tuple[float, float, bool]:
    """CPU seconds of the search, peak megabytes, and whether it finished."""
    family, n, m = cell
    flags = "--engine", engine, "--timeout", timeout, "--cores", 1, "--json"
    run = measure("smallunsat", "solve", family, "-n", n, "-m", m, *flags)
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


def compare_hard_coded(timeout: float) -> None:
    """No command takes a single such case, so both engines are called here."""
    rows: list[list[object]] = []
    ratios = []
    for name, n, m, label in HARD_CODED:
        family = Family.parse(name)
        (case,) = (i.case for i in METHODS[lemma_method(family) or ""](family, m, n) if i.profile == label)
        peer, own = solve_case(case, "smsg", timeout=timeout), solve_case(case, "sms", timeout=3600)
        print(case, label, peer, own, file=sys.stderr, flush=True)
        assert own.status == "none" and peer.status != "found"
        above = "" if peer.status == "none" else "> "
        ratios.append(peer.cpu_seconds / own.cpu_seconds)
        times = f"{above}{peer.cpu_seconds:.1f}", f"{own.cpu_seconds:.3g}", f"{above}{ratios[-1]:,.1f}"
        rows.append([name, n, m, label, *times])
    rows.append(["geometric mean", *[""] * 5, f"{geometric_mean(ratios):,.1f}"])
    show("Hard-coded rows", ["family", "n", "m", "case", "smsg s", "sms s", "ratio"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", choices=["seven", "larger", "hard-coded"])
    parser.add_argument("--timeout", type=float, default=7200, help="seconds that smsg gets for each cell")
    arguments = parser.parse_args()
    if arguments.cells == "seven":
        compare("Seven cells", SEVEN, arguments.timeout, ["sms", "lift"])
    elif arguments.cells == "hard-coded":
        compare_hard_coded(arguments.timeout)
    else:
        compare("Two larger cells", LARGER, arguments.timeout, ["lift"])
