"""Jobs survey their cases, at no cost to the search or to its record."""

import json
from dataclasses import replace
from itertools import pairwise

import pytest
from clocks import TICK
from helpers import ROOT, attempt, case_of, run_here, store_with

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.sms.smsg import SmsgEngine
from smallunsat.orchestrator.forecast import surveys
from smallunsat.orchestrator.forecast.shares import done_share
from smallunsat.orchestrator.forecast.surveys import survey_request
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import Job, Task
from smallunsat.orchestrator.packing import Packer
from smallunsat.orchestrator.worker.engine_cache import EngineCache
from smallunsat.orchestrator.worker.work import Work
from smallunsat.orchestrator.worker.worker import Worker
from smallunsat.report.tables.timing import timing_of
from smallunsat.search.cubes import START, WHOLE, Cube, Position
from smallunsat.search.engine import Options
from smallunsat.store import records
from smallunsat.store.records import Record, Survey

CELL = {"family": "3,4", "min_clauses": 15, "max_clauses": 15, "variables": 12}
CASE = case_of("3,4", 15, 12)
STEPS = [Position(f"{step}/100") for step in range(100)]
SURVEY = Survey(3, 1.5, ((STEPS[50], 900.0), (STEPS[60], 50.0)), 2, 3)


@pytest.fixture
def steady(clock, monkeypatch):
    """An engine that takes a second for each of the 100 children of its root. A sample takes a tenth."""

    def inside(cubes):
        return [each for each in STEPS for cube in cubes if cube.start.key <= each.key < cube.end.key]

    def search(_, cube, listener):
        for position in inside([cube]):
            if not listener.progress(position):
                return [Cube(position, cube.end)]
            clock.now += 1
        return []

    def marks(_, cubes, effort, seed, watch):
        clock.now += 0.1
        return [(position, 2.0) for position in inside(cubes)] if watch() else None

    monkeypatch.setattr(LiftEngine, "can_choose", False)
    monkeypatch.setattr(LiftEngine, "search", search)
    monkeypatch.setattr(LiftEngine, "marks", marks)
    monkeypatch.setattr(surveys, "peak_megabytes", lambda: 100)
    monkeypatch.setattr("smallunsat.orchestrator.worker.worker.this_host", records.Host)


def plan_of(folder, *attempts, search=CELL, **limits):
    config = folder.configure(search, limits=limits)
    return CampaignPlan(config, store_with(config.store, *attempts))


def ordered(plan, allowance=1000):
    task = Task(CASE, "lift", (WHOLE,), allowance, tree=LiftEngine.tree)
    return replace(task, survey=survey_request(plan, task, plan.config.limits.memory))


@pytest.mark.parametrize("budget", [2, 20, 50])
def test_a_case_that_ends_on_its_budget_has_its_share_and_all_of_the_budget(folder, steady, budget):
    progress = run_here(folder.configure(CELL, limits={"budget": f"{budget}s"}), 1).store[CASE]
    assert progress.cpu_seconds == pytest.approx(budget) and progress.closed_share == budget / 100
    assert done_share(progress, LiftEngine.tree) == pytest.approx(budget / 100, abs=0.02)


def test_surveys_grow_seldom_take_the_open_cubes_and_are_saved_at_once(folder, steady, monkeypatch):
    job_folder, saves = JobFolder(folder.path / "results", CLIENT), []
    job_folder.post(Job("su1", (ordered(plan_of(folder)),), 1000, 1100, 1000, 10**5))
    monkeypatch.setattr(Worker, "save", lambda _, *now: saves.extend(len(each.surveys) for each in now))
    Worker(job_folder, job_folder.job("su1")).run()
    (done,) = folder.store.attempts
    assert (done.status, done.cpu_seconds, done.wall_seconds, saves) == ("closed", 100, 100, [1, 2, 3])
    assert all(later.after >= 4 * each.after for each, later in pairwise(done.surveys))
    assert all(each.marks[0][0] == STEPS[round(each.after)] for each in done.surveys)
    assert 3 < sum(each.cost for each in done.surveys) < 6


@pytest.mark.parametrize("error", [MemoryError(), KeyError(3)])
def test_a_survey_that_fails_does_not_fail_the_case(folder, steady, monkeypatch, error):
    def marks(*_):
        raise error

    monkeypatch.setattr(LiftEngine, "marks", marks)
    (done,) = run_here(folder.configure(CELL), 1).store[CASE].attempts
    assert done.status == "closed" and 0 < len(done.surveys) < 5
    assert not any(each.marks for each in done.surveys)


def test_a_job_that_is_short_of_memory_makes_no_second_engine(folder, steady, monkeypatch):
    monkeypatch.setattr(surveys, "peak_megabytes", lambda: 3000)
    (done,) = run_here(folder.configure(CELL), 1).store[CASE].attempts
    assert done.status == "closed" and {(each.cost, each.marks) for each in done.surveys} == {(0, ())}


def test_a_stop_in_a_survey_stops_the_work_and_keeps_the_samples(folder, steady, clock):
    work = Work("su1", ordered(plan_of(folder)), CLIENT)
    work.run(Options(), lambda: not 3.35 < clock.now < 3.45, EngineCache())
    stopped = work.snapshot()
    assert (stopped.closed, stopped.cpu_seconds) == ((Cube(START, STEPS[3]),), 3)
    (survey,) = stopped.surveys
    assert survey.marks and survey.is_cut and survey.cost == pytest.approx(0.4)


def test_an_error_of_the_worker_is_not_taken_for_one_of_the_survey(folder, steady, clock):
    def watch():
        if 3.35 < clock.now < 3.45:
            raise OSError("the worker's own")
        return True

    with pytest.raises(OSError, match="own"):
        Work("su1", ordered(plan_of(folder)), CLIENT).run(Options(), watch, EngineCache())


def test_an_order_is_given_when_the_time_has_grown_or_the_marks_are_used_up(folder):
    def is_due(step, seconds, allowance=1):
        so_far = attempt(CASE, [Cube(START, STEPS[step])], job="su1", cpu_seconds=seconds, surveys=(known,))
        return bool(ordered(plan_of(folder, so_far), allowance).survey)

    known = replace(SURVEY, after=100)
    assert not is_due(10, 200) and is_due(10, 200, allowance=300)
    assert is_due(10, 400) and is_due(55, 200) and not is_due(55, 110)
    known = replace(known, is_cut=True)
    assert is_due(10, 200) and not is_due(10, 110)


def test_one_task_of_a_case_has_the_order(folder):
    begun = attempt(CASE, [Cube(START, Position("1/100.1/50"))], cpu_seconds=60)
    plan = plan_of(folder, begun)
    jobs = Packer(plan).jobs(4)
    assert [bool(task.survey) for job in jobs for task in job.tasks] == [True, False, False, False]
    assert not any(task.survey for job in Packer(plan, jobs[:1]).jobs(3) for task in job.tasks)
    assert not survey_request(plan, Task(CASE, "smsg", (WHOLE,), 1000, tree=SmsgEngine.tree), 1000)


def test_a_real_survey_leaves_the_search_as_it_was(clock):
    def run(order):
        work = Work(
            "su1",
            Task(case_of("3,1,3", 19, None), "lift", (WHOLE,), 1, survey=order, tree=LiftEngine.tree),
            CLIENT,
        )
        work.run(Options(), lambda: work.spent < 200 * TICK, EngineCache())
        return work.snapshot()

    order = {"closed": [], "spent": 0, "since": 0, "due": 50 * TICK, "most_seconds": 0.05, "megabytes": 10**6}
    plain, with_survey = run(None), run(order)
    assert (with_survey.closed, with_survey.cpu_seconds) == (plain.closed, plain.cpu_seconds)
    assert 0 < len(with_survey.surveys[0].marks) <= 100


def test_a_survey_is_a_note_that_keeps_the_format():
    record = Record((attempt(CASE, surveys=(SURVEY, replace(SURVEY, is_cut=True))),))
    data = json.loads(record.to_bytes(CLIENT).splitlines()[0])
    assert data["format"] == 1 and "surveys" not in data["attempts"][0] and data["notes"][0]["surveys"]
    assert Record.from_bytes(record.to_bytes(CLIENT), CLIENT) == record


def test_shipped_records_are_written_back_as_they_are():
    paths = [*ROOT.glob("tests/data/stores/*/records/*"), *ROOT.glob("examples/frontier-store/records/*")]
    assert paths and all(
        Record.from_bytes(path.read_bytes(), CLIENT).to_bytes(CLIENT) == path.read_bytes() for path in paths
    )


FAULTS = [
    {"marks": [["x", 1]]},
    {"marks": [["", -1]]},
    {"marks": [[1, 1]]},
    {"up": 0},
    {"after": float("nan")},
]


@pytest.mark.parametrize(
    "note", [None, 3, "text", [[]], [{}], *([SURVEY.to_json() | each] for each in FAULTS)]
)
def test_a_malformed_note_does_not_cost_the_record(note):
    record = Record((attempt(CASE),))
    line = json.dumps(
        json.loads(record.to_bytes(CLIENT).splitlines()[0]) | {"notes": [{"surveys": note}]}
    ).encode()
    assert Record.from_bytes(b"%b\n%b\n" % (line, records._checksum(line)), CLIENT) == record


@pytest.mark.parametrize(("factor", "is_shown"), [(3, True), (15, False)])
def test_a_vague_forecast_gives_no_share(folder, factor, is_shown):
    survey = replace(SURVEY, down=factor, up=factor)
    stopped = attempt(CASE, [Cube(START, STEPS[10])], cpu_seconds=100, surveys=(survey,))
    progress = store_with(folder.configure(CELL).store, stopped)[CASE]
    assert bool(done_share(progress, stopped.tree)) == ("%" in timing_of([progress]).text) == is_shown
