"""What a user is told of how far a campaign is. All of it comes from the store."""

import json
from dataclasses import replace

import pytest
from helpers import attempt, case_of, store_with

from smallunsat.campaign import forecasts
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.status import status_of
from smallunsat.cli import main
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.sms.engine import SmsEngine
from smallunsat.orchestrator.forecast.probes import Forecast
from smallunsat.orchestrator.forecast.shares import done_share, time_left
from smallunsat.orchestrator.forecast.time_left import TimeLeft
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import Job, Task
from smallunsat.orchestrator.progress_line import ProgressLine
from smallunsat.report.terminal.summary import closing_words, status_text
from smallunsat.search.cubes import START, WHOLE, Cube, Position
from smallunsat.store.progress import Progress
from smallunsat.store.records import Host, Record, Survey

CELL = {"family": "3,4", "min_clauses": 15, "max_clauses": 15, "variables": 12}
OTHER = CELL | {"family": "3,2,2"}
CASE = case_of("3,4", 15, 12)
HOUR, TREE = 3600, LiftEngine.tree


def up_to(tenths):
    """All work lies in the second half of the tree."""
    return Cube(START, Position(f"1/2.{tenths}/10"))


def survey(seconds=HOUR, after=0, first=0):
    marks = tuple((up_to(tenth).end, seconds / (10 - first)) for tenth in range(first, 10))
    return Survey(after, 1, marks, 2, 2)


def surveyed(tenths, seconds=None, **more):
    seconds = tenths * HOUR / 10 if seconds is None else seconds
    return attempt(CASE, [up_to(tenths)], cpu_seconds=seconds, **{"surveys": (survey(),)} | more)


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture(autouse=True)
def probed(monkeypatch):
    """The cases that were probed. Each is said to need another hour."""
    cases = []

    def forecast(case, *_, **__):
        cases.append(case)
        return Forecast(HOUR, HOUR / 2, HOUR * 2)

    monkeypatch.setattr(forecasts, "forecast", forecast)
    return cases


def plan_of(folder, *attempts, budget="10h", searches=(CELL,)):
    config = folder.configure(*searches, limits={"budget": budget})
    return CampaignPlan(config, store_with(config.store, *attempts))


def test_the_share_is_that_of_the_work_and_not_of_the_tree():
    progress = Progress(CASE, CLIENT, (surveyed(2),))
    assert (progress.closed_share, done_share(progress, TREE)) == pytest.approx((0.6, 0.2))
    left = time_left(progress, TREE)
    assert left.low < 0.4 * HOUR and left.cpu_seconds == pytest.approx(0.8 * HOUR) and left.high > 1.6 * HOUR
    assert time_left(progress, "another") is done_share(progress, "another") is None


@pytest.mark.parametrize("error", [1 / 3, 3])
def test_the_time_that_was_spent_corrects_a_survey_of_the_wrong_scale(error):
    progress = Progress(CASE, CLIENT, (surveyed(5, surveys=(survey(HOUR * error),)),))
    assert done_share(progress, TREE) == pytest.approx(0.5, abs=0.08)


def test_a_slow_host_does_not_pass_for_more_work():
    slow = surveyed(5, HOUR, host=Host("old", "", 0.02))
    assert done_share(Progress(CASE, CLIENT, (slow,)), TREE) == pytest.approx(0.5)
    assert time_left(Progress(CASE, CLIENT, (slow,)), TREE).cpu_seconds == pytest.approx(HOUR)


def test_a_later_survey_outweighs_one_that_is_used_up_and_a_failed_one_changes_nothing():
    surveys = (survey(), survey(5 * HOUR, after=0.9 * HOUR, first=9), Survey(0.9 * HOUR, 1))
    assert (
        3 * HOUR
        < time_left(Progress(CASE, CLIENT, (surveyed(9, surveys=surveys),)), TREE).cpu_seconds
        < 5 * HOUR
    )


def test_only_a_closed_case_is_all_done():
    nearly = attempt(CASE, [Cube(START, Position("1/2.9/10.1/2"))], cpu_seconds=HOUR, surveys=(survey(),))
    assert 0.99 < done_share(Progress(CASE, CLIENT, (nearly,)), TREE) < 1
    assert done_share(Progress(CASE, CLIENT, (attempt(CASE),)), TREE) == 1


def test_the_time_of_a_run_counts_down_between_saves(folder, probed):
    estimate = TimeLeft()
    assert estimate.words(plan_of(folder), 2, unsaved=0) == "time left unknown"
    plan = plan_of(folder, surveyed(0))
    assert estimate.words(plan, 60, unsaved=0) == "roughly 1m left"
    assert estimate.words(plan, 60, unsaved=600) == "roughly 50s left"
    assert estimate.words(plan_of(folder, surveyed(5, surveys=())), 60, unsaved=0) == "roughly 30s left"
    assert not probed


def test_a_budget_that_ends_sooner_than_the_forecast_decides(folder):
    assert (
        TimeLeft().words(plan_of(folder, surveyed(0), budget="5m"), 1, unsaved=0)
        == "roughly 5m left until the budget ends"
    )


@pytest.mark.parametrize("budget", ["10h", "30m"])
def test_the_time_left_never_counts_up_once_it_is_overdue(folder, budget):
    estimate = TimeLeft()
    plan = plan_of(folder, surveyed(0), budget=budget)
    assert estimate.words(plan, 1, unsaved=0).startswith("roughly")
    for unsaved in (HOUR, HOUR + 30, 5 * HOUR):
        assert estimate.words(plan, 1, unsaved) == "time left unknown"


def test_a_construction_counts_down_to_its_own_budget(folder):
    plan = plan_of(folder, searches=[{"family": "3,4", "construct": "5m"}])
    assert TimeLeft().words(plan, 1, unsaved=0) == "roughly 5m left until the budget ends"


def test_only_jobs_at_work_count_the_time_down_and_each_from_its_own_save(folder):
    clock = Clock()
    job_folder = JobFolder(folder.path / "results", CLIENT)
    progress_line = ProgressLine(job_folder, clock)
    jobs = [
        Job(name, (Task(CASE, "lift", (WHOLE,), HOUR, tree=LiftEngine.tree),), 60, 80, 60, 100)
        for name in ("su1", "su2")
    ]
    for job in jobs:
        job_folder.post(job)
    plan = plan_of(folder, surveyed(0))
    for clock.now in (0, 600):
        assert progress_line.line(plan, jobs, 2).endswith("roughly 30m left; jobs are starting")
    for job in jobs:
        job_folder.beat(job.name, CASE)
    clock.now += 60
    assert "roughly 30m left" in progress_line.line(plan, jobs, 2)
    clock.now += 720
    assert "roughly 18m left" in progress_line.line(plan, jobs, 2)
    plan.store.write("su1", Record((surveyed(2, surveys=(), job="su1"),)))
    assert "roughly 18m left" in progress_line.line(CampaignPlan(plan.config, plan.store), jobs, 2)
    assert progress_line.line(plan, [], 2) == "0 cases closed, 1 open"


def test_the_progress_line_reads_the_heartbeats_of_many_jobs_seldom(folder, monkeypatch):
    clock = Clock()
    job_folder = JobFolder(folder.path / "results", CLIENT)
    readings = []
    monkeypatch.setattr(job_folder, "heartbeats", lambda _: readings.append(clock.now) or {})
    jobs = [Job(f"su{number}", (), 60, 80, 60, 100) for number in range(500)]
    progress_line = ProgressLine(job_folder, clock)
    plan = plan_of(folder)
    for clock.now in range(60):
        progress_line.line(plan, jobs, 500)
    assert readings == [0, 20, 40]


@pytest.mark.parametrize(
    ("engine", "facts"),
    [("sms", {"tree": SmsEngine.tree}), ("lift", {"surveys": (replace(survey(), down=9, up=10),)})],
)
def test_a_share_that_cannot_be_trusted_is_unknown_on_every_face(folder, capsys, engine, facts):
    work = surveyed(2, engine=engine, **facts)
    searches = [CELL | {"engine": engine}]
    assert TimeLeft().words(plan_of(folder, work, searches=searches), 1, unsaved=0) == "time left unknown"
    plan = plan_of(folder, searches=searches, budget="10m")
    status = status_of(plan)
    assert [(each.done_share, each.forecast) for each in status.unfinished] == [(None, None)]
    assert status.families[0].estimated_seconds_left is None
    assert "timeout after 12m, time left unknown" in closing_words(plan)[0]
    # Probing is advised only where it can give a forecast.
    assert ("--forecast" in status_text(status)) == (engine == "lift")
    assert main(["tables"]) == main(["explain", "3,4"]) == 0
    assert "%" not in capsys.readouterr().out
    assert [line["done_share"] for line in folder.table("cases")] == [""]
    assert {line["n"]: line["m=15"] for line in folder.table("runtime_3-4")}["12"] == "t.o. 12m"


def test_a_case_without_a_forecast_makes_it_a_lower_limit(folder):
    assert (
        TimeLeft().words(plan_of(folder, surveyed(0), searches=[CELL, OTHER]), 1, unsaved=0) == "over 1h left"
    )


def test_the_progress_line_counts_what_jobs_have_not_saved(folder):
    job_folder = JobFolder(folder.path / "results", CLIENT)
    job = Job("su1", (Task(CASE, "lift", (WHOLE,), 60, tree=LiftEngine.tree),), 60, 80, 60, 100)
    job_folder.post(job)
    job_folder.beat("su1", CASE, [up_to(7)])
    assert ProgressLine(job_folder).line(plan_of(folder), [job], 1).endswith(f"time left unknown; {CASE}")
    assert ProgressLine(job_folder).line(plan_of(folder, surveyed(2)), [job], 1).endswith(f"{CASE} 70%")


def test_only_an_engine_that_samples_its_tree_is_forecast(folder):
    for engine, cases in (("lift", [CASE]), ("sms", []), ("smsg", [])):
        assert forecasts.forecastable(plan_of(folder, searches=[CELL | {"engine": engine}])) == cases


def test_without_a_forecast_nothing_is_guessed(folder):
    searches = [CELL, {"family": "5,7", "construct": True}]
    status = status_of(plan_of(folder, surveyed(2, surveys=()), searches=searches))
    assert [each.estimated_seconds_left for each in status.families] == [None, None]
    assert [(each.done_share, each.forecast) for each in status.unfinished] == [(None, None)]
    assert status_text(status).count("unknown") == 3 and "%" not in status_text(status)
    assert main(["tables"]) == 0
    assert [line["done_share"] for line in folder.table("cases")] == [""]


def test_status_probes_only_if_asked_and_plan_only_what_no_job_has(folder, probed, capsys):
    plan_of(folder, surveyed(2), searches=[CELL, OTHER])
    capsys.readouterr()
    assert main(["status", "--json"]) == 0
    (case,) = json.loads(capsys.readouterr().out)["unfinished"]
    assert (case["closed_share"], case["done_share"], probed) == (pytest.approx(0.6), pytest.approx(0.2), [])
    assert main(["plan"]) == main(["status", "--forecast", "1m"]) == 0
    assert probed == [case_of("3,2,2", 15, 12)] * 2


def test_every_face_shows_the_share_of_the_work(folder):
    plan = plan_of(folder, surveyed(2), budget="10m")
    words = "timeout after 12m, 20% done, 48m (23m to 1.6h) left"
    assert words in status_text(status_of(plan)) and words in closing_words(plan)[0]
    assert main(["tables"]) == 0
    (line,) = folder.table("cases")
    assert list(line)[-2:] == ["done_share", "restrict"]
    assert (line["done_share"], line["closed_share"]) == ("0.2000", "0.6000")
    page = (folder.path / "results/report/index.html").read_text()
    assert all(f">{entry}</td>" in page for entry in ("20%", "48m", "23m to 1.6h"))
