"""Jobs keep their place and hand work over: the real controller and workers, on a simulated clock."""

import errno
import random
import threading
from dataclasses import replace
from itertools import accumulate, product

import pytest
from helpers import assert_nothing_solved_twice, case_of
from simulation import Cluster, Death, Recording

from smallunsat.campaign.controller import controller_for
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.job_states import JobStates
from smallunsat.orchestrator.jobs import Job, Order
from smallunsat.orchestrator.worker.worker import Worker
from smallunsat.search.cubes import START, Position, gaps
from smallunsat.store.store import Store

SEEDS = 12
CASE = case_of("3,2,2", 17, 13)
SEARCH = {"family": "3,2,2", "min_clauses": 17, "max_clauses": 17, "variables": 13, "strategy": "basic"}
LIMITS = {"budget": "1000d", "slice": "1h", "save_interval": "1m", "retries": 1000}


def recording(seconds, seed=0):
    """Leaves of very unlike sizes."""
    chance = random.Random(seed)
    leaves = [Position.of((child, 6) for child in path) for path in product(range(6), repeat=4)]
    sizes = [chance.lognormvariate(0, 1) for _ in leaves]
    scale = seconds / sum(sizes)
    return Recording([START, *leaves[1:]], [at * scale for at in accumulate(sizes, initial=0)])


def campaign(folder, seconds, slots=4, kind=Cluster, **options):
    config = folder.configure(SEARCH, limits=dict(LIMITS), cluster={"slots": slots})
    return kind(config, {CASE: recording(seconds, options.get("seed", 0))}, **options)


def assert_each_cube_closed_once(folder):
    store = folder.store
    assert not gaps([cube for attempt in store[CASE].attempts for cube in attempt.closed])
    assert store[CASE].is_none
    assert_nothing_solved_twice(store)


@pytest.mark.parametrize("wait", [10, 600])
def test_work_that_one_slice_can_do_takes_one_job_for_each_slot(folder, wait):
    cluster = campaign(folder, 6000, wait=wait)
    seconds = cluster.run()
    assert_each_cube_closed_once(folder)
    assert len(cluster.submitted) == 4 and cluster.useful_seconds == pytest.approx(6000)
    assert seconds < 2 * wait + 1.2 * 6000 / 4


def test_a_job_without_work_leaves_after_max_idle(folder):
    cluster = campaign(folder, 3000)
    cluster.start_controller()
    cluster.job_folder.post(job := Job("su1", (), 3000, 3600, 60, 1000, max_idle=45))
    cluster.submit(job.name)
    cluster.step = lambda: job.name not in cluster.endings
    assert cluster.wait + 45 <= cluster.run() <= cluster.wait + 45 + cluster.tick
    assert folder.store.records[job.name].final


class Faulty(Cluster):
    """Around each write of a handover, the writer may die, or the write may fail, gone through or not."""

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.faults, self.dead, self.down_until = [], set(), 0.0

    def faulty(self, write):
        def wrapped(*arguments):
            writer = threading.current_thread().name
            if writer in self.dead:
                raise Death
            if len(self.faults) >= 12 or self.chance.random() > 0.2:
                return write(*arguments)
            if self.chance.random() < 0.5:
                write(*arguments)
            is_worker = writer in self.threads
            is_death = self.chance.random() < 0.6
            self.faults.append((is_worker, is_death))
            if is_worker and is_death:
                self.dead.add(writer)
            raise Death if is_death else OSError(errno.EIO, "injected")

        return wrapped

    def start_controller(self):
        try:
            super().start_controller()
        except OSError:
            raise Death from None  # a real run that cannot take charge ends

    def step(self):
        if self.now < self.down_until:
            return True
        try:
            return super().step()
        except OSError:
            return True
        except Death:
            self.controller.close()
            self.controller, self.down_until = None, self.now + self.chance.choice([0, 30, 300])
            return True


@pytest.mark.parametrize("seed", range(SEEDS))
def test_no_cube_is_lost_or_counted_twice_whichever_side_dies(folder, monkeypatch, seed):
    cluster = campaign(folder, 1500, kind=Faulty, seed=seed, speeds=(1, 3))
    for owner, name in ((JobFolder, "send"), (JobFolder, "post"), (JobFolder, "remove"), (Store, "write")):
        monkeypatch.setattr(owner, name, cluster.faulty(getattr(owner, name)))
    cluster.run(most_seconds=1e5)
    assert len(cluster.faults) > 3
    assert cluster.controller.store[CASE].closed == folder.store[CASE].closed
    assert_each_cube_closed_once(folder)


def test_without_a_controller_jobs_finish_what_they_hold(folder):
    class Orphaned(Faulty):
        def step(self):
            if not self.down_until and self.now > 400:
                self.held = [
                    cube for job in self.controller.active.values() for t in job.tasks for cube in t.cubes
                ]
                self.controller.close()
                self.controller, self.down_until = None, self.now + 3000
            elif self.down_until == self.now > 0:
                self.left = list(self.threads), folder.store[CASE].closed[LiftEngine.tree]
            return super().step()

    cluster = campaign(folder, 3000, kind=Orphaned)
    cluster.run()
    running, closed = cluster.left
    assert cluster.held and not running and gaps(closed) == gaps([*closed, *cluster.held])
    assert cluster.useful_seconds == pytest.approx(3000)
    assert_each_cube_closed_once(folder)


def test_an_order_that_comes_as_a_spare_job_ends_is_no_failure(folder):
    controller = controller_for(folder.configure(SEARCH), say=print)
    controller.take_charge()
    (first,) = controller.step({}, 1)
    states, spare = controller._states, replace(first, name="su1", tasks=())
    states.take_back(first.name)
    states.post([spare])
    Worker(controller.job_folder, spare).run()
    states.give(spare.name, Order(0, first.tasks))
    (again,) = controller.step({spare.name: "exit 0"}, 2)
    assert not folder.store.attempts and again.tasks[0].cubes == first.tasks[0].cubes


def test_new_jobs_are_handed_out_though_an_order_cannot_be_written(folder, monkeypatch):
    def fail(_):
        raise OSError(errno.EIO, "injected")

    controller = controller_for(folder.configure(SEARCH), say=print)
    controller.take_charge()
    monkeypatch.setattr(JobStates, "send_orders", fail)
    assert [job.name for job in controller.step({}, 1)] == list(controller.active) != []
