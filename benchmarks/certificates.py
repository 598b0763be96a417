"""What certifying and checking cost, beside the search for the same sizes. It takes five CPU-minutes."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from common import measure, show

from smallunsat.certificate.building import checker_path
from smallunsat.formula.family import Family

# Family / stairway / restrictions / the most clauses.
CLAIMS = [
    "3,4///15",
    "3,2,2///16",
    "3,1,3///21",
    "4,3,3/2,2,1//15",
    "4,5///24",
    "4,6///22",
    "4,7///20",
    "4,8///18",
    "4,5/2,2,1//15",
    "3,2,3//monotone/19",
    "3,inf//linear/17",
]
SEARCH = """
import sys, time, smallunsat
family, stairway, restrict, most = sys.argv[1].split("/")
solve = smallunsat.solve
started = time.process_time()
for m in range(2, int(most) + 1):
    assert solve(family, stairway=stairway, restrict=restrict, m=m).status == "none"
print(time.process_time() - started)
"""


def rounded(figure: float) -> str:
    if figure >= 10:
        return f"{figure:,.0f}"
    return f"{figure:.1f}" if figure >= 1 else f"{figure:.2f}"


def row_of(claim: str, file: Path) -> list[object]:
    family, stairway, restrict, m = claim.split("/")
    search = float(measure("python", "-c", SEARCH, claim).output)
    asked = family, "--stairway", stairway, "--restrict", restrict, "-m", m
    writing = measure("smallunsat", "certify", *asked, "-o", file, "--cores", 1)
    checking = measure("smallunsat", "check", "--json", file, "--cores", 1)
    assert json.loads(checking.output.splitlines()[-1])["m"] == int(m)
    times = search, writing.cpu_seconds, checking.cpu_seconds
    sizes = file.stat().st_size / 1e6, max(writing.peak_megabytes, checking.peak_megabytes)
    row = [
        Family.parse(family, stairway, restrict),
        m,
        *map(rounded, (*times, sum(times[1:]) / search, *sizes)),
    ]
    print(*row, file=sys.stderr, flush=True)
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("claims", nargs="*", default=CLAIMS, help="like 3,2,2/1/linear/12")
    checker_path()
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row_of(claim, Path(scratch) / "certificate") for claim in parser.parse_args().claims]
    columns = ["family", "M", "search s", "certify s", "check s", "times the search", "file MB", "memory MB"]
    show("Certificates", columns, rows)
