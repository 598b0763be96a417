"""A lost, damaged or stray file of the store is named, counts for nothing, and has its work redone."""

import json
import shutil
import tarfile
from dataclasses import replace
from pathlib import Path

import pytest
from certificates import needs_coq
from helpers import ROOT, Folder, case_of, run_here

import smallunsat
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.controller import controller_for
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.certificate.building import checker_path
from smallunsat.certificate.pieces import Pieces
from smallunsat.cli import main
from smallunsat.formula.family import Family
from smallunsat.store.records import Host, Record
from smallunsat.store.store import Store
from smallunsat.store.union import united

pytestmark = needs_coq
SEARCHES = [{"family": family, "max_clauses": 10, "certify": True} for family in ("3,5", "3,2,3")]
FAMILY, OTHER = Family.parse("3,5"), Family.parse("3,2,3")
FILES = Path("results/store/files/3-5_m10")


def rewrite(root, change):
    store = Store.load(root, CLIENT)
    for name, record in list(store.records.items()):
        store.write(name, Record(tuple(map(change, record.attempts))))


@pytest.fixture(scope="module")
def certified(tmp_path_factory):
    """Each stage has run on a host that is named after its engine."""
    config = Folder.create(tmp_path_factory.mktemp("certified")).configure(*SEARCHES)
    checker_path()  # or else building it ends a slice, which adds an attempt
    run_here(config)
    rewrite(config.store, lambda attempt: replace(attempt, host=Host(attempt.engine)))
    return config.store


@pytest.fixture(params=["listed", "as release 1.1 wrote it"])
def config(request, folder, certified, tmp_path):
    """A copy of it, with another beside it in `whole`."""
    config = folder.configure(*SEARCHES)
    shutil.copytree(certified, config.store)
    if request.param != "listed":
        rewrite(config.store, lambda attempt: replace(attempt, files=None, needs=()))
    shutil.copytree(config.store, tmp_path / "whole")
    assert certified_families(config.store) == {FAMILY, OTHER}
    return config


def certified_families(root):
    ledger = Ledger(root if isinstance(root, Store) else Store.load(root, CLIENT), [FAMILY, OTHER])
    return {family for family in (FAMILY, OTHER) if ledger.is_certified(family)}


def harm(how, suffix):
    path = min(FILES.glob(f"*.{suffix}"))
    content = path.read_bytes()
    if how == "lost":
        path.unlink()
    else:
        path.write_bytes(content[:-1] + (b"" if how == "cut" else bytes([content[-1] ^ 1])))
    return path.name


def assert_is_redone(config):
    assert certified_families(run_here(config).store) == certified_families(config.store) == {FAMILY, OTHER}
    assert not Store.load(config.store, CLIENT).warnings()
    smallunsat.certify("3,5", m=10, output="joined", pieces=FILES)
    assert smallunsat.check("joined").m == 10


@pytest.mark.parametrize("fault", ["lost piece", "cut piece", "flipped piece", "cut receipt"])
def test_a_faulty_file_is_named_and_its_work_redone(config, capsys, fault):
    name, said = harm(*fault.split()), []
    assert main(["explain", "3,5"]) == 0 and name in capsys.readouterr().err
    assert certified_families(config.store) == {OTHER}
    controller = controller_for(config, said.append)
    assert controller.has_work()
    controller.take_charge()
    controller.close()
    assert len(said) == 1 and name in said[0]
    assert_is_redone(config)
    assert len(Store.load(config.store, CLIENT)[case_of("3,2,3", 10, None, kind="cover")].attempts) == 1


def test_a_folder_that_is_gone_is_written_again(config):
    shutil.rmtree(FILES)
    assert certified_families(config.store) == {OTHER}
    assert_is_redone(config)


@pytest.mark.parametrize("how", ["lost", "cut"])
def test_no_command_passes_a_faulty_piece_on_in_silence_and_a_whole_copy_mends_it(
    config, capsys, tmp_path, how
):
    name = harm(how, "piece")
    for command, code in (
        (["merge", ".", "--store", str(tmp_path / "new")], 0),
        (["certify", "3,5", "-m", "10", "--pieces", str(FILES), "-o", "joined"], 2),
    ):
        assert main(command) == code and name in capsys.readouterr().err
    assert (
        certified_families(tmp_path / "new") == {OTHER}
        and not Store.load(tmp_path / "new", CLIENT).warnings()
    )
    assert main(["merge", str(tmp_path / "whole")]) == 0 and not capsys.readouterr().err
    assert certified_families(config.store) == {FAMILY, OTHER}


@pytest.mark.parametrize("config", ["listed"], indirect=True)
def test_export_names_a_damaged_piece_and_leaves_it_out(config, capsys):
    name = harm("cut", "piece")
    assert main(["export", "a.tgz"]) == 0 and name in capsys.readouterr().err
    with tarfile.open("a.tgz") as archive:
        assert {Path(each).parent.name for each in archive.getnames() if each.endswith(".piece")} == {
            "3-2-3_m10"
        }


@pytest.mark.parametrize("config", ["listed"], indirect=True)
def test_a_stray_file_is_named_and_set_aside(config):
    (pieces := Pieces(FILES)).add(b"of another claim")
    strays = [FILES / pieces.written[0], FILES / "notes"]
    strays[1].write_text("mine")
    warnings = Store.load(config.store, CLIENT).warnings()
    assert len(warnings) == 2 and all(f"{path.name} is stray" in "".join(warnings) for path in strays)
    assert_is_redone(config)
    assert (config.store / "set-aside/stray/files/3-5_m10/notes").read_text() == "mine"


@pytest.mark.parametrize(
    ("host", "left"), [("certify", set()), ("check", {"certify"}), ("cover", {"certify", "check"})]
)
def test_forgetting_takes_along_the_files_and_what_rests_on_them(config, tmp_path, host, left):
    is_unlisted = all(each.files is None for each in Store.load(config.store, CLIENT).attempts)
    assert main(["forget", "--host", host, "--family", "3,5"]) == 0
    for _ in range(2):
        store = Store.load(config.store, CLIENT)
        engines = {each.engine for each in store.attempts if each.case.family == FAMILY} - {"lift"}
        # A cover without a list may have written any of the receipts.
        assert engines == left - ({"check"} if is_unlisted and host == "cover" else set())
        assert {path.suffix for path in FILES.iterdir()} == {
            {"certify": ".piece", "check": ".receipt"}[e] for e in engines
        }
        assert certified_families(store) == {OTHER} and not store.warnings()
        assert certified_families(united([Store.load(tmp_path / "whole", CLIENT), store])) == {OTHER}
        assert main(["merge", str(tmp_path / "whole")]) == 0
    assert_is_redone(config)


def test_the_lists_stand_where_release_1_1_passes_them_over(certified):
    released = json.loads(
        min((ROOT / "tests/data/stores/format-2/records").iterdir()).read_text().splitlines()[0]
    )
    records = [json.loads(path.read_text().splitlines()[0]) for path in (certified / "records").iterdir()]
    assert any("notes" in record for record in records) and max(record["format"] for record in records) == 2
    known = {key for attempt in released["attempts"] for key in attempt} | {"finds"}
    assert {key for record in records for attempt in record["attempts"] for key in attempt} <= known


def test_a_half_made_certificate_of_format_1_is_set_aside_as_outdated(folder):
    config = folder.configure(*SEARCHES)
    shutil.copytree(ROOT / "tests/data/stores/format-2", config.store)
    store = Store.load(config.store, CLIENT)
    for name, record in list(store.records.items()):
        store.write(name, Record(tuple(each for each in record.attempts if each.case.kind != "cover")))
    names = {path.name for path in store.files()}
    said = []
    controller = controller_for(config, said.append)
    controller.take_charge()
    controller.close()
    aside = config.store / "set-aside"
    assert [path.name for path in aside.iterdir()] == ["outdated"] and "outdated" in said[0]
    assert {path.name for path in aside.glob("outdated/files/*/*")} == names != set()
    assert list(aside.glob("outdated/*.jsonl")) and not folder.store.warnings()
