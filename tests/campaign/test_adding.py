"""A user's own formulas and certificates count as a campaign's do, and nothing else gets in."""

import gzip
import json
import lzma
import os
import random
import subprocess
from dataclasses import replace
from itertools import combinations, product

import pytest
from certificates import Certificate, needs_coq
from helpers import ROOT, attempt, case_of, run_here, store_with, unpack

import smallunsat
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.catalogues import catalogue_of
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.certificate import cutting
from smallunsat.certificate.building import checker_path, fingerprint
from smallunsat.cli import main
from smallunsat.formula.cnf import as_formula, renamed, renumbered
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import satisfying_assignment
from smallunsat.store.lock import hold_lock
from smallunsat.store.store import Store
from smallunsat.theory.splitting import minimal_part

DATA = ROOT / "tests/data"
CERTIFICATE = DATA / "certificates/format-2.cert"  # (3,5) up to 10 clauses
SQUARE = as_formula(product((1, -1), (2, -2)))
TRIANGLES = as_formula([sign * x for x in pair] for sign in (1, -1) for pair in combinations((1, 2, 3), 2))
SOURCE = "Döcker | certified | <b>50% & \\x"


@pytest.fixture(scope="module")
def eleven():
    """One clause fewer than splitting gives for (3,5)."""
    return smallunsat.solve("3,5", m=11).witnesses[0]


def ledger_of(folder):
    return Ledger(folder.store, [])


def written(path, *formulas):
    path.write_text("".join(map(smallunsat.format_dimacs, formulas)))
    return str(path)


def test_the_minimal_part_drops_each_clause_that_is_needless_in_its_turn():
    chance, tried = random.Random(1), 0
    while tried < 40:
        widths = chance.choices((1, 2, 3), (1, 5, 5), k=18)
        formula = as_formula(
            [chance.choice((1, -1)) * chance.randint(1, 4) for _ in range(k)] for k in widths
        )
        if satisfying_assignment(formula) is None:
            tried, kept = tried + 1, ()
            for number, clause in enumerate(formula, 1):
                kept += (clause,) * (satisfying_assignment(kept + formula[number:]) is not None)
            assert minimal_part(formula) == renumbered(kept)


def test_a_formula_is_cut_down_and_counts_for_each_family_that_it_fits(folder, eleven):
    padded = ((90, 91, 92, 93), *eleven, eleven[0])
    flipped = renamed(TRIANGLES, {2: -2})
    first, second = smallunsat.add(padded, flipped, source="Ann")
    assert (first.status, first.family, first.m, second.m) == ("added", "3,5", 11, 6)
    ledger = ledger_of(folder)
    assert str(ledger.upper(Family.parse("3,5")).reason).endswith("11 clauses (source: Ann)")
    assert ledger.upper(Family.parse("3,4")).value == 16
    monotone = Family.parse("2,2,2", restrict="monotone")
    assert smallunsat.verify(*ledger.axioms(monotone), monotone)
    assert not ledger.axioms(Family.parse("2,4", restrict="linear"))
    assert second.formula in ledger.axioms(Family.parse("3,4"))
    assert (folder.path / "results/store/FORMAT").read_text() == "3\n"


def test_splitting_and_constructions_build_on_an_added_formula(folder):
    config = folder.configure({"family": "4,5", "max_clauses": 16, "construct": True})
    (axiom,) = smallunsat.solve("4,5", stairway="3,1,1,1", m=7).witnesses
    smallunsat.add(axiom, source="Ann", store="results")
    plan = CampaignPlan(config, folder.store)
    upper = plan.ledger.upper(Family.parse("4,5"))
    assert (upper.value, upper.reason.credits) == (235, ("Ann",))
    assert [each.axioms for each in plan.searches if each.kind == "construction"] == [(renumbered(axiom),)]


def test_adding_again_changes_nothing_but_for_a_further_source(folder):
    smallunsat.add(TRIANGLES, source="Ann")
    before, copy = folder.snapshot(), renamed(TRIANGLES[::-1], {1: -7})
    assert [smallunsat.add(copy, source=each)[0].status for each in (" Ann\n", None)] == ["known"] * 2
    assert folder.snapshot() == before
    assert [each.status for each in smallunsat.add(copy, copy, source="Bob")] == ["added", "known"]
    assert [each.credits for each in ledger_of(folder)._uppers.added.values()] == [("Ann", "Bob")]
    assert main(["forget", "--source", "Ann"]) == 0
    assert [each.source for each in folder.store.attempts] == ["Bob"]


def test_a_later_formula_of_the_same_size_does_not_take_the_credit(folder):
    first, *_, last = smallunsat.solve("3,5", m=11, find_all=True).witnesses
    for name, pair in (("one", (first, last)), ("two", (last, first))):
        for formula, source in zip(pair, ("Ann", "Bob"), strict=True):
            assert smallunsat.add(formula, source=source, store=name)[0].status == "added"
        assert Ledger(Store.load(folder.path / name, CLIENT), []).upper(
            Family.parse("3,5")
        ).reason.credits == ("Ann",)


def test_one_bad_file_keeps_no_other_out(folder, capsys):
    folder.configure({"family": "2,4", "max_clauses": 4})
    several = written(folder.path / "several", SQUARE, SQUARE[1:], ((),), TRIANGLES)
    (folder.path / "packed").write_bytes(lzma.compress((folder.path / several).read_bytes()))
    capsys.readouterr()
    assert main(["add", "packed", "--json"]) == 1
    statuses = [json.loads(line)["status"] for line in capsys.readouterr().out.splitlines()]
    assert statuses == ["added", "rejected", "rejected", "added"]
    assert main(["add", "missing", "config", written(folder.path / "units", ((1,), (-1,)))]) == 2
    assert "missing: cannot be read" in capsys.readouterr().err
    assert len(folder.store.attempts) == 3
    assert main(["status", "--json"]) == 0
    assert [each["family"] for each in json.loads(capsys.readouterr().out)["families"]] == ["2,4", "1,2"]


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"source": "a\x1b[0m"}, smallunsat.InputError),
        ({"source": "a" * 301}, smallunsat.InputError),
        ({"source": 5}, smallunsat.InputError),
        ({"timeout": 0}, smallunsat.TimeLimitError),
    ],
)
def test_after_an_error_nothing_is_entered(tmp_path, options, error):
    with pytest.raises(error):
        smallunsat.add(SQUARE, store=tmp_path / "store", **options)
    assert not Store.load(tmp_path / "store", CLIENT).records


def test_a_running_campaign_keeps_it_out(folder, capsys):
    with hold_lock(folder.path / "results"):
        assert main(["add", written(folder.path / "square", SQUARE)]) == 2
    assert "a campaign is already running" in capsys.readouterr().err
    assert not folder.store.records


@pytest.mark.parametrize(
    "denial",
    [
        case_of("3,5", 11, None),
        case_of("3,5", 11, None, kind="cover"),
        case_of("3,5", 11, None, kind="catalogue"),
        case_of("4,5", 11, None, (1,) * 11),
    ],
    ids=str,
)
def test_a_formula_that_contradicts_the_store_leaves_it_as_it_was(folder, eleven, denial, capsys):
    folder.configure({"family": "2,4", "max_clauses": 4})
    store_with(folder.path / "results/store", attempt(denial, files=() if denial.kind == "cover" else None))
    before = folder.snapshot()
    assert ledger_of(folder)
    assert main(["add", written(folder.path / "two", SQUARE, eleven)]) == 4
    assert "nothing was added" in capsys.readouterr().err
    assert folder.snapshot() == before


@needs_coq
@pytest.mark.parametrize("name", ["format-1.cert", "format-2.cert"])
def test_a_certificate_raises_the_bound_and_spares_the_search(folder, name):
    searches = ({"family": each, "max_clauses": 10, "certify": each == "3,5"} for each in ("3,5", "3,2,3"))
    config = folder.configure(*searches)
    assert CampaignPlan(config, folder.store).open_cases
    (added,) = smallunsat.add([CERTIFICATE.with_name(name)], source="Ann")
    plan, family = CampaignPlan(config, folder.store), Family.parse("3,5")
    assert not plan.open_cases and not plan.store.warnings()
    assert (
        plan.ledger.is_certified(family)
        and plan.ledger.certified_by(family) == added.checker == fingerprint()
    )
    for lower in map(plan.ledger.lower, config.families):
        assert (lower.value, lower.reason.credits) == (11, ("Ann",))
    assert plan.ledger.lower(Family.parse("3,6")).value == 8
    before = folder.snapshot()
    assert smallunsat.add(CERTIFICATE)[0].status == "known" and folder.snapshot() == before


@needs_coq
def test_added_pieces_are_merged_audited_and_forgotten(folder, monkeypatch):
    config, family = (
        folder.configure({"family": "3,5", "max_clauses": 10, "certify": True}),
        Family.parse("3,5"),
    )
    monkeypatch.setattr(cutting, "PIECE_BYTES", 60)
    smallunsat.add(CERTIFICATE, store="other")
    pieces = sorted((folder.path / "other/files/3-5_m10").iterdir())
    kept = [record for piece in pieces for record in Certificate.read(piece).records]
    assert len(pieces) > 3 and sorted(kept) == sorted(Certificate.read(CERTIFICATE).records)
    assert main(["merge", "other"]) == 0 and ledger_of(folder).lower(family).value == 11

    (folder.store.files()[0]).write_bytes(b"damaged")
    assert ledger_of(folder).certified_lower(family) is None and ledger_of(folder).lower(family).value == 8
    assert smallunsat.add(CERTIFICATE)[0].status == "added"
    assert ledger_of(folder).lower(family).value == 11 and not folder.store.warnings()

    assert main(["forget", "--engine", "add"]) == 0 and main(["merge", "other"]) == 0
    assert ledger_of(folder).lower(family).value == 8 and not folder.store.files()

    # The pieces serve a campaign that has to check them again.
    assert smallunsat.add(pieces[0].parent)[0].status == "added"
    assert main(["forget", "--engine", "cover"]) == 0
    plan = run_here(config)
    assert plan.ledger.is_certified(family) and "certify" not in {each.engine for each in plan.store.attempts}


@needs_coq
def test_a_rejected_certificate_leaves_nothing(tmp_path):
    whole, path = Certificate.read(CERTIFICATE), tmp_path / "bad"
    for content in (
        bytes(replace(whole, records=whole.records[1:])),
        bytes(whole.with_line(1, "family 3,5 stairway none clauses 11")),
        gzip.compress(bytes(whole))[:-9],
    ):
        path.write_bytes(content)
        assert smallunsat.add(path, store=tmp_path / "store")[0].status == "rejected"
    assert not os.listdir(tmp_path / "store")


@needs_coq
def test_a_certificate_with_a_catalogue_is_no_lower_bound(folder):
    config, family = (
        folder.configure({"family": "2,3", "max_clauses": 7, "find_all": True}),
        Family.parse("2,3"),
    )
    size = int(smallunsat.smallest("2,3").lower)
    smallunsat.certify("2,3", m=size + 1, output="all.cert", find_all=True)
    before = Ledger(folder.store, [family]).lower(family).value
    assert smallunsat.add("all.cert", source="Ann")[0].status == "added"
    assert smallunsat.add("all.cert", source="Ann")[0].status == "known"
    ledger = ledger_of(folder)
    assert ledger.certified_lower(family) is None and ledger.lower(family).value == before
    plan = run_here(config)
    listed = catalogue_of(plan.ledger, family)
    assert len(listed.classes) == len(smallunsat.solve("2,3", m=size, find_all=True).witnesses)
    assert (listed.is_complete, listed.checker, listed.sources) == (True, fingerprint(), ("Ann",))
    assert {each.engine for each in plan.store.attempts if each.case.kind} == {"add"}
    folder.store.files()[0].unlink()
    assert not catalogue_of(ledger_of(folder), family).is_complete


@needs_coq
def test_the_source_is_credited_everywhere_and_stays_text(folder, capsys):
    folder.configure({"family": "3,2,3", "max_clauses": 10})
    formula = smallunsat.solve("3,2,3", m=11).witnesses[0]
    assert main(["add", str(CERTIFICATE), written(folder.path / "11.cnf", formula), "--source", SOURCE]) == 0
    assert "The lower bound of (3,2,3) goes from 8 to 11." in capsys.readouterr().out
    assert main(["explain", "3,2,3"]) == 0 and capsys.readouterr().out.count(SOURCE) == 2
    assert main(["export", "archive.tar.gz"]) == 0
    row, wider = folder.table("bounds")
    assert (wider["family"], wider["lower_source"]) == ("3,5", SOURCE)
    assert row["certified_lower"] == wider["certified_lower"] == "11"
    assert row["lower_source"] == row["upper_source"] == SOURCE and SOURCE in row["upper_reason"]
    assert [(each["result"], each["m"], each["source"]) for each in folder.table("added")] == [
        ("certificate", "10", SOURCE),
        ("formula", "11", SOURCE),
    ]
    page = (folder.path / "results/report/index.html").read_text()
    assert "&lt;b&gt;50%" in page and "<b>50%" not in page
    unpack("archive.tar.gz", ".")
    top = folder.path / "smallunsat-results"
    assert (top / "README.md").read_text().count("Döcker") >= 3
    done = subprocess.run(["sh", "check.sh", checker_path()], cwd=top, capture_output=True, text=True)
    assert not done.returncode and done.stdout.splitlines() == [
        "unchecked (3,2,3): at least 11 clauses (rests on a lemma)",
        "witnessed (3,2,3): at most 11 clauses",
        "certified (3,5): at least 11 clauses",
        "witnessed (3,5): at most 11 clauses",
    ]
