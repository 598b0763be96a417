"""Lists cells under a user's own restriction: with pruning, and with a filter at the end alone."""

import sys
import time
from pathlib import Path

import smallunsat

sys.path.insert(0, str(Path(__file__).parent.parent / "examples"))
from planar import planar

CELLS = (("3,5", 11), ("3,6", 10), ("3,2,3", 12), ("3,1,4", 15), ("3,4", 14))


def measure(family, m, hereditary):
    """The classes, the calls of the function, and the CPU seconds."""
    calls = []

    def counted(formula):
        calls.append(None)
        return planar(formula)

    restriction = smallunsat.restriction(counted, hereditary=hereditary)
    began = time.process_time()
    solution = smallunsat.solve(family, m=m, restrict=restriction, find_all=True)
    return solution.witnesses, len(calls), time.process_time() - began


if __name__ == "__main__":
    cells = [cell.split("/") for cell in sys.argv[1:]] or CELLS
    for family, m in cells:
        pruned, calls, seconds = measure(family, m, True)
        filtered, filter_calls, filter_seconds = measure(family, m, False)
        print(
            f"({family}) m={m}: {len(pruned)} classes; pruning {seconds:.2f} s, {calls:,} calls; "
            f"filtering {filter_seconds:.2f} s, {filter_calls:,} calls",
            flush=True,
        )
        if pruned != filtered:
            sys.exit("the lists differ")
