"""Advice works when it is followed."""

import pytest
from helpers import attempt, case_of, store_with

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli import main
from smallunsat.constructions import construct
from smallunsat.engines.sms.engine import SmsEngine
from smallunsat.formula.family import Family
from smallunsat.report.terminal.summary import closing_words
from smallunsat.support.errors import SmallunsatError

CELL = {"family": "3,4", "min_clauses": 15, "max_clauses": 15, "variables": 12}
CONSTRUCTION = {"family": "3,4", "construct": True}


def budget_keys(plan):
    return {goal.budget_key for goal in plan.goals if goal.levels}


def advice(plan):
    return [line.partition(" and run")[0] for line in closing_words(plan)[0].splitlines() if "Raise" in line]


@pytest.mark.parametrize(
    ("search", "key", "words"),
    [
        (CELL, None, "limits.budget"),
        (CELL, "budget", "`budget` in the search for (3,4)"),
        (CONSTRUCTION, None, "limits.budget"),
        (CONSTRUCTION, "budget", "`budget` in the search for (3,4)"),
        (CONSTRUCTION, "construct", "`construct` in the search for (3,4)"),
    ],
)
def test_the_budget_that_is_named_is_the_one_that_lets_the_case_go_on(folder, search, key, words):
    def config_with(budget):
        if key:
            return folder.configure(search | {key: budget})
        return folder.configure(search, limits={"budget": budget})

    config = config_with("5s")
    (case,) = CampaignPlan(config, store_with(config.store)).open_cases
    store = store_with(config.store, attempt(case, [], cpu_seconds=5))
    plan = CampaignPlan(config, store)
    assert (advice(plan), budget_keys(plan)) == ([f"Raise {words}"], {words})
    plan = CampaignPlan(config_with("1m"), store)
    assert (advice(plan), plan.status(case)) == ([], "pending")


def test_a_search_for_axioms_names_the_search_that_it_serves(folder):
    config = folder.configure({"family": "4,5", "max_clauses": 1, "budget": "5s"})
    plan = CampaignPlan(config, store_with(config.store))
    assert budget_keys(plan) == {"`budget` in the search for (4,5)"}


def test_no_budget_is_named_for_a_case_that_the_command_leaves_out(folder):
    config = folder.configure(CELL | {"budget": "5s"}, only_kinds="construction")
    store = store_with(config.store, attempt(case_of("3,4", 15, 12), [], cpu_seconds=5))
    assert advice(CampaignPlan(config, store)) == []


def test_a_compared_engine_that_ran_out_is_told_how_to_go_on(folder):
    search = CELL | {"engine": ["lift", "sms"]}
    case = case_of("3,4", 15, 12)
    config = folder.configure(search, limits={"budget": "5s"})
    stopped = attempt(case, [], cpu_seconds=5, engine="sms", tree=SmsEngine.tree)
    store = store_with(config.store, attempt(case), stopped)
    assert advice(CampaignPlan(config, store)) == ["Raise limits.budget"]
    assert CampaignPlan(folder.configure(search, limits={"budget": "1m"}), store).open_cases == {case: "sms"}


@pytest.mark.parametrize(("family", "is_at_limit"), [("6,9", True), ("9,30", True), ("4,5", False)])
def test_smallest_advises_more_time_only_below_the_limit_on_clauses(capsys, family, is_at_limit):
    assert main(["smallest", family, "--timeout", "0.1"]) == 0
    output = capsys.readouterr().out
    assert ("limit of 33 clauses" in output, "longer --timeout" in output) == (is_at_limit, not is_at_limit)


@pytest.mark.parametrize(("search", "timeout", "key"), [(1e-9, 3600, "search"), (3600, 1e-9, "timeout")])
def test_a_construction_names_the_limit_that_stopped_it(monkeypatch, search, timeout, key):
    monkeypatch.setattr(construct, "SPLITTING_SECONDS", 0)
    monkeypatch.setattr(construct.Lanes, "run", lambda *_: [])
    with pytest.raises(SmallunsatError, match=f"a longer {key} lets"):
        construct.construct_best(Family.parse("7,18"), [], search=search, timeout=timeout)
