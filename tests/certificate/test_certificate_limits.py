"""Certificates of earlier releases are accepted, and a file that is no proof gets a clear answer."""

import gzip
import random
import shutil

import pytest
from certificates import Certificate, Record, needs_coq
from helpers import ROOT, run_here

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.certificate.api import certify, check
from smallunsat.certificate.building import fingerprint
from smallunsat.certificate.claim import FIRST_LINE
from smallunsat.cli import main
from smallunsat.formula.family import Family
from smallunsat.store.records import Record as StoredRecord
from smallunsat.store.store import Store
from smallunsat.support.errors import InputError

pytestmark = needs_coq
# Each is as its first release wrote it, and is never written again.
FORMAT_1, FORMAT_2 = (ROOT / f"tests/data/certificates/format-{number}.cert" for number in (1, 2))
OLD_STORE = ROOT / "tests/data/stores/format-2"
OLD_FAMILY, OLD_PIECES = Family.parse("3,5", "2"), "files/3-5_stairway_2_m4"
REAL = Certificate.read(FORMAT_2)
HEAD = REAL.heading
PACKING = "out of all proportion"


@pytest.mark.parametrize("path", [FORMAT_1, FORMAT_2], ids=lambda path: path.stem)
def test_each_format_is_accepted(path, capsys):
    result = check(path)
    assert (result.holds, result.family, result.stairway, result.m) == (True, "3,5", (), 10)
    assert main(["check", str(path)]) == 0
    assert ("proved afresh" in capsys.readouterr().out) == result.is_afresh == (path == FORMAT_1)


@pytest.mark.parametrize(
    ("right", "wrong", "reason"),
    [(b"clauses 10", b"clauses 11", "claim is false"), (b"family 3,5", b"family 3", "malformed")],
)
def test_a_wrong_claim_of_format_1_is_rejected(right, wrong, reason, tmp_path):
    (tmp_path / "file").write_bytes(gzip.decompress(FORMAT_1.read_bytes()).replace(right, wrong))
    assert reason in check(tmp_path / "file").words
    (tmp_path / "file").write_bytes(FORMAT_1.read_bytes()[:-30])
    assert check(tmp_path / "file").words == "it is cut short"


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "file").write_bytes(b"smallunsat certificate 3\n")
    with pytest.raises(InputError, match="upgrade"):
        check(tmp_path / "file")


def test_pieces_of_format_1_keep_their_bound_and_give_a_certificate(tmp_path):
    ledger = Ledger(Store.load(OLD_STORE, CLIENT), [])
    assert (ledger.certified_lower(OLD_FAMILY), ledger.certified_by(OLD_FAMILY)) == (5, "fead851c2f7cd15b")
    assert certify(
        "3,5", stairway="2", m=4, pieces=OLD_STORE / OLD_PIECES, output=tmp_path / "file"
    ).is_afresh
    results = check(tmp_path / "file"), check(OLD_STORE / OLD_PIECES)
    assert [(each.stairway, each.m, each.is_afresh) for each in results] == [
        ((2,), 4, False),
        ((2,), 4, True),
    ]


def test_a_campaign_proves_an_unfinished_certificate_of_format_1_afresh(folder):
    config = folder.configure({"family": "3,5", "stairway": [2], "max_clauses": 5, "certify": True})
    shutil.copytree(OLD_STORE, config.store)
    store = Store.load(config.store, CLIENT)
    for name, record in list(store.records.items()):
        store.write(name, StoredRecord(tuple(each for each in record.attempts if each.engine != "cover")))
    assert "proves its claim afresh" in "".join(Store.load(config.store, CLIENT).warnings())
    run_here(config)
    ledger = Ledger(Store.load(config.store, CLIENT), [])
    assert (ledger.certified_lower(OLD_FAMILY), ledger.certified_by(OLD_FAMILY)) == (5, fingerprint())
    assert not ledger.store.warnings() and not check(config.store / OLD_PIECES).is_afresh


@pytest.mark.parametrize(("family", "stairway", "m"), [("2,1000", "1,1,1", 8), ("8,2,7", "7,6,6,6,4,1", 6)])
def test_claims_with_wide_clauses_or_high_degrees_are_certified(family, stairway, m, tmp_path):
    certify(family, m=m, stairway=stairway, output=tmp_path / "file")
    assert check(tmp_path / "file").holds


def bomb(start, repeated, megabytes=100):
    return gzip.compress(start) + gzip.compress(repeated * (10**6 // len(repeated))) * megabytes


REJECTED = {
    "endless line": (bomb(FIRST_LINE, b"9"), PACKING),
    "endless clause": (bomb(HEAD + b"\2\0\0", b"\1"), "a clause is out of range"),
    "endless useless records": (bomb(HEAD, bytes(Record(((0, 2, 4), (1, 3, 5))))), PACKING),
    "endless empty members": (gzip.compress(HEAD) + gzip.compress(b"") * 60_000, PACKING),
    "endless padding": (gzip.compress(HEAD) + bytes(2 << 20), PACKING),
    "a huge number": (HEAD.replace(b"clauses 10", b"clauses " + b"9" * 30), "is not a number"),
    "a huge width": (HEAD.replace(b"family 3,5", b"family 900,5"), "out of range"),
    "an unknown restriction": (HEAD.replace(b"clauses 10", b"clauses 10 restrict horn"), "no restriction"),
    "a gap in the variables": (HEAD + bytes(Record(((0,), (5,)))), "record 1 has a gap"),
    "too many clauses": (HEAD + b"\xff", "255 clauses"),
}


@pytest.mark.parametrize("name", REJECTED)
def test_what_is_no_certificate_is_rejected_with_its_cause(name, tmp_path):
    content, reason = REJECTED[name]
    (tmp_path / "file").write_bytes(content)
    result = check(tmp_path / "file")
    assert not result.holds and reason in result.words


def mutated(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 8])):
        at = chance.randrange(len(FIRST_LINE), chance.choice([100, len(HEAD), len(content), len(content)]))
        other = chance.randrange(len(content))
        new = chance.choice([chance.randbytes(1), b"\xff\x7f", b"9", b"", content[other : other + 20]])
        content[at : at + chance.choice([0, 1, 1, 5])] = new * chance.choice([1, 1, 1, 300])
    return bytes(content)


def test_a_damaged_proof_is_rejected_or_still_proves_a_true_claim(tmp_path):
    chance, reasons = random.Random(1), set()
    for _ in range(60):
        (tmp_path / "file").write_bytes(mutated(bytes(REAL), chance))
        result = check(tmp_path / "file")
        assert not result.holds or (result.family, result.stairway, result.m) == ("3,5", (), 10)
        reasons.add(result.words[:15])
    assert {"it is malformed", "its region is t"} <= reasons
