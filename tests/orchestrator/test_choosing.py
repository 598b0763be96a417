"""Where the hours go: the families and kinds of a run, and the order of its cases."""

import json
from dataclasses import replace

import pytest
from helpers import attempt, case_of, run_here, store_with

from smallunsat.campaign.controller import controller_for
from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli import main
from smallunsat.orchestrator.failures.history import FailureHistory
from smallunsat.orchestrator.jobs import Order
from smallunsat.orchestrator.packing import Packer
from smallunsat.search.cubes import START, Cube, Position
from smallunsat.store.records import Survey

SMALL = {"family": "3,5", "max_clauses": 11}, {"family": "3,6", "max_clauses": 11}
CONSTRUCTION = {"family": "4,6", "max_clauses": 15, "construct": True}
HALF = Position("1/2")


def cell(family, m, n):
    return {
        "family": family,
        "min_clauses": m,
        "max_clauses": m,
        "variables": n,
        "strategy": "basic",
        "engine": "lift",
    }


def surveyed(case, seconds):
    survey = Survey(10, 1, ((HALF, seconds),), 2, 2)
    return attempt(case, [Cube(START, HALF)], cpu_seconds=10, surveys=(survey,))


def test_a_run_of_one_family_leaves_the_other_open(folder):
    plan = run_here(folder.configure(*SMALL, only_families="3,6"))
    assert {progress.case.family.name for progress in plan.store.of_kind(QUESTION)} == {"3,6"}
    assert CampaignPlan(folder.configure(*SMALL), folder.store).open_cases


@pytest.mark.parametrize(("kind", "has_end"), [("search", True), ("construction", False)])
def test_a_run_of_one_kind(folder, kind, has_end):
    plan = CampaignPlan(folder.configure(SMALL[0], CONSTRUCTION, only_kinds=kind), folder.store)
    tasks = [task for job in Packer(plan).jobs(8) for task in job.tasks]
    assert {plan.store[task.case].kind.has_end for task in tasks} == {has_end}


@pytest.mark.parametrize("word", ["only_families=3,7", "only_kinds=proofs", "limits={budgit: 1h}"])
def test_a_wrong_override_is_named(folder, monkeypatch, capsys, word):
    folder.configure(*SMALL)
    monkeypatch.chdir(folder.path)
    assert main(["plan", "--config", word]) == 2
    assert word.partition("=")[0] in capsys.readouterr().err


def test_status_takes_overrides(folder, monkeypatch, capsys):
    run_here(folder.configure(*SMALL))
    monkeypatch.chdir(folder.path)
    closed = []
    for words in ([], ["--config", "results=elsewhere", "limits={budget: 1h}"]):
        capsys.readouterr()
        assert main(["status", "--json", *words]) == 0
        closed.append(sum(family["closed"] for family in json.loads(capsys.readouterr().out)["families"]))
    assert closed[0] > 0 == closed[1]


@pytest.mark.parametrize("cheap", [0, 1])
def test_the_cheapest_case_goes_first_and_constructions_last(folder, cheap):
    cells = [("3,2,2", 19, 15), ("3,4", 14, 12)]
    config = folder.configure(CONSTRUCTION, *(cell(*each) for each in cells), limits={"budget": "30d"})
    cases = [case_of(*each) for each in cells]
    store_with(config.store, *(surveyed(case, 1e4 if case == cases[cheap] else 1e6) for case in cases))
    history = FailureHistory(spent_before=dict.fromkeys(cases, 10))
    jobs = Packer(CampaignPlan(config, folder.store), history=history).jobs(12)
    # The construction's building blocks are new searches, and get their first turn before these.
    order = [task.case for job in jobs for task in job.tasks if task.case in cases or task.case.kind]
    order = list(dict.fromkeys(order))
    assert order[:2] == [cases[cheap], cases[1 - cheap]] and order[2].kind == "construction"


def test_constructions_get_their_tenth_once_searches_have_had_their_time(folder):
    config = folder.configure(CONSTRUCTION, cell("3,2,2", 19, 15), limits={"budget": "30d"})
    case = case_of("3,2,2", 19, 15)
    store_with(config.store, replace(surveyed(case, 1e6), cpu_seconds=1e4))

    def first(spent_before):
        demands = Packer(
            CampaignPlan(config, folder.store), history=FailureHistory(spent_before={case: spent_before})
        ).demands
        return next(each for each in demands if case in each.cases or next(iter(each.cases)).kind)

    assert case in first(1e4 - 10).cases
    owed = first(0)
    assert case not in owed.cases and (owed.workers, owed.turn) == (1, pytest.approx(1e3))


@pytest.mark.parametrize(("seconds", "gives_way"), [(1e3, True), (9e5, False)])
def test_a_worker_leaves_its_case_only_for_one_that_is_much_cheaper(folder, seconds, gives_way):
    cells, now = [("3,2,2", 19, 15), ("3,4", 14, 12)], [0.0]
    dear, other = (case_of(*each) for each in cells)
    limits = {"budget": "30d"}
    config = folder.configure(cell(*cells[0]), limits=limits)
    store_with(config.store, surveyed(dear, 1e6), surveyed(other, seconds))
    controller = controller_for(config, lambda _: None, lambda: now[0])
    controller.take_charge()
    (job,) = controller.step({}, 1)
    controller.job_folder.claim(job.name).touch()
    controller.close()

    controller = controller_for(
        folder.configure(*(cell(*each) for each in cells), limits=limits), lambda _: None, lambda: now[0]
    )
    controller.take_charge()
    for _ in range(2):
        assert not controller.step({}, 1)
        now[0] += 1000
    controller.close()
    assert controller.job_folder.order(job.name, after=0) == (Order(1) if gives_way else None)
