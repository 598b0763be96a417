"""Slot use on a large cluster: the real controller and workers, with a replayed search and a simulated clock.

A real search is recorded as many small cubes with their times, which are then stretched to the length of a
large campaign. The figure is the work over what all slots could have done from the start to the end.
"""

import argparse
import gc
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

from common import CHECKOUT, show

from smallunsat.campaign.config.settings import Config, Search
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.orchestrator.settings import Limits, Site
from smallunsat.search.cubes import START, WHOLE
from smallunsat.search.engine import Listener, Options
from smallunsat.support.units import format_duration, parse_seconds

sys.path.append(str(CHECKOUT / "tests"))
from simulation import Cluster, Recording

CASE = FormulaCase(Family(3, (2, 2), (1,)), 17, 13)
# Slots, CPU-days, the wait in the queue, and by how much the fastest node beats the slowest.
RUNS = [(100, 10, 10, 1), (100, 10, 600, 1), (500, 30, 10, 3), (500, 30, 600, 3)]


def record() -> Recording:
    engine = LiftEngine(CASE, Options(find_all=True))
    # Setting up takes a moment whatever the size of the case, so it is not stretched.
    engine.search(WHOLE, Listener(lambda at: at.key == START.key, lambda _: True))
    heard = [(START, time.process_time())]
    engine.report_seconds = 0.0004
    gc.disable()  # its pauses would be recorded as huge cubes
    engine.search(WHOLE, Listener(lambda at: not heard.append((at, time.process_time())), lambda _: True))
    times = [*(at for _, at in heard), time.process_time()]
    gc.enable()
    return Recording([position for position, _ in heard], [at - times[0] for at in times])


def replay(recording: Recording, slots: int, wait: float, speeds: list[float]) -> tuple[Cluster, float]:
    """Runs a campaign whose one case has the recorded tree, and gives its simulated seconds."""
    with tempfile.TemporaryDirectory() as scratch:
        search = Search(CASE.family, CASE.m, CASE.m, (CASE.n,), "basic")
        config = Config((search,), limits=Limits(budget=1e12), site=Site(slots), results=Path(scratch))
        cluster = Cluster(config, {CASE: recording}, wait, speeds=speeds)
        seconds = cluster.run()
    assert cluster.controller.store[CASE].is_none
    return cluster, seconds


def simulate(recorded: Recording, slots: int, days: float, wait: float, spread: float) -> list[object]:
    scale = days * 86400 / recorded.before[-1]
    recording = Recording(recorded.positions, [at * scale for at in recorded.before])
    # The nodes' mean speed is 1.
    speeds = [speed / fmean((1, spread)) for speed in (1, (1 + spread) / 2, spread)]
    cluster, seconds = replay(recording, slots, wait, speeds)
    used, redone = days * 86400 / seconds / slots, cluster.useful_seconds / (days * 86400) - 1
    asked = slots, days, format_duration(wait), f"{spread:g}"
    row = [*asked, len(cluster.submitted), f"{seconds / 3600:.2f}", f"{used:.1%}", f"{abs(redone):.1%}"]
    print(*row, file=sys.stderr, flush=True)
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slots", type=int, help="default: the runs of docs/performance.md")
    parser.add_argument("--cpu-days", type=float, default=10)
    parser.add_argument("--wait", type=parse_seconds, default=10, help="how long each job waits in the queue")
    parser.add_argument("--spread", type=float, default=1, help="the fastest node's speed over the slowest's")
    arguments, search = parser.parse_args(), record()
    runs = (
        [(arguments.slots, arguments.cpu_days, arguments.wait, arguments.spread)] if arguments.slots else RUNS
    )
    columns = [
        "slots",
        "CPU-days",
        "wait",
        "spread of speeds",
        "jobs",
        "hours",
        "slots used",
        "work done twice",
    ]
    show(
        f"Slot use, on {len(search.positions):,} recorded cubes",
        columns,
        [simulate(search, *run) for run in runs],
    )
