"""What certifying and checking cost, beside the search for the same sizes. It takes about six CPU-minutes."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

from common import Measured, measure, show

from smallunsat.certificate.api import certify
from smallunsat.certificate.building import checker_path

# Family, stairway, and the most clauses.
CLAIMS = [
    ("3,4", None, 15),
    ("3,1,4", None, 18),
    ("3,5", None, 10),
    ("3,2,3", None, 10),
    ("3,1,3", "1", 14),
    ("4,5", None, 18),
    ("4,9", None, 16),
]
ENFORCERS = ["3,4", "3,5", "3,6", *(f"3,{p},{q}" for p in (1, 2, 3) for q in range(max(p, 4 - p), 6))]
# Family, two sizes to measure, and the size to forecast.
FORECASTS = [("3,2,2", 14, 16, 19), ("3,1,3", 17, 19, 21)]
SEARCH = """
import sys, time, smallunsat
family, stairway, most = sys.argv[1:]
solve = smallunsat.solve
started = time.process_time()
assert all(solve(family, stairway=stairway, m=m).status == "none" for m in range(2, int(most) + 1))
print(time.process_time() - started)
"""


@dataclass(frozen=True)
class Cost:
    writing: Measured
    checking: Measured
    megabytes: float

    @property
    def figures(self) -> list[float]:
        peak = max(self.writing.peak_megabytes, self.checking.peak_megabytes)
        return [self.writing.cpu_seconds, self.checking.cpu_seconds, self.megabytes, peak]


def cost_of(family: str, stairway: str | None, m: int, file: Path) -> Cost:
    writing = measure("smallunsat", "certify", family, "--stairway", stairway or "", "-m", m, "-o", file)
    checking = measure("smallunsat", "check", "--json", file)
    assert json.loads(checking.output.splitlines()[-1])["m"] == m
    return Cost(writing, checking, file.stat().st_size / 1e6)


def rounded(figures: list[float]) -> list[str]:
    return [f"{figure:,.0f}" if figure >= 10 else f"{figure:.1f}" for figure in figures]


def claim_row(family: str, stairway: str | None, m: int, file: Path) -> list[object]:
    search = (
        float(measure("python", "-c", SEARCH, family, stairway or "", m).output) if family < "4" else None
    )
    figures = cost_of(family, stairway, m, file).figures
    ratio = (figures[0] + figures[1]) / search if search and figures[1] > 1 else None
    compared = [f"{search:.2f}", f"{ratio:.0f}"] if ratio else ["", ""]
    return [f"({family})" + (f" stairway ({stairway})" if stairway else ""), m, *rounded(figures), *compared]


def enforcer_row(file: Path) -> list[object]:
    sizes = [len(certify(family, stairway="2", m=11, output=file).counterexample) for family in ENFORCERS]
    costs = [
        cost_of(family, "2", size - 1, file).figures for family, size in zip(ENFORCERS, sizes, strict=True)
    ]
    worst = [max(column) for column in zip(*costs, strict=True)]
    return [f"the dearest of {len(ENFORCERS)} enforcers", f"≤ {max(sizes) - 1}", *rounded(worst), "", ""]


def forecast_rows(family: str, small: int, large: int, wanted: int, file: Path) -> list[list[object]]:
    """Goes by the size of the file, which the time that a command takes to start does not blur."""
    before, measured = (cost_of(family, None, m, file) for m in (small, large))
    growth = (measured.megabytes / before.megabytes) ** (1 / (large - small))
    forecast = [float(f"{figure * growth ** (wanted - large):.1g}") for figure in measured.figures]
    return [
        [f"({family})", large, *rounded(measured.figures), "", ""],
        [f"({family}), forecast at {growth:.0f} times a clause", wanted, *rounded(forecast), "", ""],
    ]


if __name__ == "__main__":
    checker_path(lambda: None)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "certificate"
        rows = [*(claim_row(*claim, path) for claim in CLAIMS), enforcer_row(path)]
        rows += [row for forecast in FORECASTS for row in forecast_rows(*forecast, path)]
    columns = ["family", "M", "certify s", "check s", "file MB", "memory MB", "search s", "times the search"]
    show("Certificates", columns, rows)
