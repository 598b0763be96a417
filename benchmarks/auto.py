"""Is `auto` within three times of the better engine, or within a second of it?"""

import argparse

from common import show

from smallunsat.engines.registry import engine_for
from smallunsat.engines.solve import solve_case
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import renumbered, variables
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.theory.reductions import reductions


def cell(family: str, stairway: str, m: int, n: int | None) -> FormulaCase:
    return FormulaCase(Family.parse(family, stairway), m, n)


EMPTY = [
    ("3,4", "", 12, 10), ("3,1,3", "1", 13, 11), ("3,2,3", "", 10, None), ("4,3,3", "2,2,1", 8, None),
    ("4,5", "", 17, None), ("4,5", "3,1,1", 11, 9), ("4,7", "", 16, None), ("4,9", "", 16, 8),
    ("4,10", "", 16, 7), ("4,12", "", 15, 6), ("5,7", "", 33, 25), ("5,10", "4,3", 9, None),
]  # fmt: skip
CROWDED = [
    ("3,5", "", 15, 10), ("3,6", "", 14, 8), ("3,6", "", 20, 11), ("3,7", "", 24, 12),
    ("3,9", "", 16, 6), ("3,9", "", 16, 12), ("3,9", "", 24, 9), ("3,12", "", 20, 6),
    ("3,3,3", "1", 16, 9), ("4,8", "2,2", 14, 7), ("4,12", "", 16, 6), ("4,12", "", 20, 7),
    ("4,14", "", 22, 7), ("4,16", "", 16, 4), ("4,16", "", 20, 5), ("4,16", "", 24, 6),
    ("4,16", "", 18, 10), ("4,20", "", 24, 8), ("5,32", "", 32, 5), ("5,32", "", 34, 6),
    ("5,24", "", 32, 7), ("5,12", "4,3", 12, 6), ("6,64", "", 64, 6),
]  # fmt: skip
HARD_CODED = [
    each.case
    for m, n in [(13, 11), (14, 11), (15, 12)]
    for each in reductions(Family.parse("3,4"), m, n)
    if each.hard_coded
]


def with_rows(case: FormulaCase, rows: int) -> FormulaCase:
    """The case with one more clause, and with so many clauses of one of its formulas hard-coded."""
    (formula,) = solve_case(case).witnesses
    partial = Partial.of(renumbered(formula[:rows]))
    return FormulaCase(case.family, case.m + 1, len(variables(formula)) + 1, partial)


SAMPLE = [cell(*each) for each in EMPTY + CROWDED] + HARD_CODED
SAMPLE += [with_rows(cell("3,2,2", "1", 17, None), rows) for rows in (4, 8, 10, 14)]


def seconds_of(case: FormulaCase, engine: str, timeout: float) -> float:
    solution = solve_case(case, engine, timeout=timeout)
    return float("inf") if solution.status == "timeout" else solution.cpu_seconds


def compare(case: FormulaCase, timeout: float) -> list[object]:
    chosen = engine_for(case).name
    own = seconds_of(case, chosen, timeout)
    # The other engine matters only if it is more than a second faster.
    other = seconds_of(case, "sms" if chosen == "lift" else "lift", timeout) if own > 1 else None
    is_good = other is None or own <= max(3 * other, other + 1)
    verdict = "neither ends" if own == other else "yes" if is_good else "NO"
    return [case, chosen, f"{own:.2f}", "" if other is None else f"{other:.2f}", verdict]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each engine on each case")
    timeout = parser.parse_args().timeout
    show(
        "The choice of engine",
        ["case", "auto", "its CPU s", "the other's", "good"],
        [compare(c, timeout) for c in SAMPLE],
    )
