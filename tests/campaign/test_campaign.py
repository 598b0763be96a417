"""Planning, packing and resuming, with the controller and its workers in this process."""

import json
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from clocks import TICK
from helpers import ROOT, assert_nothing_solved_twice, attempt, case_of, run_here, store_with

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.controller import controller_for
from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli import main
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import EVERYTHING, Job, Task
from smallunsat.orchestrator.packing import Packer
from smallunsat.orchestrator.worker.worker import Worker
from smallunsat.search.cubes import START, WHOLE, Cube, Position, gaps
from smallunsat.store.causes import OUT_OF_MEMORY
from smallunsat.store.records import Failure
from smallunsat.store.store import Store

ONE_CELL = {"family": "3,5", "min_clauses": 11, "max_clauses": 11, "variables": 7}


def statuses(plan):
    return {(p.case.m, p.case.n): p.status(plan.config.limits.budget) for p in plan.store.of_kind(QUESTION)}


def test_basic_is_the_plain_grid_and_ends_at_the_first_witness(folder):
    plan = run_here(folder.configure({"family": "3,2,4", "max_clauses": 14, "strategy": "basic"}))
    expected = {(m, n): "none" for m in (8, 9, 10) for n in range(-(-3 * m // 6), m)}
    assert statuses(plan).keys() == expected.keys()
    assert statuses(plan)[10, 9] == "found" and all(
        statuses(plan)[m, n] == "none" for m, n in expected if m < 10
    )
    assert len(plan.store.records) == 1


def test_a_wider_config_computes_only_what_is_new(folder):
    run_here(folder.configure({"family": "3,4", "max_clauses": 10}))
    before = folder.snapshot()
    plan = run_here(folder.configure({"family": "3,4", "max_clauses": 12, "engine": "lift"}))
    assert before.items() < folder.snapshot().items()
    assert [len(progress.attempts) for progress in plan.store.of_kind(QUESTION)] == [1] * 5


@pytest.mark.parametrize("engine", ["lift", "sms"])
def test_auto_gives_the_same_bound_by_each_route(folder, engine):
    searches = [
        {"family": family, "max_clauses": m, "engine": engine} for family, m in (("3,4", 11), ("3,1,3", 16))
    ]
    plan = run_here(folder.configure(*searches))
    assert [plan.ledger.lower(family).value for family in plan.config.families] == [12, 17]
    assert any(item.split for item in plan.items) == (engine == "sms")


def test_a_users_partial_formula_is_searched(folder):
    partial = {"clauses": [[1, 2], [-1, 2]], "closed": [1, -1]}
    plan = run_here(folder.configure({"family": "2,4", "max_clauses": 4, "partial": partial}))
    assert statuses(plan) == {(4, 2): "none", (4, 3): "found"}


def test_raising_the_budget_goes_on_from_the_open_cubes(folder, clock):
    search, case = {"family": "3,1,3", "max_clauses": 19}, case_of("3,1,3", 19, None)
    stopped = run_here(folder.configure(search, limits={"budget": "0.5s"}), slots=1).store[case]
    assert stopped.status(0.5) == "timeout" and stopped.cpu_seconds == 0.5
    assert 0 < stopped.closed_share < 1
    plan = run_here(folder.configure(search, limits={"budget": "1h", "slice": "1s"}), slots=2)
    first, *later = plan.store[case].attempts
    assert (
        plan.ledger.lower(case.family).value == 20 and (first,) == tuple(stopped.attempts) and len(later) > 2
    )
    assert max(each.cpu_seconds for each in later) == pytest.approx(plan.config.limits.work_seconds, abs=TICK)
    assert_nothing_solved_twice(plan.store)


def test_jobs_share_out_exactly_the_open_cubes(folder):
    config, case = folder.configure(ONE_CELL), case_of("3,5", 11, 7)
    done = Cube(START, Position("1/9.2/7.3/30"))
    plan = CampaignPlan(config, store_with(config.store, attempt(case, [done], tree=LiftEngine.tree)))
    first = Packer(plan).jobs(6)
    cubes = [cube for job in first for task in job.tasks for cube in task.cubes]
    assert (
        len(first) == 6
        and gaps(cubes) == [done]
        and sum(c.share for c in cubes) == pytest.approx(1 - done.share)
    )
    assert not Packer(plan, first).jobs(6)


def test_a_witness_calls_its_siblings_off(folder):
    config = folder.configure(ONE_CELL)
    controller = controller_for(config, say=print)
    controller.take_charge()
    (job,) = controller.step({}, 1)
    sibling = replace(job, name="su1-sibling")
    controller.job_folder.post(sibling)
    controller.active[sibling.name] = sibling
    Worker(controller.job_folder, job).run()
    assert not controller.step({job.name: "exit 0"}, 2)
    assert controller.job_folder.called_off(sibling.name) == {EVERYTHING}
    Worker(controller.job_folder, sibling).run()
    assert Store.load(config.store, CLIENT).records[sibling.name].attempts == ()


def test_a_slow_case_does_not_hold_back_other_searches(folder, clock):
    slow, quick = {"family": "3,2,2", "min_clauses": 19, "max_clauses": 19, "variables": 15}, ONE_CELL
    controller = controller_for(folder.configure(slow, quick, limits={"split_after": "0.3s"}), say=print)
    controller.take_charge()
    (job,) = controller.step({}, 1)
    Worker(controller.job_folder, job).run()
    attempts = folder.store.records[job.name].attempts
    assert [each.status for each in attempts] == ["timeout", "found"]
    assert attempts[0].cpu_seconds == pytest.approx(0.3, abs=TICK)


def test_idle_slots_make_a_long_job_share_its_work(folder):
    now = [time.time()]
    controller = controller_for(folder.configure(ONE_CELL), say=print, clock=lambda: now[0])
    controller.take_charge()
    (job,) = controller.step({}, 4)
    for is_running, sharers in ((False, None), (True, None), (True, 3)):
        if is_running:
            controller.job_folder.claim(job.name).touch()
        now[0] += 60
        controller.step({}, 4)
        order = controller.job_folder.order(job.name, after=0)
        assert (order and order.sharers) == sharers and not controller.job_folder.called_off(job.name)


def test_memory_doubles_up_to_the_cap(folder):
    config, case = (
        folder.configure(ONE_CELL, limits={"memory": "1G", "max_memory": "3G"}),
        case_of("3,5", 11, 7),
    )
    asked = []
    while jobs := Packer(CampaignPlan(config, folder.store), since=0).jobs(1):
        asked.append(jobs[0].memory)
        store_with(config.store, attempt(case, [], failure=Failure(OUT_OF_MEMORY, "", "", asked[-1])))
    assert asked == [1024, 2048, 3072]


def test_a_crashing_engine_is_an_error_with_its_log_and_is_tried_again_next_run(folder, capsys):
    crashing = str(folder.script("smsg", "echo boom; kill -SEGV $$"))
    config = folder.configure(ONE_CELL | {"engine": "smsg"}, limits={"retries": 1}, smsg=crashing)
    assert statuses(plan := run_here(config)) == {(11, 7): "error"} and len(plan.store.attempts) == 2
    capsys.readouterr()
    assert main(["status", "--json"]) == 0
    status = json.loads(capsys.readouterr().out)
    assert status["families"][0]["failed"] == 1 and "boom" in status["failures"][0]["detail"]
    assert statuses(run_here(folder.configure(ONE_CELL))) == {(11, 7): "found"}


def test_the_whole_paper_can_be_planned(tmp_path):
    plan = CampaignPlan(load_config([ROOT / "config/paper.yaml"]), Store(tmp_path, CLIENT))
    assert {case_of("3,1,3", 21, None), case_of("3,2,2", 17, 13, "1", surplus=0)} <= plan.open_cases.keys()


def test_a_worker_loads_nothing_heavy_or_tied_to_one_cpu():
    code = "import sys, smallunsat.campaign.worker; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "pysat" in loaded and not {"igraph", "numpy", "snakemake"} & set(loaded)


def test_auto_leaves_wide_tight_cases_to_lift(folder):
    plan = run_here(folder.configure({"family": "4,5", "stairway": [3, 1, 1, 1], "max_clauses": 8}))
    assert {each.engine for each in plan.store.attempts} == {"lift"}
    assert plan.ledger.lower(family := plan.config.families[0]).value == plan.ledger.upper(family).value == 7


def test_a_slice_that_is_shorter_than_setting_up_still_gets_somewhere(tmp_path, monkeypatch, clock):
    def search(self, cube, listener):
        for _ in range(3):
            clock.now += 0.1
            if not listener.progress(cube.start):
                return [cube]
        return []

    monkeypatch.setattr(LiftEngine, "search", search)
    case = case_of("3,5", 8, None)
    job = Job("short", (Task(case, "lift", (WHOLE,), 60, tree=LiftEngine.tree),), 0.1, 21, 60, 4096)
    JobFolder(tmp_path, CLIENT).post(job)
    Worker(JobFolder(tmp_path, CLIENT), job).run()
    assert Store.load(tmp_path / "store", CLIENT)[case].is_none
