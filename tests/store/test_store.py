"""The store's format, and merge, export and forget."""

import subprocess
from dataclasses import replace

import pytest
from helpers import ROOT, attempt, case_of, run_here, store_with, unpack
from paper_formulas import FORMULAS

import smallunsat
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.cli import main
from smallunsat.store.records import FORMAT, Host, Record
from smallunsat.store.store import Store
from smallunsat.support.errors import InputError

SEARCH = {"family": "3,5", "max_clauses": 11}
CELL = case_of("3,5", 11, 7)


def test_no_cut_or_changed_byte_of_a_record_goes_unnoticed():
    content = Record((attempt(CELL),)).to_bytes(CLIENT)
    assert Record.from_bytes(content, CLIENT).attempts[0].case == CELL
    for index in range(len(content) - 1):
        for damaged in (content[:index], content[:index] + b"~" + content[index + 1 :]):
            with pytest.raises(ValueError):
                Record.from_bytes(damaged, CLIENT)


def test_a_newer_store_is_refused_and_left_alone(tmp_path):
    (tmp_path / "FORMAT").write_text(f"{FORMAT + 1}\n")
    with pytest.raises(InputError, match="upgrade smallunsat"):
        Store.load(tmp_path, CLIENT)


def test_case_ids_stay_as_they_are():
    assert CELL.id == "8eb6d4674a1b33c60782"


@pytest.mark.parametrize("root", sorted((ROOT / "tests/data/stores").iterdir()), ids=lambda root: root.name)
def test_a_released_store_opens_whole(root):
    store = Store.load(root, CLIENT)
    assert store.records and not store.damaged and Ledger(store, [])
    assert all(
        store.records[name].to_bytes(CLIENT) == store.path(name).read_bytes() for name in store.names()
    )
    for content in (each.member.read() for own in store.summary.records.values() for each in own):
        assert Record.from_bytes(content, CLIENT).to_bytes(CLIENT) == content


@pytest.mark.parametrize("root", ["tests/data/stores/format-1", "examples/store"])
def test_stored_results_give_the_papers_values(root):
    store = Store.load(ROOT / root, CLIENT)
    assert not store.damaged and store.records
    bounds = smallunsat.load_bounds(ROOT / "config/paper.yaml", store.root).set_index(["family", "stairway"])
    expected = {("3,4", ""): 16, ("3,1,4", ""): 19, ("3,2,2", ""): 20, ("3,2,2", "2"): 11, ("3,1,3", "1"): 15}
    assert {key: tuple(bounds.loc[key, ["lower", "upper"]]) for key in expected} == {
        k: (v, v) for k, v in expected.items()
    }
    assert bounds.loc[("4,5", ""), "upper"] == 235


def test_merge_joins_stores_and_can_be_repeated(folder, tmp_path):
    config = folder.configure(SEARCH)
    store_with(config.store, attempt(case_of("3,5", 8, None)))
    store_with(tmp_path / "other", attempt(case_of("3,5", 9, None), cpu_seconds=2))
    for _ in range(2):
        assert main(["merge", str(tmp_path / "other")]) == 0
    assert smallunsat.load_bounds().lower[0] == 10
    assert smallunsat.load_cases().cpu_seconds.sum() == pytest.approx(2, abs=0.01)


def test_merge_refuses_conflicting_verdicts(folder, tmp_path, capsys):
    store_with(folder.configure(SEARCH).store, attempt(CELL))
    store_with(
        tmp_path / "other", attempt(case_of("3,5", 8, None)), attempt(CELL, [], witness=FORMULAS["M_3_2_3"])
    )
    before = folder.snapshot()
    assert main(["merge", str(tmp_path / "other")]) == 4
    assert "nothing was merged" in capsys.readouterr().err and folder.snapshot() == before


def test_forget_sets_aside_only_what_is_named_and_merge_does_not_bring_it_back(folder, tmp_path):
    good, bad = attempt(case_of("3,5", 8, None)), attempt(case_of("3,5", 9, None), host=Host("flaky"))
    record = Record((good, replace(bad, job=good.job)))
    for root in (folder.configure(SEARCH).store, tmp_path / "other"):
        Store(root, CLIENT).write(good.job, record)
    assert [main(["forget", *flags]) for flags in ([], ["--host", "nobody"], ["--host", "flaky"])] == [
        2,
        2,
        0,
    ]
    assert main(["merge", str(tmp_path / "other")]) == 0
    assert folder.store.attempts == [good]
    assert folder.store.aside("forgotten", good.job).read_bytes() == record.to_bytes(CLIENT)
    assert (
        main(["forget", "--engine", "lift", "--engine-version", "1.0.0"]) == 0 and not folder.store.attempts
    )


def test_export_has_checksums_and_gives_the_same_tables_elsewhere(folder, tmp_path):
    run_here(folder.configure(SEARCH))
    assert [main(["export", name]) for name in ("a.tgz", "b.tgz", "a.tgz")] == [0, 0, 2]
    assert (folder.path / "a.tgz").read_bytes() == (folder.path / "b.tgz").read_bytes()
    unpack("a.tgz", tmp_path)
    unpacked = tmp_path / "smallunsat-results"
    assert subprocess.run(["sha256sum", "--quiet", "-c", "SHA256SUMS"], cwd=unpacked).returncode == 0
    assert smallunsat.load_cases(unpacked / "config.yaml", unpacked / "results/store").equals(
        smallunsat.load_cases()
    )
