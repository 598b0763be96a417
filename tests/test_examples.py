"""The shipped stores give what the docs say of them."""

import re
import zlib
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import ROOT, shipped

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.forecasts import forecast_words, forecastable
from smallunsat.campaign.ledger.catalogues import catalogue_of
from smallunsat.campaign.ledger.items import least_mu1_size
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import Family
from smallunsat.orchestrator.forecast.time_left import stored_forecasts
from smallunsat.report.paper import cited
from smallunsat.report.paper.cells import all_timed
from smallunsat.store.store import Store
from smallunsat.support.units import parse_duration

STORES = sorted(path.parent for path in (ROOT / "examples").glob("*/records"))


@pytest.fixture(scope="module")
def frontier():
    return shipped("frontier.yaml", "frontier-store")


def rows_under(heading, page="frontier"):
    """Of the table in that section of the page, without the marks for bold."""
    section = (ROOT / f"docs/{page}.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    lines = [line.replace("*", "") for line in section.splitlines() if line.startswith("| (")]
    assert lines
    return [[entry.strip() for entry in line.split("|")[1:-1]] for line in lines]


def bounds(ledger, family):
    return [str(ledger.lower(family)), str(ledger.upper(family))]


@pytest.mark.parametrize("root", STORES, ids=lambda root: root.name)
def test_a_shipped_store_is_whole_and_has_no_failure(root):
    store = Store.load(root, CLIENT)
    assert store.records and not store.damaged and not store.warnings()
    assert not any(attempt.failure for attempt in store.attempts)


def test_a_new_folder_has_what_the_readmes_command_for_the_shipped_results_reads(folder):
    (command,) = re.findall(r"^smallunsat (.* examples/.*)", (ROOT / "README.md").read_text(), re.MULTILINE)
    words = command.split()
    assert all(
        Store.load(folder.path / word, CLIENT).records for word in words if word.startswith("examples/")
    )
    assert all((folder.path / word).is_file() for word in words if word.startswith("config/"))


def test_the_shipped_stores_leave_room_for_the_code_in_a_small_wheel():
    files = filter(Path.is_file, (ROOT / "examples").rglob("*"))
    assert sum(len(zlib.compress(path.read_bytes())) for path in files) < 1_000_000


def test_every_open_case_of_the_frontier_but_its_certificates_has_had_its_budget(frontier):
    cases = [case for case in frontier.open_cases if case.kind != "certificate"]
    assert {frontier.status(case) for case in cases} == {"timeout"}


def test_the_frontier_page_has_the_bounds_that_its_command_certifies(frontier):
    assert "--config only_kinds=certificate" in (ROOT / "docs/frontier.md").read_text()
    certifying = CampaignPlan(replace(frontier.config, only_kinds=frozenset({"certificate"})), frontier.store)
    due = {case.family.name: case.m + 1 for case in certifying.due_cases}
    stated = {}
    for name, _, certified, *_ in rows_under("μ(4,s)"):
        for s in re.findall(r"[0-9]+(?=\)|$)", name):
            stated[f"4,{s}"] = int(certified.split()[0])
    assert due == stated


def test_lift_closes_every_cell_of_the_runtime_tables_within_five_minutes_as_the_paper_does():
    plan = shipped("paper-tables.yaml", "tables-store")
    cells = all_timed(plan)
    assert not plan.open_cases and len(cells) == 234 and all(each.is_closed_by("lift") for each in cells)
    assert sum(each.cpu_seconds for each in plan.store.attempts if each.engine == "lift") < 300
    assert sum(each.cited.endswith(cited.FOUND) for each in cells) == 3
    for each in (each for each in cells if each.cited not in (cited.TIMEOUT, cited.NOT_GIVEN)):
        assert (each.timings["lift"].style == "found") == each.cited.endswith(cited.FOUND), each.item.name


def test_the_sms_engine_has_closed_each_cell_of_the_runtime_tables_or_had_its_budget():
    plan = shipped("paper-tables.yaml", "tables-store")
    plan = CampaignPlan(replace(plan.config, only_engines=frozenset()), plan.store)
    assert {plan.status(case) for case in plan.open_cases} == {"timeout"}
    assert all(each.timings["sms"].seconds for each in all_timed(plan))


def test_the_sms_engine_closes_three_quarters_of_the_cells_and_the_papers_quick_ones_within_a_minute():
    cells = all_timed(shipped("paper-tables.yaml", "tables-store"))
    closed = [each for each in cells if each.is_closed_by("sms")]
    assert len(closed) >= 0.75 * len(cells)
    assert all(each.timings["sms"].style == each.timings["lift"].style for each in closed)
    timed = (each for each in cells if re.fullmatch(r"[0-9.]+[sm]", each.cited))
    quick = [each for each in timed if parse_duration(each.cited) <= 60]
    assert quick and all(each in closed and each.timings["sms"].seconds < 60 for each in quick)


def test_the_frontier_page_has_the_bounds_of_the_restricted_store():
    plan = shipped("restricted.yaml", "restricted-store")
    assert {plan.status(case) for case in plan.open_cases} == {"timeout"}
    rows = rows_under("Monotone and linear formulas")
    families = [Family.parse(name, None, restrict) for name, restrict, *_ in rows]
    assert sorted(families) == sorted(plan.config.families)
    for family, (_, _, lower, upper, *_) in zip(families, rows, strict=True):
        assert [lower, upper.replace("none known", "inf")] == bounds(plan.ledger, family), family


def test_the_frontier_page_has_the_bounds_of_the_store(frontier):
    ledger = frontier.ledger
    for name, lower, _, upper, *_ in rows_under("μ(4,s)"):
        family = Family.parse(f"4,{re.findall(r'[0-9]+', name)[-1]}")
        assert [lower, upper] == bounds(ledger, family), name
    for name, lower, upper, by_splitting in rows_under("μ(4,p,q)") + rows_under("μ(5,s)"):
        family = Family.parse(name)
        assert [lower, upper.replace("none known", "inf")] == bounds(ledger, family), name
        assert by_splitting.replace("none", "inf") == str(least_mu1_size(family)), name
    for stairway, lower, upper, *_ in rows_under("Building blocks for (4,5)"):
        assert [lower, upper] == bounds(ledger, Family.parse("4,5", stairway)), stairway
    for stairway, lower, *_ in rows_under("Building blocks for (4,3,3)"):
        assert [lower, "inf"] == bounds(ledger, Family.parse("4,3,3", stairway)), stairway
    for name, lower, *_ in rows_under("Families without a known formula"):
        assert [lower.split(",")[0], "inf"] == bounds(ledger, Family.parse(name)), name


def test_the_frontier_page_has_the_forecast_of_every_open_search(frontier):
    known, page = stored_forecasts(frontier), (ROOT / "docs/frontier.md").read_text().splitlines()
    assert known and set(known) == set(forecastable(frontier))
    for case, forecast in known.items():
        words, name = forecast_words(forecast), case.family.stairway_name or case.family.name
        entries = words.replace(" (", " | ").replace(")", " |")
        row = f"| ({name}) | {case.m} |"
        assert any(
            words in line if case.kind else line.startswith(row) and entries in line for line in page
        ), case


def test_the_frontier_page_has_the_catalogues_of_the_store(frontier):
    for name, m, classes, complete, *_ in rows_under("Catalogues"):
        listed = catalogue_of(frontier.ledger, Family.parse(name))
        assert (int(m), int(classes)) == (listed.m, len(listed.classes)), name
        assert (complete == "yes") == listed.is_complete, name
