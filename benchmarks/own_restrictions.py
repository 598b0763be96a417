"""Lists cells under a user's own restriction: with pruning, and with a filter at the end alone."""

import sys
import time
from itertools import combinations
from pathlib import Path

import smallunsat

sys.path.insert(0, str(Path(__file__).parent.parent / "examples"))
from planar import planar


def linear(formula):
    pairs = [pair for clause in formula for pair in combinations(map(abs, clause), 2)]
    return len(pairs) == len(set(pairs))


CELLS = (
    (linear, "3,5", 13),
    (linear, "3,4", 18),
    (planar, "3,inf", 10),
    (planar, "3,4", 16),
)


def measure(function, family, m, hereditary):
    """The classes, the calls of the function, and the CPU seconds."""
    calls = []

    def counted(formula):
        calls.append(None)
        return function(formula)

    restriction = smallunsat.restriction(counted, hereditary=hereditary)
    began = time.process_time()
    solution = smallunsat.solve(family, m=m, restrict=restriction, find_all=True)
    return solution.witnesses, len(calls), time.process_time() - began


if __name__ == "__main__":
    for function, family, m in CELLS:
        pruned, calls, seconds = measure(function, family, m, True)
        filtered, filter_calls, filter_seconds = measure(function, family, m, False)
        print(
            f"{function.__name__} ({family}) m={m}: {len(pruned)} classes; "
            f"pruning {seconds:.2f} s, {calls:,} calls; "
            f"filtering {filter_seconds:.2f} s, {filter_calls:,} calls",
            flush=True,
        )
        if pruned != filtered:
            sys.exit("the lists differ")
