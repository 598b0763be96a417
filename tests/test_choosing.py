"""Where the hours go: the families and kinds of a run, and the order of its cases."""

import json

import pytest
from helpers import attempt, case_of, run_here, store_with

from smallunsat.campaign.failures import Tally
from smallunsat.campaign.packing import Packer
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.store.records import Survey
from smallunsat.cli import main
from smallunsat.engines.cubes import START, Cube, Position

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
    assert {progress.case.family.name for progress in plan.store} == {"3,6"}
    assert Plan(folder.configure(*SMALL), folder.store).open_cases


@pytest.mark.parametrize(("kind", "has_end"), [("search", True), ("construction", False)])
def test_a_run_of_one_kind(folder, kind, has_end):
    plan = Plan(folder.configure(SMALL[0], CONSTRUCTION, only_kinds=kind), folder.store)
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
    tally = Tally(spent_before=dict.fromkeys(cases, 10))
    jobs = Packer(Plan(config, folder.store), tally=tally).jobs(12)
    # The construction's building blocks are new searches, and get their first turn before these.
    order = [task.case for job in jobs for task in job.tasks if task.case in cases or task.case.kind]
    order = list(dict.fromkeys(order))
    assert order[:2] == [cases[cheap], cases[1 - cheap]] and order[2].kind == "construction"
