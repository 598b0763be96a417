"""A cluster in one process: the real controller and the real workers, on a simulated clock.

Each worker is a thread, and only one runs at a time. Lift is replaced by the replay of a recorded search.
"""

import heapq
import io
import random
import threading
from bisect import bisect_left
from contextlib import ExitStack, redirect_stdout
from dataclasses import dataclass
from itertools import count
from unittest.mock import patch

from smallunsat.campaign.controller import controller_for
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.orchestrator.jobs import CALLED_OFF, EVERYTHING, FINISHED
from smallunsat.orchestrator.worker.worker import Worker
from smallunsat.search.cubes import Cube, Position
from smallunsat.search.engine import Choice
from smallunsat.store.records import Host


@dataclass(frozen=True)
class Recording:
    """`before[i]` is the CPU time up to `positions[i]`, and its last entry that of the whole search."""

    positions: list[Position]
    before: list[float]

    def __post_init__(self):
        object.__setattr__(self, "keys", [position.key for position in self.positions])

    def span(self, cube):
        return bisect_left(self.keys, cube.start.key), bisect_left(self.keys, cube.end.key)


class Death(BaseException):
    """The thread's process is killed, and does nothing more."""


class Cluster:
    """The controller takes a step each `tick`. Jobs `wait` in the queue, and get the `speeds` in turn."""

    def __init__(self, config, recordings, wait=10, tick=10, speeds=(1,), seed=0):
        self.config, self.recordings, self.wait, self.tick, self.speeds = (
            config,
            recordings,
            wait,
            tick,
            speeds,
        )
        self.chance, self.now, self.said = random.Random(seed), 0.0, []
        self.submitted, self.useful_seconds, self.cpu_seconds = [], 0.0, 0.0
        self.endings, self.threads, self.queued, self.controller = {}, {}, set(), None
        self._due, self._order, self._own = [], count(), threading.local()
        self._next_submission, self._errors = 0.0, []

    def sleep(self, seconds):
        heapq.heappush(self._due, (self.now + seconds, next(self._order), self._own.turn))
        self._pass_on()
        self._own.turn.acquire()

    def _pass_on(self):
        self.now, _, turn = heapq.heappop(self._due)
        turn.release()

    def search(self, engine, cube, listener):
        """A recorded cube cannot be split, so one that is begun is finished."""
        recording, own = self.recordings[engine.case], self._own
        first, end = recording.span(cube)
        position = cube.start
        while first < end:
            if not listener.progress(position):
                return [Cube(position, cube.end)]
            reached = bisect_left(recording.before, recording.before[first] + self.tick * own.speed / 2)
            reached = min(end, max(reached, first + 1))
            work = recording.before[reached] - recording.before[first]
            self.sleep(work / own.speed)
            own.cpu += work / own.speed
            self.useful_seconds, self.cpu_seconds = (
                self.useful_seconds + work,
                self.cpu_seconds + work / own.speed,
            )
            first, position = reached, recording.positions[min(reached, len(recording.positions) - 1)]
        return []

    def choose(self, order, watch, found):
        """The first round takes its time, and finds no better tree."""
        self.sleep(order.most_seconds)
        yield Choice(order.tree, order.tree, 1e9, order.most_seconds, is_settled=True)

    def probe(self, closed, seconds, watch):
        """A survey costs its time and finds nothing, so the controller has no forecast to go by."""
        self.sleep(seconds)

    def submit(self, name):
        self._next_submission = max(self.now, self._next_submission + self.config.site.submit_interval)
        turn, speed = threading.Semaphore(0), self.speeds[len(self.submitted) % len(self.speeds)]
        wait = self.wait() if callable(self.wait) else self.wait
        heapq.heappush(self._due, (self._next_submission + wait, next(self._order), turn))
        self.submitted.append(name)
        self.queued.add(name)
        self.threads[name] = threading.Thread(
            target=self._run_job, args=(name, turn, speed), name=name, daemon=True
        )
        self.threads[name].start()

    def _run_job(self, name, turn, speed):
        turn.acquire()
        vars(self._own).update(turn=turn, speed=speed, cpu=0.0)
        try:
            if name in self.queued:
                self.queued.remove(name)
                self.job_folder.claim(name).touch()
                Worker(self.job_folder, self.job_folder.job(name)).run()
                self.endings[name] = FINISHED
        except Death:
            self.endings[name] = "NODE_FAIL"
        except BaseException as error:
            self._errors.append(error)
        del self.threads[name]
        self._pass_on()

    def start_controller(self):
        self.controller = controller_for(self.config, self.said.append, clock=lambda: self.now)
        self.job_folder, self.controller.max_idle = self.controller.job_folder, self.config.site.max_idle
        for job in self.controller.take_charge():
            if job.name not in self.submitted:
                self.submit(job.name)

    def step(self):
        """Returns whether the campaign goes on."""
        if not self.controller:
            self.start_controller()
        for name in [name for name in self.queued if EVERYTHING in self.job_folder.called_off(name)]:
            self.queued.remove(name)
            self.endings[name] = CALLED_OFF
        ended = {name: self.endings[name] for name in self.controller.active if name in self.endings}
        for job in self.controller.step(ended, self.config.site.slots):
            self.submit(job.name)
        return bool(self.controller.active)

    def run(self, most_seconds=1e7):
        """Returns the simulated seconds until the campaign has ended."""
        vars(self._own).update(turn=threading.Semaphore(0), speed=1, cpu=0.0)
        replaced = {
            "time.monotonic": lambda: self.now,
            "time.sleep": self.sleep,
            "os.fsync": lambda _: None,
            "smallunsat.orchestrator.worker.work.cpu_seconds": lambda: self._own.cpu,
            "smallunsat.orchestrator.worker.work.peak_megabytes": lambda: 1,
            "smallunsat.orchestrator.worker.worker.peak_megabytes": lambda: 1,
            "smallunsat.orchestrator.worker.worker.this_host": lambda: Host(
                "node", "", 0.01 / self._own.speed
            ),
        }
        with ExitStack() as stack:
            for name, value in replaced.items():
                stack.enter_context(patch(name, value))
            stack.enter_context(
                patch.object(LiftEngine, "search", lambda *arguments: self.search(*arguments))
            )
            stack.enter_context(patch.object(LiftEngine, "choose", lambda _, *more: self.choose(*more)))
            stack.enter_context(patch("smallunsat.orchestrator.forecast.surveys.Surveyor._probe", self.probe))
            stack.enter_context(redirect_stdout(io.StringIO()))
            while self.step():
                if self._errors:
                    raise self._errors[0]
                assert self.now < most_seconds, "the campaign does not end"
                self.sleep(self.tick)
            self.controller.close()
            ended = self.now
            while self.threads:
                self.sleep(1e3)
        return ended
