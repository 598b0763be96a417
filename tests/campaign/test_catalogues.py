"""`find_all` lists each class of smallest formulas once, however the work is cut, repeated and joined."""

import re
from dataclasses import replace
from itertools import permutations, product

import pytest
from helpers import attempt, case_of, check_bounds, run_here, store_with
from paper_formulas import FORMULAS

import smallunsat
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.kinds.catalogue import CATALOGUE
from smallunsat.campaign.ledger.catalogues import catalogue_of
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli import main
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.formula.canonical import distinct
from smallunsat.formula.cnf import renamed
from smallunsat.formula.dimacs import read_dimacs
from smallunsat.formula.family import Family
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import Job, Task
from smallunsat.orchestrator.worker.worker import Worker
from smallunsat.report.pages.html import MOST_MATRICES
from smallunsat.search.cubes import WHOLE
from smallunsat.store import transfer
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError

FAMILY = Family.parse("3,2,3")
SEARCH = {"family": "3,2,3", "max_clauses": 11, "find_all": True}
LISTING = case_of("3,2,3", 11, None, kind=CATALOGUE)


@pytest.fixture(scope="module")
def classes():
    return smallunsat.solve("3,2,3", m=11, find_all=True).witnesses


def catalogue(config):
    return catalogue_of(CampaignPlan(config, Store.load(config.store, CLIENT)).ledger, FAMILY)


def test_a_campaign_lists_the_smallest_formulas_and_only_then_needs_format_2(folder, classes):
    run_here(folder.configure(SEARCH | {"find_all": False}))
    assert folder.snapshot()["FORMAT"] == b"1\n"
    config = folder.configure(SEARCH)
    assert not catalogue(config).is_complete
    run_here(config)
    assert (catalogue(config).classes, catalogue(config).is_complete) == (classes, True)
    assert folder.snapshot()["FORMAT"] == b"2\n" and not folder.store[LISTING].is_none


def test_both_engines_give_the_same_list(folder):
    search, lists = {"family": "3,5", "stairway": 2, "max_clauses": 6, "find_all": True}, []
    for engine in ("lift", "sms"):
        config = replace(folder.configure(search | {"engine": engine}), results=folder.path / engine)
        lists.append(catalogue_of(run_here(config).ledger, config.families[0]))
    assert lists[0] == lists[1] and lists[0].is_complete and lists[0].classes


def test_slices_cubes_repeats_and_merges_lose_and_double_nothing(folder, classes, clock):
    config = folder.configure(SEARCH | {"find_all": False})
    run_here(config)
    other = folder.path / "other"

    def work(results, name, cube, allowance):
        job = Job(name, (Task(LISTING, "lift", (cube,), allowance, tree=LiftEngine.tree),), 60, 60, 60, 4096)
        JobFolder(results, CLIENT).post(job)
        Worker(JobFolder(results, CLIENT), job).run()

    for number in range(4):
        work(
            config.results,
            f"slice{number}",
            (folder.store[LISTING].open_cubes(LiftEngine.tree) or [WHOLE])[0],
            1e-4,
        )
    cubes = [piece for cube in folder.store[LISTING].open_cubes(LiftEngine.tree) for piece in cube.cut(12)]
    assert len(cubes) > 2
    for number, cube in enumerate(cubes):
        assert not catalogue(config).is_complete
        for results in (other, config.results)[: 1 + number % 2]:
            work(results, f"{results.name}{number}", cube, 60)
        transfer.merge(config.store, [Store.load(other / "store", CLIENT)], check_bounds)
    assert (catalogue(config).classes, catalogue(config).is_complete) == (classes, True)


def test_a_whole_list_that_lacks_a_known_formula_is_a_contradiction(folder):
    found = attempt(case_of("3,2,3", 11, None), [], witness=FORMULAS["M_3_2_3"])
    config = folder.configure(SEARCH)
    with pytest.raises(ContradictionError, match="catalogue"):
        CampaignPlan(config, store_with(config.store, found, attempt(LISTING)))


def test_the_table_has_a_line_and_a_file_for_each_class(folder):
    run_here(
        folder.configure({"family": "3,6", "max_clauses": 8, "find_all": True}, SEARCH | {"max_clauses": 10})
    )
    assert main(["tables"]) == 0
    rows = folder.table("catalogue")
    formulas = [read_dimacs(row["file"]) for row in rows]
    assert distinct(formulas) == smallunsat.solve("3,6", m=8, find_all=True).witnesses and len(
        set(formulas)
    ) == len(rows)
    assert [row["complete"] for row in folder.table("catalogues")] == ["true", "false"]
    assert smallunsat.read_all_dimacs("results/witnesses/catalogue/3-6.g6") == formulas
    for row, formula in zip(rows, formulas, strict=True):
        n, clauses = int(row["n"]), set(formula)
        assert sum(int(each.partition("x")[0]) for each in row["types"].split()) == n
        if n <= 5:
            images = (
                {old: new * sign for old, (new, sign) in enumerate(zip(order, signs, strict=True), 1)}
                for order in permutations(range(1, n + 1))
                for signs in product((1, -1), repeat=n)
            )
            assert int(row["automorphisms"]) == sum(
                set(renamed(formula, image)) == clauses for image in images
            )
    assert min(int(row["n"]) for row in rows) <= 5
    page = (folder.path / "results/report/index.html").read_text()
    shown = [int(count.replace(",", "")) for count in re.findall(r"automorphisms: ([\d,]+)", page)]
    assert shown == sorted((int(row["automorphisms"]) for row in rows), reverse=True)[:MOST_MATRICES]
    assert f"(3,6): {len(rows)} classes with 8 clauses, complete" in page


def test_a_list_that_has_not_begun_holds_the_formula_that_gave_the_size(folder, classes):
    run_here(folder.configure(SEARCH | {"find_all": False}))
    listed = catalogue(folder.configure(SEARCH))
    assert len(listed.classes) == 1 and listed.classes[0] in classes and not listed.is_complete
