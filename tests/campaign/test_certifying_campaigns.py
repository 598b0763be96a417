"""A certificate in pieces: cut anywhere, it is accepted if and only if nothing is missing."""

import itertools
import random

import pytest
from certificates import Certificate, needs_coq
from helpers import case_of, run_here

from smallunsat.certificate.api import certify, check
from smallunsat.certificate.checker import Checker, RejectionError
from smallunsat.certificate.claim import Claim
from smallunsat.certificate.engines import CertifyEngine, CheckEngine, CoverEngine
from smallunsat.certificate.pieces import Pieces, unpacked
from smallunsat.certificate.writing import Writer
from smallunsat.search.cubes import WHOLE
from smallunsat.search.engine import Listener, Options
from smallunsat.support.errors import EngineError

CASE = case_of("3,4", 15, None)


def run(engine, folder, cube=WHOLE, progress=lambda _: True, case=CASE, found=pytest.fail, **options):
    stage = engine(case, Options(folder=folder, **options))
    if engine is CertifyEngine:
        # The region is made first, so that `progress` hears only of the search.
        assert Writer(stage.claim, prover=stage).heading
    return stage.search(cube, Listener(progress, found))


def stopping_at(report):
    reports = itertools.count(1)
    return lambda _: next(reports) < report


@pytest.fixture(autouse=True)
def many_reports(monkeypatch):
    """So that they go by steps, and not by the clock."""
    monkeypatch.setattr(CertifyEngine, "report_seconds", 0)


def write_in_slices(folder, cut_into):
    """Stops again and again, and cuts what is left. Returns the cubes that wrote something."""
    waiting, done = [WHOLE], []
    while waiting:
        assert len(done) < 1000
        done.append(waiting.pop(random.Random(len(done)).randrange(len(waiting))))
        for left in run(CertifyEngine, folder, done[-1], stopping_at(10)):
            assert left.start.key >= done[-1].start.key and left.end == done[-1].end
            waiting += left.cut(cut_into)
    return done


@pytest.fixture
def pieces(tmp_path):
    assert len(write_in_slices(tmp_path, 4)) > 3
    return Pieces(tmp_path)


@needs_coq
@pytest.mark.parametrize("cut_into", [1, 40])
def test_slices_and_cubes_make_up_one_certificate(cut_into, tmp_path):
    write_in_slices(tmp_path / "pieces", cut_into)
    assert len(Pieces(tmp_path / "pieces").paths()) > 1
    certify("3,4", m=15, output=tmp_path / "joined", pieces=tmp_path / "pieces")
    assert check(tmp_path / "joined").holds and check(tmp_path / "pieces").m == 15


@needs_coq
def test_checking_is_resumed_and_spread(pieces):
    (left,) = run(CheckEngine, pieces.folder, progress=lambda _: len(pieces.receipts()) < 2)
    assert len(pieces.receipts()) == 2
    for cube in reversed(left.cut(5)):
        assert not run(CheckEngine, pieces.folder, cube)
    assert len(pieces.receipts()) == len(pieces.paths())
    assert not run(CoverEngine, pieces.folder)


@needs_coq
def test_the_cover_misses_cubes_that_were_left_out(tmp_path):
    (left,) = run(CertifyEngine, tmp_path, progress=stopping_at(10))
    cubes = left.cut(20)
    for cube in cubes[::2]:
        run(CertifyEngine, tmp_path, cube)
    with pytest.raises(EngineError, match="leaves a case unproved"):
        run(CoverEngine, tmp_path)
    for cube in cubes[1::2]:
        run(CertifyEngine, tmp_path, cube)
    assert not run(CoverEngine, tmp_path)


@needs_coq
def test_an_empty_folder_covers_nothing(tmp_path):
    assert not run(CheckEngine, tmp_path / "missing")
    with pytest.raises(EngineError, match="holds no piece"):
        run(CoverEngine, tmp_path / "missing")


@needs_coq
def test_pieces_and_receipts_do_not_count_for_another_claim(pieces):
    with pytest.raises(EngineError, match=r"prove \(3,4\) m≤15 instead"):
        run(CoverEngine, pieces.folder, case=case_of("3,4", 16, None))
    with pytest.raises(RejectionError, match="different claims"):
        receipts = map(unpacked, pieces.receipts().values())
        Checker().prove("cover", [Writer(Claim.of("3,4", 14)).heading, *receipts])


@needs_coq
def test_pieces_at_prices_that_were_given_up_do_no_harm(tmp_path):
    folder, other = tmp_path / "pieces", "lift-3:40,91,42,46"
    left = [WHOLE]
    for _ in range(3):
        left = run(CertifyEngine, folder, left[0], stopping_at(10), tree=other)
    assert not run(CertifyEngine, folder) and len(Pieces(folder).by_heading()) == 2
    assert not run(CoverEngine, folder) and check(folder)
    certify("3,4", m=15, output=tmp_path / "joined", pieces=folder)
    assert check(tmp_path / "joined")


@needs_coq
def test_a_short_slice_gets_pieces_that_can_be_checked_in_it(tmp_path):
    assert not run(CertifyEngine, tmp_path, slice=0.001, case=case_of("3,4", 13, None))
    records = [record for path in Pieces(tmp_path).paths() for record in Certificate.read(path).records]
    assert len(Pieces(tmp_path).paths()) > 10 and any(record.parts > 1 for record in records)
    assert check(tmp_path)


@needs_coq
def test_a_damaged_receipt_is_named(pieces):
    run(CheckEngine, pieces.folder)
    receipt = next(iter(pieces.receipts().values()))
    receipt.write_bytes(receipt.read_bytes()[:-1])
    with pytest.raises(EngineError, match=f"{receipt.name} is damaged"):
        run(CoverEngine, pieces.folder)


@needs_coq
def test_a_stop_leaves_the_whole_cover_to_do(pieces):
    assert run(CoverEngine, pieces.folder, progress=lambda _: False) == [WHOLE]


def test_slicing_repeats_little_work(tmp_path):
    def size(folder):
        return sum(len(Certificate.read(piece).records) for piece in Pieces(folder).paths())

    run(CertifyEngine, tmp_path / "whole")
    write_in_slices(tmp_path / "sliced", 40)
    assert size(tmp_path / "whole") <= size(tmp_path / "sliced") < 1.5 * size(tmp_path / "whole")


def test_a_counterexample_is_reported_and_leaves_the_cube_open(tmp_path):
    finds = []
    assert run(CertifyEngine, tmp_path, case=case_of("3,5", 11, None), found=finds.append)
    assert [len(formula) for formula in finds] == [11]


@needs_coq
def test_a_campaign_certifies_its_bounds(folder):
    config = folder.configure(
        {"family": "3,5", "max_clauses": 12, "certify": True},
        {"family": "3,1,3", "stairway": [2], "max_clauses": 6, "certify": True},
        {"family": "3,4", "stairway": [2, 2], "max_clauses": 4, "certify": True},
        {"family": "3,inf", "restrict": "monotone", "max_clauses": 13, "certify": True},
    )
    ledger = run_here(config).ledger
    assert sorted(map(ledger.certified_lower, config.families)) == [2, 7, 11, 14]
    assert all(map(ledger.is_certified, config.families))
    certify("3,5", m=10, output="joined", pieces=config.store / "files/3-5_m10")
    assert check("joined").m == 10
