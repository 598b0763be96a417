"""Tables, frames and the archive show all that a store has, and say what each result rests on."""

import math
from pathlib import Path

import pandas as pd
import pytest
from certificates import needs_coq
from helpers import ROOT, attempt, case_of, run_here, shipped, store_with, unpack

import smallunsat
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.certificate.checker import Checker
from smallunsat.certificate.claim import Claim
from smallunsat.certificate.legacy import receipt_fingerprints
from smallunsat.certificate.pieces import Pieces, checker_of, unpacked
from smallunsat.cli import main
from smallunsat.formula.family import Family
from smallunsat.report.referee.grounds import Grounds
from smallunsat.report.tables.runtimes import grids
from smallunsat.report.terminal.explanation import explanation
from smallunsat.store.store import Store

SMALL = {"family": "2,4", "max_clauses": 4}
SQUARE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
CERTIFIED = ROOT / "tests/data/certified-store"


def exported_page():
    assert main(["export", "a.tgz"]) == 0
    unpack("a.tgz", ".")
    return Path("smallunsat-results/README.md").read_text()


def test_results_outlast_their_search_in_the_config(folder, capsys):
    run_here(folder.configure({"family": "2,3", "max_clauses": 6, "find_all": True}))
    folder.configure(SMALL)
    smallunsat.add([[1, 2, 3], [1, 2, -3], [1, -2], [-1]])
    page = exported_page()
    assert list(folder.bounds().items()) == [
        (("2,4", ""), ("4", "4")),
        (("2,3", ""), ("5", "5")),
        (("3,4", "2,1"), ("4", "4")),
    ]
    assert list(smallunsat.load_bounds().family) == ["2,4", "2,3", "3,4"]
    assert [(row["family"], row["complete"]) for row in folder.table("catalogues")] == [("2,3", "true")]
    assert "| (2,3) | at most 5 clauses | witness |" in page and "| (2,3) | a list of" in page
    assert "| (3,4) stairway (2,1) | at most 4 clauses | witness |" in page
    assert main(["status"]) == 0 and "3,4     2,1" in capsys.readouterr().out
    for name in ("index.md", "report/index.html"):
        assert "(2,3)" in (folder.path / "results" / name).read_text()


def test_an_added_formula_with_a_long_stairway_gets_its_files(folder):
    folder.configure(SMALL)
    chain = [[-x, x + 1] for x in range(1, 150)]
    assert smallunsat.add([[1], *chain, [-150, 151, 152], [-151], [-152]])[0]
    assert "| at most 153 clauses | witness |" in exported_page()
    assert len(smallunsat.read_dimacs(folder.table("bounds")[1]["witness"])) == 153


@pytest.mark.parametrize(
    ("config", "store"),
    [("frontier.yaml", "frontier-store"), ("restricted.yaml", "restricted-store"), ("paper.yaml", "store")],
)
def test_a_shipped_store_shows_its_families_without_its_config(config, store):
    own = shipped(config, store)
    assert own.families == own.config.families
    bare = CampaignPlan(Config(), own.store)
    assert set(bare.families) == {progress.case.family for progress in own.store.of_kind()}
    assert {grid.family for grid in grids(bare)} == {item.family for item in bare.shown_items}
    for family in bare.families:
        assert bare.ledger.lower(family).value == own.ledger.lower(family).value
        assert bare.ledger.certified_lower(family) == own.ledger.certified_lower(family)


def test_frames_have_the_values_of_the_tables_with_their_types(folder):
    run_here(folder.configure({"family": "2,3", "max_clauses": 6}, {"family": "3,3", "max_clauses": 4}))
    smallunsat.add(SQUARE, source="=1+1")
    bounds, cases = smallunsat.load_bounds(), smallunsat.load_cases()
    assert list(bounds.upper) == [5, math.inf, 4] and bounds.certified_lower.isna().all()
    assert list(bounds.upper_source) == ["", "", "=1+1"] and list(bounds.stairway) == ["", "", ""]
    assert main(["tables"]) == 0
    for name, frame in (("bounds", bounds), ("cases", cases)):
        written = pd.read_csv(f"results/tables/{name}.csv")
        assert list(written.columns) == list(frame.columns)
        for column in {"lower", "certified", "m", "n", "cpu_seconds", "done_share", "is_share"} & {*frame}:
            pd.testing.assert_series_equal(frame[column], written[column], atol=1e-4)


@pytest.mark.parametrize("load", [smallunsat.load_bounds, smallunsat.load_cases])
def test_a_loaded_witness_is_a_file_with_that_formula(load, folder):
    formula = smallunsat.solve("2,3", m=5).witnesses[0]
    config = folder.configure({"family": "2,3", "max_clauses": 6})
    store_with(config.store, attempt(case_of("2,3", 5, None), [], witness=formula))

    def path():
        (only,) = filter(None, load().witness)
        assert smallunsat.verify(only, "2,3")
        return only

    assert path() and not (config.results / "witnesses").exists()
    assert main(["tables"]) == 0 and path().startswith("results/witnesses/")
    smallunsat.write_dimacs(SQUARE, path())
    assert not path().startswith("results/")


def test_a_wider_certificate_certifies_a_bound_but_is_not_the_familys_own(folder):
    narrow = Family.parse("4,3,4")
    config = folder.configure({"family": "4,3,4", "max_clauses": 19, "certify": True})
    plan = CampaignPlan(config, Store.load(CERTIFIED, CLIENT))
    assert (plan.ledger.certified_lower(narrow), plan.ledger.own_cover(narrow)) == (20, None)
    assert plan.ledger.certified_by(narrow) == plan.ledger.certified_by(Family.parse("4,7")) != ""
    assert "certified for the wider (4,7) by checker" in explanation(plan, narrow)
    assert case_of("4,3,4", 19, None, kind="certificate") in plan.open_cases
    assert plan.ledger.certified_lower(Family.parse("4,3,4", "1")) is None
    assert plan.ledger.certified_lower(Family.parse("4,16")) is None


def test_a_family_that_is_only_empty_at_one_size_is_not_called_empty():
    text = explanation(shipped("config.yaml", "frontier-store"), Family.parse("3,2,100"), full=True)
    assert "which has none of this size" in text and "no such formula" not in text


@pytest.mark.parametrize(
    ("family", "standing", "trusted"),
    [
        (("3,3",), "lemma", ""),
        (("4,4", "2,2"), "saturation", "; the compiled saturation of MU(1)"),
        (("4,4", "2,2", "linear"), "saturation", "; the compiled saturation of MU(1)"),
        (("3,5",), "engine", "; the searches by lift 1.0.0"),
    ],
)
def test_a_standing_names_all_that_is_trusted(family, standing, trusted, tmp_path):
    family = Family.parse(*family)
    grounds = Grounds.of(Ledger(store_with(tmp_path, attempt(case_of("3,5", 8, None))), [family]), family)
    assert grounds.standing == standing
    assert grounds.lines()[-1] == f"Trusted: the lemmas of these steps{trusted}."


@needs_coq
def test_the_receipts_of_release_1_2_still_make_a_cover():
    cover = case_of("4,7", 19, None)
    pieces = Pieces(Store(CERTIFIED, CLIENT).folder(cover))
    receipts = list(pieces.receipts().values())
    assert {checker_of(path.name) for path in receipts} == {receipt_fingerprints()[-1]}
    (heading,) = pieces.by_heading()
    claim, _ = Checker().prove("cover", [heading, *map(unpacked, receipts)])
    assert claim == Claim(cover.family, cover.m)
