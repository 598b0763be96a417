"""Certificates that are written and checked on several cores."""

import pytest
from certificates import Certificate, Record, needs_coq

import smallunsat
from smallunsat.certificate import sharing
from smallunsat.certificate.checker import Checker
from smallunsat.support.watch import Abandoned

pytestmark = needs_coq


@pytest.fixture(params=[1 << 24, 2000])
def in_pieces(request, monkeypatch):
    """No certificate is checked whole by several cores, however quick that would be."""
    prove = Checker.prove

    def slow_alone(checker, source, feed):
        if source == "certificate" and checker._watch.seconds_left < 1:
            raise Abandoned
        return prove(checker, source, feed)

    monkeypatch.setattr(Checker, "prove", slow_alone)
    monkeypatch.setattr(sharing, "BATCH_BYTES", request.param)
    monkeypatch.setattr("smallunsat.certificate.reading._CHUNK_BYTES", 500)


@pytest.mark.parametrize(("family", "m", "find_all"), [("3,4", 14, False), ("3,2,3", 11, True)])
def test_what_several_cores_write_is_accepted(family, m, find_all, turns, tmp_path):
    assert smallunsat.certify(family, m=m, output=tmp_path / "a", find_all=find_all, cores=3)
    check = smallunsat.check(tmp_path / "a")
    assert turns and check.holds
    assert len(check.catalogue) == len(smallunsat.solve(family, m=m, find_all=True).witnesses)


def test_the_counterexample_is_that_of_one_core(turns, tmp_path):
    one, many = (smallunsat.certify("3,2,3", m=11, output=tmp_path / "a", cores=cores) for cores in (1, 3))
    assert turns and one.counterexample and many == one and not (tmp_path / "a").exists()


def test_several_cores_give_each_verdict_of_one(turns, in_pieces, tmp_path):
    file = tmp_path / "a"
    smallunsat.certify("3,4", m=13, output=file)
    whole = Certificate.read(file)
    content = bytes(whole)
    gap = Record(((0, 8), (1,)))
    variants = [
        content,
        content[:-1],
        content + b"\x05",
        content + bytes(3),
        content + b"\x05" * 5000,
        whole.heading,
        whole.heading[:-1],
        bytes(Certificate(whole.heading, whole.records[:-1])),
        bytes(Certificate(whole.heading, [*whole.records, gap])),
        bytes(whole.with_line(1, whole.line(1).replace("13", "16"))),
    ]
    verdicts = []
    for variant in variants:
        file.write_bytes(variant)
        verdicts.append(smallunsat.check(file, cores=2))
        assert verdicts[-1] == smallunsat.check(file)
    assert [verdict.holds for verdict in verdicts] == [True] + [False] * 9
