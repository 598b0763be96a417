"""The smallest sizes from lift alone: every m in turn, and no lemma about smallest formulas.

Name some families, or get all.
"""

import sys

from common import show

import smallunsat

# Family, stairway and the most clauses.
SEARCHES = [("4,5", "3,1,1", 13), ("4,5", None, 24), ("4,10", None, 17), ("3,2,2", None, 19)]

if __name__ == "__main__":
    rows: list[list[object]] = []
    for family, stairway, most in SEARCHES:
        if family not in (sys.argv[1:] or [family]):
            continue
        seconds, answer = 0.0, f"none up to {most}"
        for m in range(2, most + 1):
            solution = smallunsat.solve(family, m=m, stairway=stairway, engine="lift")
            print(family, m, solution.status, f"{solution.cpu_seconds:.2f}", file=sys.stderr, flush=True)
            seconds += solution.cpu_seconds
            if solution.witnesses:
                answer = f"found at {m}"
                break
        rows.append([family, stairway or "", answer, f"{seconds:.1f}"])
    show("Sizes", ["family", "stairway", "answer", "CPU s"], rows)
