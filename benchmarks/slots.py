"""Slot use on a large cluster: the real controller, with simulated workers and a simulated clock.

A real search is recorded as some 50,000 cubes with their times, which are then stretched to the
length of a large campaign. The figure is useful CPU time over slots times the time from start to end.
"""

import argparse
import gc
import tempfile
import time
from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path

from common import show

from smallunsat.campaign.config.settings import Config, Limits, Search
from smallunsat.campaign.controller import Controller
from smallunsat.campaign.jobs import EVERYTHING, Job
from smallunsat.campaign.store import Store
from smallunsat.campaign.store.records import Attempt, Record
from smallunsat.engines.base import Listener, Options
from smallunsat.engines.cubes import START, WHOLE, Cube, Position, merged
from smallunsat.engines.lift import LiftEngine
from smallunsat.formula.case import Case
from smallunsat.formula.family import Family

CASE = Case(Family(3, (2, 2), (1,)), 17, 13)
TICK = 10  # seconds from one poll to the next; a job also waits this long in the queue


@dataclass(frozen=True)
class Recording:
    """`before[i]` is the time up to `positions[i]`."""

    positions: list[Position]
    keys: list[tuple[float, ...]]
    before: list[float]

    @classmethod
    def take(cls, total_seconds: float) -> "Recording":
        engine = LiftEngine(CASE, Options(find_all=True))
        # Choosing the prices takes a moment whatever the size of the case, so it is not stretched.
        engine.search(WHOLE, Listener(lambda at: at.key == START.key, lambda _: True))
        heard = [(START, time.process_time())]
        engine.report_seconds = 0.0004
        gc.disable()  # its pauses would be recorded as huge cubes
        engine.search(WHOLE, Listener(lambda at: not heard.append((at, time.process_time())), lambda _: True))
        positions, times = (
            [position for position, _ in heard],
            [*(at for _, at in heard), time.process_time()],
        )
        gc.enable()
        scale = total_seconds / (times[-1] - times[0])
        costs = [(later - earlier) * scale for earlier, later in zip(times, times[1:], strict=False)]  # noqa: RUF007
        return cls(positions, [position.key for position in positions], [0, *accumulate(costs)])


@dataclass
class SimulatedWorker:
    job: Job
    started: float
    left: list[Cube]
    closed: list[Cube] = field(default_factory=list)
    spent: float = 0.0

    def advance(self, recording: Recording, now: float) -> None:
        """A recorded cube cannot be split, so one that is begun is finished."""
        while self.left and self.spent < now - self.started:
            cube = self.left[0]
            first, end = (bisect_left(recording.keys, at.key) for at in (cube.start, cube.end))
            reached = min(
                end, bisect_left(recording.before, recording.before[first] + now - self.started - self.spent)
            )
            reached = max(reached, min(end, first + 1))
            self.spent += recording.before[reached] - recording.before[first]
            stop = cube.end if reached == end else recording.positions[reached]
            self.closed.append(Cube(cube.start, stop))
            self.left[:1] = [] if reached == end else [Cube(stop, cube.end)]

    def record(self) -> Record:
        cubes = tuple(merged(self.closed)), tuple(self.left)
        return Record(
            (
                Attempt(
                    self.job.name,
                    CASE,
                    "lift",
                    "",
                    LiftEngine.tree,
                    self.started,
                    *cubes,
                    cpu_seconds=self.spent,
                ),
            )
        )


def simulate(recording: Recording, slots: int, results: Path) -> tuple[float, int]:
    """Returns the seconds from start to end, and the number of jobs."""
    search = Search(CASE.family, CASE.m, CASE.m, (13,), "basic")
    config, now, jobs = Config((search,), Limits(budget=1e12), results=results), 0.0, 0
    controller = Controller(config, say=lambda _: None, clock=lambda: now)
    workers: dict[str, SimulatedWorker] = {}
    while True:
        ended = {}
        for name, worker in list(workers.items()):
            controller.board.claim(name).touch()
            age = now - worker.started
            must_stop = age >= worker.job.work_seconds or EVERYTHING in controller.board.called_off(name)
            if worker.spent <= age and (must_stop or not worker.left):
                Store(config.store).write(name, workers.pop(name).record())
                ended[name] = "finished"
            elif not must_stop:
                worker.advance(recording, now + TICK)
        for job in controller.step(ended, slots):
            workers[job.name], jobs = SimulatedWorker(job, now + TICK, list(job.tasks[0].cubes)), jobs + 1
        if not workers:
            assert controller.store[CASE].is_none
            return now, jobs
        now += TICK


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slots", type=int, default=500)
    parser.add_argument("--cpu-days", type=float, default=30)
    arguments = parser.parse_args()
    work = arguments.cpu_days * 86400
    with tempfile.TemporaryDirectory() as scratch:
        recorded = Recording.take(work)
        seconds, count = simulate(recorded, arguments.slots, Path(scratch))
    row = [
        arguments.slots,
        arguments.cpu_days,
        len(recorded.positions),
        count,
        f"{seconds / 3600:.1f}",
        f"{work / seconds / arguments.slots:.0%}",
    ]
    show("Slot use", ["slots", "CPU-days", "recorded cubes", "jobs", "hours", "slot use"], [row])
