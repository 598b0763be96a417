"""Lift's prices are chosen by jobs, in proportion to the search, and kept with the case."""

import json
import math
from dataclasses import replace

import pytest
from helpers import assert_nothing_solved_twice, attempt, case_of, run_here, store_with

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.controller import controller_for
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.certificate.writing import Prover
from smallunsat.engines.lift.compiled import Limits, compiled_tree, ends_of
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.lift.prices import is_farsighted, starts, tree_name
from smallunsat.engines.lift.tuning import SHORTFALL
from smallunsat.engines.solve import solve_case
from smallunsat.formula.family import Family
from smallunsat.orchestrator.forecast import surveys
from smallunsat.orchestrator.forecast.choices import with_choice
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import Job, Task
from smallunsat.orchestrator.packing import Packer
from smallunsat.orchestrator.worker.engine_cache import EngineCache
from smallunsat.orchestrator.worker.start import run_job
from smallunsat.orchestrator.worker.work import Work
from smallunsat.orchestrator.worker.worker import Worker
from smallunsat.search.cubes import START, WHOLE, Cube, Position
from smallunsat.search.engine import Choice, Choosing, Listener, Options
from smallunsat.store.records import Record, Survey
from smallunsat.support.errors import EngineError, InputError

# The default prices are poor for the first. The last are far worse than the default for the second.
LARGE, SMALL, BAD = case_of("4,5", 25, None), case_of("4,7", 18, 11), "lift-3:40,41,42,40,40,400"


def searches(case):
    return {"family": case.family.name, "min_clauses": case.m, "max_clauses": case.m, "variables": case.n}


def chosen(case, most_seconds=math.inf, watch=lambda: True, **more):
    order = Choosing(**{"tree": LiftEngine.tree, "most_seconds": most_seconds} | more)
    return list(LiftEngine(case, Options(tree=order.tree)).choose(order, watch))


def steps(case, tree):
    engine = LiftEngine(case, Options(tree=tree))
    return sum(engine.estimate([WHOLE], 16, seed, lambda: True)[1] for seed in range(3))


def first_stop(case, tree):
    (left,) = LiftEngine(case, Options(tree=tree)).search(
        WHOLE, Listener(lambda at: not at.key, lambda _: True)
    )
    return left.start


def test_the_choice_gains_and_is_the_same_every_time():
    *_, choice = chosen(LARGE)
    assert steps(LARGE, choice.tree) < steps(LARGE, LiftEngine.tree) / 2
    assert chosen(LARGE)[-1] == choice


def test_only_a_long_search_looks_ahead_and_no_certificate_does():
    assert is_farsighted(chosen(LARGE)[-1].tree) and not is_farsighted(
        chosen(case_of("3,2,2", 14, None))[-1].tree
    )
    *_, choice = Prover(LARGE, Options()).choose(Choosing(Prover.tree, 0.3), lambda: True)
    assert choice.seconds > 1 and not is_farsighted(choice.tree) and not Prover.walks("lift-4", LARGE)


def test_a_rival_is_given_up_if_looking_ahead_takes_much_of_its_steps():
    def steps_ahead(most_steps):
        tree = compiled_tree(LARGE, starts(LARGE.family)[0], Limits(), looks_ahead=True)
        tree.region(lambda _: True)
        before = tree.setup_steps
        _, steps, _ = tree.sample(
            [ends_of(WHOLE)], (3, 0, False, math.inf, most_steps), lambda _: True, 1, None
        )
        return steps, tree.setup_steps - before

    steps, ahead = steps_ahead(80_000)
    assert steps > 80_000 and ahead < 40_000 and steps_ahead(math.inf)[1] > 400_000


def test_the_choice_costs_in_proportion_to_the_search_or_to_its_limit():
    small, large = (chosen(case_of("3,2,2", m, None))[-1] for m in (14, 18))
    assert small.tried == 0 and large.tried > len(starts(Family.parse("3,2,2")))
    assert 0.02 < large.cost / large.seconds < 0.02 * (1 + SHORTFALL / large.effort) + 0.01
    assert 0.2 <= chosen(case_of("3,2,2", 22, None), 0.2)[-1].cost < 0.3


def test_a_stopped_choice_goes_on_where_it_was():
    case = case_of("3,2,2", 21, None)
    first = chosen(case, 0.1)[-1]
    then = chosen(case, 0.2, tree=first.tree, earlier=first)
    assert first.cost < then[0].cost and first.tried < then[-1].tried and then[-1].cost < 0.3


@pytest.mark.parametrize("is_nearly_done", [False, True])
def test_a_begun_tree_is_given_up_only_if_its_rest_is_dearer(is_nearly_done):
    rest = Cube(first_stop(LARGE, LiftEngine.tree))
    open_cubes = [Cube(START, rest.start)] if is_nearly_done else [rest]
    *before, last = chosen(LARGE, begun={LiftEngine.tree: open_cubes})
    assert {choice.tree for choice in before} == {LiftEngine.tree} != {last.best}
    assert last.tree == (LiftEngine.tree if is_nearly_done else last.best)


def test_a_formula_that_a_sample_meets_ends_the_search(monkeypatch):
    monkeypatch.setattr(LiftEngine, "search", None)
    assert solve_case(case_of("3,6", 12, None), "lift").status == "found"


@pytest.mark.parametrize("tree", ["lift-2", "lift-3:40,30,50,60", "lift-3:40,50", "lift-3:40,50,60,9999999"])
def test_a_tree_that_lift_does_not_have_is_an_error(tree):
    with pytest.raises(EngineError, match="no search tree"):
        solve_case(case_of("3,4", 9, 7), "lift", Options(tree=tree))


def test_all_jobs_of_a_case_walk_the_tree_that_one_has_chosen(folder, clock, monkeypatch):
    case = case_of("4,5", 24, 20)
    monkeypatch.setattr(Choice, "SHARE", 0.5)  # as for a search that is 25 times as long
    limits = {"budget": "1h", "slice": "1s", "split_after": "1s"}
    plan = run_here(folder.configure(searches(case), limits=limits), 3)
    first, *later = plan.store[case].attempts
    assert plan.store[case].is_none and len(later) > 2 and first.choice.tree != LiftEngine.tree
    assert {each.tree for each in later} == {first.choice.tree} and not any(each.choice for each in later)
    assert_nothing_solved_twice(plan.store)


def test_rounds_grow_with_the_search_up_to_their_share_of_it(folder):
    def task_after(cost, searched, forecast=1e6, budget="100d", **more):
        config = folder.configure(searches(SMALL), limits={"budget": budget, "slice": "10h"})
        choice = Choice(BAD, BAD, forecast, cost, 9, **more)
        so_far = attempt(SMALL, [], job="su1", tree=BAD, choice=choice, cpu_seconds=cost + searched)
        return with_choice(
            CampaignPlan(config, store_with(config.store, so_far)),
            Task(SMALL, "lift", (WHOLE,), 1e5, tree=BAD),
        )

    assert (task_after(2, 10).choice, task_after(2, 10).turn) == (None, 20)
    assert (
        task_after(2, 30).choice["most_seconds"] == 120 and task_after(120, 120).choice["most_seconds"] == 480
    )
    assert task_after(2, 30, budget="10m").choice["most_seconds"] == 60
    for over in (task_after(2, 30, forecast=200), task_after(120, 120, is_settled=True)):
        assert (over.choice, over.turn) == (None, math.inf)
    assert task_after(2, 3000, forecast=200, is_settled=True).choice


def begun_badly(folder, tree=BAD, **more):
    config = folder.configure(searches(SMALL))
    closed = Cube(START, first_stop(SMALL, BAD))
    store_with(config.store, attempt(SMALL, [closed], tree=tree, cpu_seconds=90, **more))
    return config


def said_in_a_run(config):
    said = []
    controller = controller_for(config, said.append)
    jobs = controller.take_charge() or controller.step({}, 1)
    while jobs:
        Worker(controller.job_folder, jobs[0]).run()
        jobs = controller.step({jobs[0].name: "exit 0"}, 1)
    controller.close()
    return " ".join(said), controller.store[SMALL]


def test_a_case_on_a_bad_tree_starts_over_and_says_so(folder):
    words, progress = said_in_a_run(begun_badly(folder, choice=Choice(BAD, BAD, 1e5, effort=3)))
    assert progress.is_none and progress.refuting_trees != [BAD] and progress.closed[BAD]
    assert words.count("starts over: other prices are forecast at") == 1 and "first 1.5m stay" in words


def test_a_case_that_starts_over_gets_a_survey_of_its_new_tree(folder, monkeypatch):
    far_off = Survey(90, 1, ((Position("1/2"), 1e5),))
    config = begun_badly(folder, choice=Choice(BAD, BAD, 1e5, effort=3), surveys=(far_off,))
    (task,) = (
        Packer(CampaignPlan(replace(config, limits=replace(config.limits, budget=200)), folder.store))
        .jobs(1)[0]
        .tasks
    )
    assert task.choice and task.survey["due"] > 200
    monkeypatch.setattr(surveys, "FIRST_SECONDS", 0)
    monkeypatch.setattr(LiftEngine, "report_seconds", 0)
    (work := Work("su1", task, CLIENT)).run(Options(), lambda: True, EngineCache())
    assert work.attempt.tree != BAD and work.attempt.surveys[0].marks


def test_a_case_that_an_older_release_began_starts_over_and_says_so(folder):
    words, progress = said_in_a_run(begun_badly(folder, "lift-2"))
    assert progress.is_none and words.count("no longer has its search tree lift-2") == 1


def test_a_case_that_an_older_release_closed_stays_closed(folder):
    config = folder.configure(searches(SMALL))
    assert not Packer(CampaignPlan(config, store_with(config.store, attempt(SMALL, tree="lift-2")))).jobs(1)


def test_after_a_merge_the_begun_trees_are_compared(folder):
    config, settled = folder.configure(searches(SMALL)), Choice(BAD, BAD, 100, 2, 9, is_settled=True)
    ours = attempt(SMALL, [Cube(START, first_stop(SMALL, BAD))], tree=BAD, choice=settled, started=2)
    theirs = attempt(SMALL, [Cube(START, first_stop(SMALL, LiftEngine.tree))], started=1)

    def order(*attempts):
        return Packer(CampaignPlan(config, store_with(config.store, *attempts))).jobs(1)[0].tasks[0].choice

    assert order(ours) is None and set(order(theirs)["begun"]) == {BAD, LiftEngine.tree}
    assert said_in_a_run(config)[1].refuting_trees == [LiftEngine.tree]


def test_jobs_in_a_tree_that_was_given_up_are_called_off(folder):
    config = begun_badly(folder, choice=Choice(BAD, BAD, 100, 2, 9, is_settled=True))
    controller = controller_for(config, lambda _: None)
    controller.take_charge()
    (old,) = controller.step({}, 1)
    other = tree_name(starts(SMALL.family)[1], SMALL.family)
    switch = attempt(
        SMALL, [], tree=other, choice=Choice(other, other, 1, 2, 9, is_settled=True, compared=(BAD,))
    )
    controller.store.write(switch.job, Record((switch,)))
    controller._has_news = True
    (new,) = controller.step({}, 2)
    assert controller.job_folder.called_off(old.name) and (new.tasks[0].tree, new.tasks[0].cubes) == (
        other,
        (WHOLE,),
    )
    controller.close()


def test_a_job_file_without_a_tree_is_named_and_closes_nothing(folder):
    job_folder = JobFolder(folder.path / "results", CLIENT)
    job = Job(
        "su1",
        (Task(SMALL, "lift", (Cube(Position("0/1.1/2")),), 100, tree=LiftEngine.tree),),
        100,
        110,
        100,
        10**5,
    )
    job_folder.post(job)
    data = job.to_json()
    data["tasks"] = [{key: value for key, value in data["tasks"][0].items() if key not in ("tree", "choice")}]
    job_folder.job_file(job.name).write_text(json.dumps(data))
    with pytest.raises(InputError, match=r"su1\.json cannot be parsed: .*'tree'"):
        run_job(job_folder, job.name)
    assert job_folder.job(job.name) is None and not list(folder.store.attempts)


@pytest.mark.parametrize("damage", [{"seconds": -1}, {"tree": 3}, {"cost": "x"}, {"more": 1}])
def test_a_malformed_choice_does_not_cost_the_record(damage):
    whole = attempt(SMALL, choice=Choice(BAD, BAD))
    data = whole.to_json()
    assert type(whole).from_json(data, CLIENT) == whole
    assert type(whole).from_json(data | {"choice": data["choice"] | damage}, CLIENT) == replace(
        whole, choice=None
    )
