"""Forecasts beside the time that the whole search then takes."""

import argparse
import sys
import time
from contextlib import closing
from pathlib import Path

from common import show

from smallunsat.campaign.estimate.probes import forecast
from smallunsat.campaign.kinds.catalogue import CATALOGUE
from smallunsat.campaign.store import Store
from smallunsat.engines import ENGINES
from smallunsat.engines.base import Listener, Options
from smallunsat.engines.cubes import WHOLE
from smallunsat.formula.case import Case
from smallunsat.formula.family import Family

LONG_SECONDS = 60
CASES = {
    "lift": [
        ("3,2,2", "", 18, None),
        ("3,2,2", "", 19, None),
        ("4,7", "", 20, None),
        ("3,1,4", "", 21, None),
        ("4,5", "2,2,1", 16, None),
    ],
    "sms": [("3,4", "", 12, 9), ("3,1,3", "1", 12, 10), ("4,3,3", "2,2,1", 8, 6)],
}


def search_time(case: Case, engine: str) -> float:
    started = time.process_time()
    with closing(ENGINES[engine](case, Options(find_all=True))) as search:
        search.search(WHOLE, Listener(lambda _: True, lambda _: True))
    return time.process_time() - started


def compare(case: Case, engine: str, seconds: float, stored: float = 0) -> list[object]:
    started = time.process_time()
    told = forecast(case, engine, seconds=seconds)
    cost, taken = time.process_time() - started, stored or search_time(case, engine)
    print(case, told, cost, taken, file=sys.stderr, flush=True)
    if not told:
        return [case, f"{cost:.1f}", "none", "", f"{taken:.0f}", ""]
    span = f"{told.low:.0f} to {told.high:.0f}"
    return [
        case,
        f"{cost:.1f}",
        f"{told.cpu_seconds:.0f}",
        span,
        f"{taken:.0f}",
        f"{told.cpu_seconds / taken:.2f}",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engine", choices=list(CASES))
    parser.add_argument("--seconds", type=float, default=4, help="wall time for each forecast")
    parser.add_argument("--store", type=Path, help="take the long cases and their times from this store")
    arguments = parser.parse_args()
    if arguments.store:
        closed = (each for each in Store.load(arguments.store).of_kind("", CATALOGUE) if each.refuting_trees)
        long = {each.case: each.cpu_seconds for each in closed if each.cpu_seconds >= LONG_SECONDS}
        rows = [compare(case, arguments.engine, arguments.seconds, taken) for case, taken in long.items()]
    else:
        cases = (
            Case(Family.parse(family, stairway), m, n) for family, stairway, m, n in CASES[arguments.engine]
        )
        rows = [compare(case, arguments.engine, arguments.seconds) for case in cases]
    show("Forecasts", ["case", "its cost, CPU s", "forecast", "range", "search", "ratio"], rows)
