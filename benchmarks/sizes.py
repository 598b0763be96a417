"""The smallest sizes from lift alone: every m in turn, and no lemma about smallest formulas.

Name some families, or get all.
"""

import sys

from common import show

import smallunsat

# Family, stairway and the most clauses.
SEARCHES = [("3,1,3", None, 21), ("4,5", None, 25), ("4,6", None, 23), ("4,8", None, 18), ("4,10", None, 17)]

if __name__ == "__main__":
    rows: list[list[object]] = []
    for family, stairway, most in SEARCHES:
        if family not in (sys.argv[1:] or [family]):
            continue
        times, answer = [], f"none up to {most}"
        for m in range(2, most + 1):
            solution = smallunsat.solve(family, m=m, stairway=stairway, engine="lift")
            print(family, m, solution.status, f"{solution.cpu_seconds:.2f}", file=sys.stderr, flush=True)
            times.append(solution.cpu_seconds)
            if solution.witnesses:
                answer = f"found at {m}"
                break
        rows.append([family, stairway or "", answer, "; ".join(f"{each:.2g}" for each in times[-3:])])
    show("Sizes", ["family", "stairway", "answer", "CPU s of the last three m"], rows)
