"""What the keys of a search put into the plan."""

import json

import pytest
from helpers import attempt, case_of, run_here, store_with

from smallunsat import solve
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.kinds.base import FormulaKind
from smallunsat.campaign.kinds.certifying import STAGES
from smallunsat.campaign.kinds.registry import KINDS
from smallunsat.campaign.ledger import upper_bounds
from smallunsat.campaign.plan.outline import outline
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.status import status_of
from smallunsat.cli import main
from smallunsat.formula.canonical import distinct
from smallunsat.orchestrator.packing import Packer
from smallunsat.search.cubes import WHOLE, Cube
from smallunsat.store.store import Store

CELL = {
    "family": "3,1,3",
    "strategy": "rows",
    "engine": "sms",
    "min_clauses": 20,
    "max_clauses": 20,
    "variables": 18,
}
SPLIT = CELL | {"profile": "two singular", "finer_splits": True, "share_budget": True, "budget": "30s"}


def tasks(config, *attempts):
    jobs = Packer(CampaignPlan(config, store_with(config.store, *attempts))).jobs(1)
    return [task for job in jobs for task in job.tasks]


@pytest.mark.parametrize("family", ["5,9", "6,12", "6,14", "6,6,6", "7,128"])
def test_a_plan_builds_no_formula_for_a_stairway_that_it_cannot_search(family, folder, monkeypatch):
    built = []
    monkeypatch.setattr(upper_bounds, "_built", lambda each, _: built.append(each))
    config = folder.configure({"family": family, "max_clauses": 10})
    assert not CampaignPlan(config, Store(config.store, CLIENT)).open_cases
    assert set(built) == set(config.families)


def test_a_plan_searches_each_stairway_that_could_give_an_axiom(folder):
    config = folder.configure({"family": "4,5", "max_clauses": 10})
    stairways = {
        each.search.family.stairway_name
        for each in CampaignPlan(config, Store(config.store, CLIENT)).searches
    }
    assert stairways == {"", "3,1", "3,1,1", "3,1,1,1"}


def test_sub_cases_share_one_name_and_one_budget(folder):
    config = folder.configure(SPLIT)
    (name,) = outline(CampaignPlan(config, Store(config.store, CLIENT)))
    assert name.startswith("(3,1,3) m=20 n=18 [two singular 3-3-3], 13") and name.endswith("cases, by sms")
    first = tasks(config)
    assert [task.allowance for task in first] == [10, 10, 10]
    second = tasks(config, *(attempt(task.case, cpu_seconds=3) for task in first))
    assert [task.allowance for task in second] == [10.5, 10.5]
    assert not tasks(config, *(attempt(task.case, [], cpu_seconds=11) for task in second))
    assert tasks(folder.configure(SPLIT | {"budget": "1m"}))[0].case in {task.case for task in second}


def test_quick_sub_cases_are_handed_out_many_at_a_time(folder):
    config = folder.configure(SPLIT)
    second = tasks(config, *(attempt(task.case, cpu_seconds=0.01) for task in tasks(config)))
    assert len(second) == 59 and sum(task.allowance for task in second) == pytest.approx(29.97)


def test_certifying_waits_for_the_search_and_goes_stage_by_stage(folder):
    config = folder.configure({"family": "3,5", "max_clauses": 9, "certify": True})
    plan, kinds = CampaignPlan(config, folder.store), []
    while plan.open_cases:
        assert plan.ledger.certified_lower(config.families[0]) is None
        kinds.append({case.kind for case in plan.open_cases})
        plan = CampaignPlan(
            config, store_with(config.store, *(attempt(case, files=()) for case in plan.open_cases))
        )
    assert kinds == [{kind} for kind in ("", *[stage.name for stage in STAGES])]
    assert plan.ledger.certified_lower(config.families[0]) == 10


def test_a_closed_case_with_a_kind_refutes_nothing(folder):
    config = folder.configure({"family": "3,5", "max_clauses": 9})
    store = store_with(config.store, attempt(case_of("3,5", 8, None, kind="certificate")))
    assert CampaignPlan(config, store).ledger.lower(config.families[0]).value == 8


def test_plan_and_status_forecast_the_open_cubes_with_a_range(folder, capsys):
    config = folder.configure({"family": "3,4", "min_clauses": 12, "max_clauses": 12, "variables": [9, 10]})
    store_with(config.store, attempt(case_of("3,4", 12, 9)))
    capsys.readouterr()

    def printed(*words):
        assert main([*words, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    (case,) = printed("plan", "--forecast", "1m")["cases"]
    assert (
        case["n"] == 10
        and 0 < case["forecast"]["low"] < case["forecast"]["cpu_seconds"] < case["forecast"]["high"]
    )
    assert [each["id"] for each in printed("status", "--forecast", "1m")["forecasts"]] == [case["id"]]
    assert printed("plan", "--no-forecast")["cases"][0]["forecast"] is None


def test_the_half_done_cubes_of_an_older_tree_count_for_nothing(folder):
    config = folder.configure({"family": "3,5", "max_clauses": 9})
    halves = [Cube.from_json(pair) for pair in (["", "1/2"], ["1/2", "end"])]
    closed = attempt(case_of("3,5", 8, None), halves, tree="lift-1")
    (task,) = tasks(config, closed, attempt(case_of("3,5", 9, None), halves[:1], tree="lift-1"))
    assert (task.case.m, task.cubes) == (9, (WHOLE,))
    assert tasks(config, attempt(task.case, halves[1:]))


def test_a_search_waits_for_a_wider_family_only_while_that_is_not_much_dearer(folder):
    config = folder.configure(*({"family": family, "max_clauses": 11} for family in ("3,5", "3,4")))
    narrow, wide = case_of("3,4", 8, None), case_of("3,5", 8, None)

    def is_running(*attempts):
        return narrow in {task.case for task in tasks(config, *attempts)}

    assert not is_running()
    assert is_running(attempt(wide, [], cpu_seconds=60))
    assert not is_running(attempt(narrow, [], cpu_seconds=20))


def test_the_store_is_gone_through_as_often_for_many_certifying_searches_as_for_few(folder, monkeypatch):
    passes, real, counts = [], Store.of_kind, []
    monkeypatch.setattr(Store, "of_kind", lambda *arguments: passes.append(1) or real(*arguments))
    for count in (2, 20):
        searches = ({"family": f"3,{s}", "max_clauses": 8, "certify": True} for s in range(8, 8 + count))
        passes.clear()
        assert len(status_of(CampaignPlan(folder.configure(*searches), folder.store)).families) == count
        counts.append(len(passes))
    assert counts[0] == counts[1]


def test_a_new_kind_of_case_is_one_class(folder):
    try:

        class Census(FormulaKind):
            name, lists_all = "census", True

            def due(self, search, ledger, is_at_rest):
                case = case_of(search.family, search.max_clauses, 3, kind=self.name)
                return [] if ledger.store[case].is_closed else [case]

        KINDS["census"] = Census()
        plan = run_here(folder.configure({"family": "2,4", "max_clauses": 4}))
    finally:
        del KINDS["census"]
    (census,) = plan.store.of_kind("census")
    assert (
        census.status(1) == "done"
        and distinct(census.finds) == solve("2,4", m=4, n=3, find_all=True).witnesses
    )
    # A release that lacks the kind draws no conclusion from it.
    assert not folder.store[census.case].is_none and CampaignPlan(plan.config, folder.store).further_items
