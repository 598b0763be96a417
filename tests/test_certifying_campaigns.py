"""A certificate in pieces: cut anywhere, it is accepted if and only if nothing is missing."""

import hashlib
import random

import pytest
from certificates import SKIP, Certificate, needs_coq
from helpers import case_of, run_here

from smallunsat.certificate.api import certify, check
from smallunsat.certificate.building import missing_compilers
from smallunsat.certificate.engines import CertifyEngine, CheckEngine, CoverEngine
from smallunsat.certificate.pieces import Pieces, unpacked
from smallunsat.certificate.writing import Writer
from smallunsat.engines.base import Listener, Options
from smallunsat.engines.cubes import WHOLE
from smallunsat.support.errors import EngineError

CASE = case_of("3,4", 13, None)


def run(engine, folder, cube=WHOLE, progress=lambda _: True, case=CASE, found=pytest.fail):
    stage = engine(case, Options(folder=folder))
    # The region is made first, so that `progress` hears only of the search.
    stage.writer = Writer(stage.claim)
    return stage.search(cube, Listener(progress, found))


def write_in_slices(folder, cut_into):
    """Stops at every report, and cuts what is left. Returns the cubes that wrote something."""
    waiting, done = [WHOLE], []
    while waiting:
        assert len(done) < 1000
        done.append(waiting.pop(random.Random(len(done)).randrange(len(waiting))))
        for left in run(CertifyEngine, folder, done[-1], lambda _: False):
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
    certify("3,4", m=13, output=tmp_path / "joined", pieces=tmp_path / "pieces")
    assert check(tmp_path / "joined").holds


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
    (left,) = run(CertifyEngine, tmp_path, progress=lambda _: False)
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
    with pytest.raises(EngineError, match="leaves a case unproved"):
        run(CoverEngine, tmp_path / "missing")


@needs_coq
def test_pieces_and_receipts_do_not_count_for_another_claim(pieces):
    larger = case_of("3,4", 14, None)
    with pytest.raises(EngineError, match=r"rejects .*\.piece: a step"):
        run(CheckEngine, pieces.folder, case=larger)
    run(CheckEngine, pieces.folder)
    with pytest.raises(EngineError, match="different claims"):
        run(CoverEngine, pieces.folder, case=larger)


@needs_coq
def test_a_damaged_receipt_is_named(pieces):
    run(CheckEngine, pieces.folder)
    receipt = next(iter(pieces.receipts().values()))
    receipt.write_bytes(receipt.read_bytes()[:-1])
    with pytest.raises(EngineError, match=f"{receipt.name} is damaged"):
        run(CoverEngine, pieces.folder)


def test_a_stop_before_the_search_leaves_the_whole_cube(tmp_path):
    for engine in (CertifyEngine,) if missing_compilers() else (CertifyEngine, CoverEngine):
        assert engine(CASE, Options(folder=tmp_path)).search(WHOLE, Listener(lambda _: False, bool)) == [
            WHOLE
        ]


def test_slicing_repeats_little_work(tmp_path):
    def size(folder):
        return sum(len(unpacked(piece)) for piece in Pieces(folder).paths())

    run(CertifyEngine, tmp_path / "whole")
    write_in_slices(tmp_path / "sliced", 40)
    assert size(tmp_path / "whole") <= size(tmp_path / "sliced") < 1.5 * size(tmp_path / "whole")


def test_a_change_to_the_search_tree_gets_a_new_name(tmp_path):
    """Saved positions mean nothing in another tree. The canonical form is part of it."""
    certify("3,4", m=12, output=tmp_path / "file")
    steps = (step for record in Certificate.read(tmp_path / "file").records for step in record.walk())
    hints = sorted({(step.rule, str(step.hint)) for step in steps if step.rule != SKIP})
    assert (CertifyEngine.tree, hashlib.sha256(str(hints).encode()).hexdigest()[:12]) == (
        "certify-1",
        "e9b7aef4cc8f",
    )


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
    )
    ledger = run_here(config).ledger
    assert sorted(map(ledger.certified_lower, config.families)) == [2, 7, 11]
    assert all(map(ledger.is_certified, config.families))
    certify("3,5", m=10, output="joined", pieces=config.store / "files/3-5_m10")
    assert check("joined").m == 10
