"""One grid on several engines."""

from dataclasses import replace

import pytest
from helpers import attempt, case_of, run_here, store_with
from paper_formulas import FORMULAS

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.controller import controller_for
from smallunsat.campaign.ledger.items import row_items
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.status import status_of
from smallunsat.engines.sms.engine import SmsEngine
from smallunsat.formula.family import Family
from smallunsat.orchestrator.jobs import EVERYTHING
from smallunsat.orchestrator.packing import Packer
from smallunsat.report.tables import timing
from smallunsat.report.tables.runtimes import runtime_tables
from smallunsat.store.records import Failure
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError, InputError

CELL = case_of("3,4", 12, 9)
ONE_CELL = "family: 3,4, min_clauses: 12, max_clauses: 12, variables: 9"


def config_of(tmp_path, *searches, **overrides):
    path = tmp_path / "config.yaml"
    path.write_text("searches:\n" + "".join(f"  - {{{search}}}\n" for search in searches))
    return load_config([path], {"results": str(tmp_path / "results"), **overrides})


def by_sms(case, *closed, **more):
    return attempt(case, *closed, engine="sms", tree=SmsEngine.tree, **more)


def tasks_of(plan):
    return [(task.engine, task.allowance) for job in Packer(plan).jobs(1) for task in job.tasks]


def table_of(plan, name):
    table = next(table for table in runtime_tables(plan) if table.name == name)
    return [table.columns, *([entry.text for entry in row] for row in table.rows)]


def test_each_engine_solves_each_case_once_and_the_times_stand_side_by_side(tmp_path):
    search = "family: 3,4, max_clauses: 8, engine: [lift, sms], detect_blocked: both"
    assert {
        each.engine for each in run_here(config_of(tmp_path, search, only_engines="sms")).store.attempts
    } == {"sms"}
    plan = run_here(config_of(tmp_path, search))
    ways = [("lift", True), ("sms", False), ("sms", True)]
    runs = [(each.case.n, each.engine, each.case.detect_blocked) for each in plan.store.attempts]
    assert sorted(runs) == [(n, *way) for n in (6, 7) for way in ways] and not plan.open_cases
    head, *rows = table_of(plan, "engines_3-4")
    assert head == ["m", "n", "profile", "lift", "sms"]
    assert [(row[1], row[3].count("s"), row[4].count("s")) for row in rows] == [("6", 1, 2), ("7", 1, 2)]


def test_each_engine_has_its_own_budget_and_status(tmp_path):
    config = config_of(tmp_path, f"{ONE_CELL}, engine: [sms, lift], budget: 10s")
    plan = CampaignPlan(
        config, store_with(config.store, attempt(CELL, cpu_seconds=7), by_sms(CELL, [], cpu_seconds=4))
    )
    assert (
        tasks_of(plan) == [("sms", 6)]
        and plan.status(CELL) == "none"
        and status_of(plan).families[0].open == 1
    )
    assert table_of(plan, "engines_3-4")[1][3:] == ["to run", "7s"]
    plan = CampaignPlan(config, store_with(config.store, by_sms(CELL, [], cpu_seconds=6)))
    assert not plan.open_cases and table_of(plan, "engines_3-4")[1][3:] == ["t.o. 10s", "7s"]
    more = config_of(tmp_path, f"{ONE_CELL}, engine: [sms], budget: 15s")
    assert tasks_of(CampaignPlan(more, plan.store)) == [("sms", 5)]
    assert not CampaignPlan(
        config_of(tmp_path, f"{ONE_CELL}, engine: sms, budget: 15s"), plan.store
    ).open_cases


@pytest.mark.parametrize("trouble", [{"cpu_seconds": 10}, {"failure": Failure("crashed", "", "", 100)}])
def test_an_engine_that_runs_out_or_fails_holds_up_no_other(tmp_path, trouble):
    config = config_of(tmp_path, f"{ONE_CELL}, engine: [sms, lift], budget: 10s")
    assert tasks_of(CampaignPlan(config, store_with(config.store, by_sms(CELL, [], **trouble)))) == [
        ("lift", 10)
    ]


def test_a_closed_case_calls_off_only_the_engine_that_closed_it(tmp_path):
    controller = controller_for(config_of(tmp_path, f"{ONE_CELL}, engine: [lift, sms]"), say=lambda _: None)
    controller.take_charge()
    (first,) = controller.step({}, 1)
    store_with(controller.store.root, attempt(CELL, job=first.name))
    (second,) = controller.step({first.name: "exit 0"}, 1)
    controller._call_off_needless()
    assert second.tasks[0].engine == "sms" and not controller.job_folder.called_off(second.name)
    controller.store.include([by_sms(CELL)])
    controller._replan()
    controller._call_off_needless()
    assert controller.job_folder.called_off(second.name) == {EVERYTHING}
    controller.close()


def test_engines_that_disagree_stop_the_run(tmp_path):
    cell = "family: 3,5, min_clauses: 11, max_clauses: 11, variables: 7"
    config, case = config_of(tmp_path, f"{cell}, engine: [sms, lift]"), case_of("3,5", 11, 7)
    store_with(config.store, by_sms(case))
    with pytest.raises(ContradictionError, match=r"(?s)engines disagree.*found: lift.*none: sms"):
        run_here(config)
    assert Store.load(config.store, CLIENT)[case].witness


def test_a_none_without_detection_is_held_against_another_engines_formula(tmp_path):
    config, case = (
        config_of(tmp_path, "family: 3,5, max_clauses: 11, engine: [lift, sms]"),
        case_of("3,5", 11, 7),
    )
    found = attempt(case, [], witness=FORMULAS["M_3_2_3"])
    with pytest.raises(ContradictionError, match="sms"):
        CampaignPlan(config, store_with(config.store, found, by_sms(replace(case, detect_blocked=False))))


def test_a_grid_never_passes_two_engines_off_as_without_and_with_detection(tmp_path):
    config = config_of(tmp_path, f"{ONE_CELL}, engine: [lift, sms], detect_blocked: both, budget: 9s")
    off = by_sms(replace(CELL, detect_blocked=False), cpu_seconds=5)
    plan = CampaignPlan(
        config, store_with(config.store, off, by_sms(CELL, [], cpu_seconds=9), attempt(CELL, cpu_seconds=1))
    )
    assert next(row[-1] for row in table_of(plan, "runtime_3-4") if row[0] == "9") == "1s"
    assert table_of(plan, "engines_3-4")[1][3:] == ["1s", "5s / t.o. 9s"]


def test_lift_takes_a_split_case_whole(tmp_path):
    cell = "family: 3,1,3, min_clauses: 20, max_clauses: 20, variables: 17, strategy: rows, profile: two"
    config = config_of(tmp_path, f"{cell}, finer_splits: true, engine: [lift, sms]")
    one, two = row_items(Family(3, (1, 3)), 20, 17)
    parts = [part.case for part in two.finer()]
    assert CampaignPlan(config, Store(config.store, CLIENT)).open_cases == {
        two.case: "lift",
        **dict.fromkeys(parts, "sms"),
    }
    assert all(map(two.finer_item, parts)) and two.part_count == len(parts)
    assert not two.may_have_part(one.case) and not one.finer_item(parts[0])
    store = store_with(config.store, attempt(two.case, cpu_seconds=2), by_sms(parts[0], cpu_seconds=3))
    plan = CampaignPlan(replace(config, only_engines=frozenset(["lift"])), store)
    assert table_of(plan, "engines_3-1-3")[1:] == [["20", "17", two.profile, "2s", "t.o. 3s*"]]
    assert [each.case for each in plan.sub_cases[two.case]] == parts[:1]
    assert timing.timing_with_parts(store, two, parts, "sms") == timing.planned_timing(plan, two, "sms")
    # The same rows in another cell are no part of it.
    store = store_with(config.store, by_sms(replace(parts[0], m=21), cpu_seconds=5))
    beside = CampaignPlan(plan.config, store)
    assert len(beside.sub_cases) == 2 and beside.sub_cases[two.case] == plan.sub_cases[two.case]


@pytest.mark.parametrize("text", ["[lift, sms]", "lift,sms", "'Lift, SMS'", "lift sms", "[LIFT, 'sms']"])
def test_a_list_of_engines_may_be_typed_in_several_ways(tmp_path, text):
    searches = config_of(tmp_path, f"engine: {text}, family: 3,4, max_clauses: 9, find_all: true").searches
    assert [(each.compared_engine, each.strategy, each.find_all) for each in searches] == [
        ("lift", "basic", True),
        ("sms", "basic", False),
    ]


@pytest.mark.parametrize(
    ("keys", "overrides", "words"),
    [
        ("engine: [lift, lift]", {}, "line 2: .*lift is named twice"),
        ("engine: [lift, smss]", {}, "line 2: .*did you mean 'sms'"),
        ("engine: [lift, auto]", {}, "line 2: .*'auto' is not known"),
        ("engine: []", {}, "line 2: .*engine"),
        ("engine: [lift, sms], strategy: auto", {}, "line 2: .*use basic"),
        ("engine: [lift], detect_blocked: both", {}, "line 2: .*lift has no detection"),
        ("engine: [lift, sms]", {"only_engines": "smsg"}, "only_engines: .*choose from lift, sms"),
        ("engine: lift", {"only_engines": "lift"}, "only_engines: .*write one as"),
    ],
)
def test_a_faulty_comparison_is_refused(tmp_path, keys, overrides, words):
    with pytest.raises(InputError, match=words):
        config_of(tmp_path, f"family: 3,4, max_clauses: 9, {keys}", **overrides)
