"""Claims that hold by counting are certified by a heading alone, and not one clause further."""

import pytest
from certificates import Certificate, needs_coq
from helpers import run_here

import smallunsat
from smallunsat.certificate.claim import MOST_COUNTED_CLAUSES, Claim, counted_up_to
from smallunsat.formula.family import Family
from smallunsat.support.errors import InputError

LARGEST = [
    ("2,3", None, 4),
    ("2,3", "monotone", 4),
    ("2,1,2", "monotone", 5),
    ("3,1,5", None, 15),
    ("4,1,inf", None, 64),
    ("4,1,15", "linear", 64),
    ("5,1,65", None, 325),
    ("8,1,inf", None, 109_600),
    ("3,1,4", "monotone", 33),
    ("3,1,5", "monotone", 32),
    ("3,1,inf", "monotone", 29),
    ("4,1,64", "monotone", 259),
]


def forged(tmp_path, line):
    smallunsat.certify("4,1,inf", m=64, output=tmp_path / "file")
    (tmp_path / "forged").write_bytes(bytes(Certificate.read(tmp_path / "file").with_line(1, line)))
    return smallunsat.check(tmp_path / "forged")


@needs_coq
@pytest.mark.parametrize(("family", "restrict", "m"), LARGEST)
def test_the_checker_and_the_package_know_the_same_bound(family, restrict, m, tmp_path):
    parsed = Family.parse(family, restrict=restrict)
    assert counted_up_to(parsed) == m
    assert smallunsat.certify(family, m=m, restrict=restrict, output=tmp_path / "file")
    assert not Certificate.read(tmp_path / "file").records
    result = smallunsat.check(tmp_path / "file")
    assert (result.holds, result.family, result.m) == (True, family, m)
    assert not forged(tmp_path, Claim(parsed, m + 1).line)


@needs_coq
@pytest.mark.parametrize(
    "line",
    [
        "family 4,2,inf stairway none clauses 64",
        "family 4,inf stairway none clauses 64",
        "family 4,1,inf stairway 1 clauses 64",
        "family 2,4 stairway none clauses 4",
        "family 3,2,9 stairway none clauses 29 restrict monotone",
        "family 3,1,9 stairway none clauses 29 restrict linear",
        "family 0,1,1 stairway none clauses 1 restrict monotone",
    ],
)
def test_a_heading_alone_proves_nothing_of_other_families(line, tmp_path):
    assert not forged(tmp_path, line)


@needs_coq
def test_the_order_of_p_and_q_does_not_matter(tmp_path):
    assert forged(tmp_path, "family 3,4,1 stairway none clauses 33 restrict monotone")
    assert not forged(tmp_path, "family 3,4,1 stairway none clauses 34 restrict monotone")


@needs_coq
def test_the_largest_claim_fits_the_checker(tmp_path):
    smallunsat.certify("8,1,inf", m=MOST_COUNTED_CLAUSES, restrict="monotone", output=tmp_path / "file")
    assert smallunsat.check(tmp_path / "file")


def test_a_claim_beyond_the_count_is_told_how_far_that_goes(tmp_path):
    with pytest.raises(InputError, match="can be certified up to m=64"):
        smallunsat.certify("4,1,inf", m=65, output=tmp_path / "file")


@needs_coq
def test_a_campaign_certifies_the_whole_count(folder):
    ledger = run_here(folder.configure({"family": "5,1,65", "max_clauses": 2, "certify": True})).ledger
    family = Family.parse("5,1,65")
    assert (ledger.certified_lower(family), ledger.smallest_size(family)) == (326, 326)
