"""Work that cannot save is not stopped for other work, and is not repeated without a word."""

import math
from dataclasses import replace

import pytest
from helpers import case_of

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.controller import controller_for
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import Job, Order, Task
from smallunsat.orchestrator.worker.worker import Worker
from smallunsat.search.cubes import WHOLE, Cube, Position
from smallunsat.store.causes import OVERRAN

SEARCH = {"family": "3,4", "min_clauses": 8, "max_clauses": 8, "variables": 6}
HALF = Position("1/2")


@pytest.mark.parametrize("reason", ["its turn is over", "a slot is idle"])
def test_it_makes_way_only_where_it_has_just_saved(folder, monkeypatch, reason):
    job_folder, answers = JobFolder(folder.path / "results", CLIENT), []

    def search(self, cube, listener):
        if reason == "a slot is idle":
            job_folder.send("su1", Order(1))
        answers.extend(listener.progress(at) for at in (cube.start, cube.start, HALF, HALF))
        return [Cube(HALF)]

    monkeypatch.setattr(LiftEngine, "search", search)
    monkeypatch.setattr("smallunsat.orchestrator.worker.worker.LOOK_SECONDS", 0)
    task = Task(
        case_of("3,4", 8, None),
        "lift",
        (WHOLE,),
        1e9,
        turn=0 if "turn" in reason else math.inf,
        tree=LiftEngine.tree,
    )
    job_folder.post(job := Job("su1", (task,), 1e9, 10**9, 600, 10**5))
    Worker(job_folder, job).run()
    assert answers == [True, True, False, True]


def run_until_stuck(folder, monkeypatch, search, **changes):
    monkeypatch.setattr(LiftEngine, "search", search)
    said, count = [], 0
    controller = controller_for(folder.configure(SEARCH, limits={"retries": 1}), said.append)
    controller.take_charge()
    jobs = controller.step({}, 1)
    while jobs:
        count += 1
        assert count < 20
        Worker(controller.job_folder, replace(jobs[0], **changes)).run()
        jobs = controller.step({jobs[0].name: "exit 0"}, 1)
    return said, count, controller.obstacles()


def test_work_that_outlasts_the_slice_says_so_and_ends(folder, monkeypatch):
    def search(self, cube, listener):
        while listener.progress(cube.start):
            pass
        return [cube]

    said, count, (obstacle,) = run_until_stuck(folder, monkeypatch, search, work_seconds=0.2, wall_seconds=1)
    assert len(said) == count == 2 and all("more than limits.slice" in line for line in said)
    assert OVERRAN in obstacle and "raise limits.slice" in obstacle


def test_work_that_something_else_stops_too_soon_says_so_and_ends(folder, monkeypatch):
    said, count, (obstacle,) = run_until_stuck(
        folder, monkeypatch, lambda self, cube, _: sum(range(10**5)) and [cube]
    )
    assert len(said) == count == 8 and all("before it could save" in line for line in [*said, obstacle])
