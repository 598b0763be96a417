"""A small file that is no proof costs little, whatever it holds, and a true proof stays within the limits."""

import gzip
import random
import resource
import subprocess
import sys
from itertools import product

import pytest
from certificates import CITE, FINISH, GROW, LEMMA, NEEDLESS, SKIP, Certificate, Step, needs_coq
from helpers import ROOT

from smallunsat.certificate.api import certify, check
from smallunsat.certificate.building import checker_path
from smallunsat.certificate.claim import FIRST_LINE

pytestmark = needs_coq
# Release eb67709 wrote it. It is never written again.
FORMAT_1 = ROOT / "tests/data/certificates/format-1.cert"
REAL = Certificate.read(FORMAT_1)
HEAD = REAL.heading
ROOT_LEMMA = b"\x0c\x01\x00"
PACKING = "out of all proportion"


def bomb(start, repeated, megabytes=100):
    return gzip.compress(start) + gzip.compress(repeated * (10**6 // len(repeated))) * megabytes


def heading(claim, cells=()):
    return FIRST_LINE + f"family {claim}\n{' '.join(['region', *cells])}\n".encode()


def lemma(formula, step):
    return bytes(Step(LEMMA, (formula,), [step]))


def run_check(path, content, piped=False):
    """The exit code and all that is said, within 1 GB and, lest a fault hang the test, 30 s of CPU."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    checker_path(lambda: None)
    path.write_bytes(content)
    command = [sys.executable, "-m", "smallunsat", "check", "-" if piped else path]
    done = subprocess.run(command, input=content if piped else b"", capture_output=True, preexec_fn=cap)
    return done.returncode, (done.stdout + done.stderr).decode()


def test_format_1_is_still_accepted():
    result = check(FORMAT_1)
    assert (result.holds, result.family, result.stairway, result.m) == (True, "3,5", (), 10)


@pytest.mark.parametrize(("family", "stairway", "m"), [("2,1000", "1,1,1", 8), ("8,2,7", "7,6,6,6,4,1", 6)])
def test_proofs_that_are_dear_for_their_size_are_accepted(family, stairway, m, tmp_path):
    certify(family, m=m, stairway=stairway, output=tmp_path / "file")
    assert check(tmp_path / "file").holds


REJECTED = {
    "endless line": (FIRST_LINE + b"9" * (2 << 20), "a line is too long"),
    "endless number": (bomb(HEAD + b"\x0c", b"\xff"), "a number is too long"),
    "endless formula": (bomb(HEAD + b"\x0c\xff\xff\xff\xff\x7f", b"\0"), "a list is too long"),
    "endless plans": (HEAD + ROOT_LEMMA + b"\x03\xff\xff\xff\x7f", "a list is too long"),
    "lists of lists": (HEAD + ROOT_LEMMA + b"\x03\xff\xff\xff\x03\x01\xff\xff\xff\x07", "record is too long"),
    "endless nesting": (bomb(HEAD + ROOT_LEMMA, bytes([FINISH])), "nested too deeply"),
    "endless skips": (bomb(HEAD + ROOT_LEMMA, bytes([SKIP])), PACKING),
    "many skips": (HEAD + ROOT_LEMMA + bytes([SKIP]) * 10**6 + b"\0", "record 1 is wrong"),
    "endless citations": (bomb(HEAD + ROOT_LEMMA, bytes([CITE, 0])), PACKING),
    "endless useless records": (bomb(HEAD, ROOT_LEMMA + b"\0"), PACKING),
    "endless empty members": (gzip.compress(HEAD) + gzip.compress(b"") * 60_000, PACKING),
    "endless padding": (gzip.compress(HEAD) + bytes(2 << 20), PACKING),
    "a dear heading alone": (heading("8,1000 stairway none clauses 64", ["512,64,0,512"]), "unproved"),
}


@pytest.mark.parametrize("name", REJECTED)
def test_what_has_no_end_is_rejected(name, tmp_path):
    content, reason = REJECTED[name]
    (tmp_path / "file").write_bytes(content)
    result = check(tmp_path / "file")
    assert not result.holds and reason in result.words


# An empty region will do for this claim, so any formula may grow by any plans.
TRIVIAL = heading("8,1000 stairway none clauses 1")


def hard_implication():
    """The checker's solver branches on 28 variables before it comes to the three that matter."""
    core = [[a, 2 + b, 4 + c] for a, b, c in product((0, 1), repeat=3)]
    formula = [[2 * v, 2 * v + 1] for v in range(3, 31)] + core
    return TRIVIAL + lemma(formula, Step(GROW, ([(0, [0])], []), [Step(NEEDLESS, (len(formula),))]))


def many_cases():
    return gzip.compress(TRIVIAL + lemma([[]], Step(GROW, ([(0, [0] * 900_000)], []))))


DENSE = [f"{holes},{top},0,33" for holes in range(300) for top in range(34)]
TOO_DEAR = {
    "a huge region": gzip.compress(heading("8,1000 stairway none clauses 33", DENSE) + ROOT_LEMMA + b"\0"),
    "a hard implication": hard_implication(),
    "many cases": many_cases(),
}


@pytest.mark.parametrize("name", TOO_DEAR)
def test_what_makes_the_verified_code_blow_up_is_stopped(name, tmp_path):
    code, said = run_check(tmp_path / "file", TOO_DEAR[name], piped=name == "many cases")
    assert code == 2 and "nothing is decided" in said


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
    assert {"it is malformed", "a step in recor"} <= reasons
