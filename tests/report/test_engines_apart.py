"""Plots, counts and ratios keep the engines apart, and compare them on the same cases."""

import pytest
from helpers import ROOT, attempt, case_of, store_with

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.ledger.items import row_items
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.status import status_of
from smallunsat.engines.sms.engine import SmsEngine
from smallunsat.formula.family import Family
from smallunsat.report.paper.comparison import times_beside_paper
from smallunsat.report.plots.curves import common_times, times_by_m
from smallunsat.report.tables.runtimes import grids, runtime_tables
from smallunsat.report.terminal.summary import status_table
from smallunsat.store.store import Store
from smallunsat.store.union import united

GRID = {"family": "3,4", "min_clauses": 8, "max_clauses": 9}


def by_sms(case, *closed, **more):
    return attempt(case, *closed, engine="sms", tree=SmsEngine.tree, **more)


def plan_of(folder, *attempts):
    config = folder.configure(GRID)
    return CampaignPlan(config, store_with(config.store, *attempts))


def rows_of(table):
    return [dict(zip(table.columns, (entry.text for entry in row), strict=True)) for row in table.rows]


@pytest.fixture(scope="module")
def shipped():
    stores = [Store.load(ROOT / "examples" / name, CLIENT) for name in ("store", "tables-store")]
    return CampaignPlan(load_config([ROOT / "config/paper.yaml"], {}), united(stores))


def test_the_cactus_plot_has_only_cases_that_all_engines_tried_and_a_split_one_once(folder):
    split = row_items(Family(3, (1, 3)), 20, 17)[1]
    plan = plan_of(
        folder,
        attempt(split.case, cpu_seconds=2),
        *(by_sms(part.case, cpu_seconds=1) for part in split.finer()),
        attempt(case_of("3,4", 8, 6), cpu_seconds=3),
        by_sms(case_of("3,4", 8, 6), [], cpu_seconds=60),
        attempt(case_of("3,4", 8, 7), cpu_seconds=4),
        by_sms(case_of("3,4", 9, 7), cpu_seconds=5),
    )
    assert common_times(plan) == (2, {"lift": [2, 3], "sms": [136]})
    engines = next(each for each in status_of(plan).families if each.family == "3,1,3").engines
    assert [(each.engine, each.closed) for each in engines] == [("lift", 1), ("sms", 1)]


def test_engines_without_a_common_case_are_not_set_side_by_side(folder):
    cells = [attempt(case_of("3,4", 8, n), cpu_seconds=1) for n in (6, 7)]
    plan = plan_of(folder, *cells, by_sms(case_of("3,4", 9, 7), cpu_seconds=5))
    assert common_times(plan) == (2, {"lift": [1, 1]})


def test_a_line_of_times_by_m_has_one_engine_and_one_method(folder):
    plan = plan_of(
        folder,
        attempt(case_of("3,4", 8, None), cpu_seconds=1),
        *(attempt(case_of("3,4", 8, n), cpu_seconds=2) for n in (6, 7)),
        *(by_sms(case_of("3,4", 8, n), cpu_seconds=10) for n in (6, 7)),
        # Neither engine has finished m = 9 alone.
        attempt(case_of("3,4", 9, 7), cpu_seconds=3),
        by_sms(case_of("3,4", 9, 8), cpu_seconds=30),
    )
    lines = {"(3,4), lift": {8: 1}, "(3,4), lift by cells": {8: 4}, "(3,4), sms by cells": {8: 20}}
    assert times_by_m(plan) == lines


def test_a_grid_with_the_times_of_two_engines_names_each(folder):
    def texts(plan):
        table = next(table for table in runtime_tables(plan) if table.name == "runtime_3-4")
        return [row["m=8"] for row in rows_of(table)][:2]

    assert texts(plan_of(folder, attempt(case_of("3,4", 8, 6), cpu_seconds=3)))[0] == "3s"
    assert texts(plan_of(folder, by_sms(case_of("3,4", 8, 7), cpu_seconds=9))) == ["3s lift", "9s sms"]


def test_the_shipped_stores_show_the_timeouts_of_sms_and_lift_ahead(shipped):
    rows = rows_of(status_table(status_of(shipped)))
    timeouts = [sum(int(row["timeout"]) for row in rows if row["engine"] == each) for each in ("lift", "sms")]
    count, times = common_times(shipped)
    assert timeouts == [0, 35] and count == len(times["lift"]) > len(times["sms"])


def test_a_ratio_is_of_one_engine_and_of_a_time_that_is_shown(shipped):
    rows = rows_of(times_beside_paper(shipped, list(grids(shipped))))
    assert {row["engine"] for row in rows} == {"lift", "sms"}
    assert {row["ratio"] for row in rows if row["here"] == "<0.1s"} == {""}
    assert all(row["ratio"] for row in rows if "0.1s" not in row["here"])
    assert "(3,4), all cases" in {row["work"] for row in rows}
