"""certify and check: true claims pass, and nothing else does."""

import gzip
import json
import random
import re
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from certificates import Certificate, Record, needs_coq
from helpers import ROOT, wait_for

from smallunsat import solve, verify
from smallunsat.certificate import building
from smallunsat.certificate.api import certify, check
from smallunsat.certificate.claim import Claim
from smallunsat.certificate.writing import SLOW_FROM, Writer
from smallunsat.cli import main
from smallunsat.formula.dimacs import read_dimacs
from smallunsat.search.cubes import WHOLE
from smallunsat.support.errors import EngineError, TimeLimitError

# For k = 3 the sizes are those of docs/paper.md. An enforcer's has one more for its unit clause.
SMALLEST = [
    ("2,3", None, 5),
    ("3,5", None, 11),
    ("3,2,3", None, 11),
    ("3,6", None, 8),
    ("3,4", "2", 6),
    ("3,1,3", "2", 8),
    ("3,1,4", "2", 7),
    ("3,2,2", "2", 11),
    ("3,2,4", "2", 5),
    ("3,1,3", "1", 15),
    ("4,16", None, 16),
]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """A certificate with many lemmas."""
    path = tmp_path_factory.mktemp("certificate") / "sound"
    certify("3,4", m=14, output=path)
    return path


@pytest.fixture
def verdict_on(tmp_path):
    def checked(content):
        (tmp_path / "changed").write_bytes(bytes(content))
        return check(tmp_path / "changed")

    return checked


def some(items, count=4):
    assert items
    return random.Random(1).sample(items, min(count, len(items)))


@needs_coq
@pytest.mark.parametrize(("family", "stairway", "size"), SMALLEST)
def test_one_clause_below_the_smallest_size_is_certified(family, stairway, size, tmp_path):
    assert certify(family, m=size - 1, stairway=stairway, output=tmp_path / "file").is_written
    result = check(tmp_path / "file")
    assert result.holds
    assert Claim.of(result.family, result.m, result.stairway) == Claim.of(family, size - 1, stairway)


@pytest.mark.parametrize(("family", "stairway", "size"), SMALLEST)
def test_a_false_claim_gets_a_smallest_formula_and_no_file(family, stairway, size, tmp_path):
    formula = certify(family, m=size + 9, stairway=stairway, output=tmp_path / "file").counterexample
    assert len(formula) == size and verify(formula, family, stairway=stairway).holds
    assert not list(tmp_path.iterdir())


@needs_coq
@pytest.mark.parametrize(
    ("family", "restrict", "size"), [("3,inf", "monotone", 14), ("2,inf", "linear", 6), ("3,inf", None, 8)]
)
def test_restricted_and_unbounded_claims_are_certified_up_to_the_smallest_size(
    family, restrict, size, tmp_path
):
    assert certify(family, m=size - 1, restrict=restrict, output=tmp_path / "file")
    result = check(tmp_path / "file")
    assert (result.holds, result.family, result.restrict) == (True, family, (restrict,) if restrict else ())
    formula = certify(family, m=size, restrict=restrict, output=tmp_path / "file").counterexample
    assert len(formula) == size and verify(formula, family, restrict=restrict)


@needs_coq
@pytest.mark.parametrize("restrict", [None, "monotone", "linear", "both"])
@pytest.mark.parametrize(
    ("family", "stairway", "m"),
    [("2,1,3", None, 9), ("3,1,4", "2,1,1,1,1", 7), ("3,2,3", "2,2,1", 7), ("4,5", "3,3,2,2,2,2", 7)],
)
def test_the_checker_lists_the_formulas_that_lift_does(family, stairway, m, restrict, tmp_path, verdict_on):
    """It accepts the whole catalogue, and meets each formula that is left out of it."""
    asked = {"stairway": stairway, "restrict": restrict}
    certify(family, m=m, find_all=True, output=tmp_path / "file", **asked)
    listed = [f for size in range(2, m + 1) for f in solve(family, m=size, find_all=True, **asked).witnesses]
    assert list(check(tmp_path / "file").catalogue) == listed
    certificate = Certificate.read(tmp_path / "file")
    words = certificate.line(4).split()
    for lost in some(words[1:], 3):
        shorter = certificate.with_line(4, " ".join(word for word in words if word != lost))
        assert "counterexample" in verdict_on(shorter).words


@needs_coq
@pytest.mark.parametrize("family", ["2,2", "2,1,2", "3,1", "3,3", "3,1,2", "3,5", "3,2,2", "4,4", "4,1,4"])
def test_every_stairway_agrees_with_the_search(family, tmp_path):
    k, m = int(family[0]), 7
    draw = random.Random(family)
    for count in range(6):
        stairway = [draw.randrange(1, k) for _ in range(count)]
        exists = any(solve(family, m=size, stairway=stairway).witnesses for size in range(2, m + 1))
        assert certify(family, m=m, stairway=stairway, output=tmp_path / "file").is_written != exists
        assert exists or check(tmp_path / "file").holds


@needs_coq
@pytest.mark.parametrize(
    ("family", "m"), [("4,7", 16), ("4,5", 18), ("8,1000", 33), ("3,1,2", 33), ("3,3", 33), ("3,4", 2)]
)
def test_claims_near_the_limits_are_certified(family, m, tmp_path):
    certify(family, m=m, output=tmp_path / "file")
    assert check(tmp_path / "file").holds


@needs_coq
def test_the_order_of_records_and_their_packing_do_not_matter(sound, verdict_on):
    certificate = Certificate.read(sound)
    assert bytes(certificate) == gzip.decompress(sound.read_bytes())
    certificate.records = certificate.records[::-1] + certificate.records[:5]
    assert verdict_on(certificate).holds


@needs_coq
def test_a_certificate_that_is_cut_short_is_rejected(sound, verdict_on):
    plain = gzip.decompress(sound.read_bytes())
    for content in (sound.read_bytes(), plain):
        for size in (30, 70, len(content) // 2, len(content) - 1):
            assert not verdict_on(content[:size]).holds
    certificate = Certificate.read(sound)
    for kept in (0, 1, len(certificate.records) - 1):
        result = verdict_on(Certificate(certificate.heading, certificate.records[:kept]))
        assert result.words == "it leaves a case unproved"


@needs_coq
def test_a_certificate_without_one_formula_is_rejected(sound, verdict_on):
    """Lift also meets some formulas just outside the region, which no lemma needs, but those are rare."""
    certificate = Certificate.read(sound)
    small = [record for record in certificate.records if len(record.clauses) <= 6]
    for lost in some(small, 8):
        others = [record for record in certificate.records if record != lost]
        assert verdict_on(Certificate(certificate.heading, others)).words == "it leaves a case unproved"


@needs_coq
def test_a_lemma_in_parts_needs_them_all(verdict_on):
    writer, records = Writer(Claim.of("3,4", 13)), []
    writer.write_records(WHOLE, lambda some, _: records.append(some), lambda _: True, part_seconds=1e-5)
    parts = [record for record in records if record[1]]
    assert len(parts) > 20 and verdict_on(writer.heading + b"".join(records)).holds
    for lost in some(parts):
        others = b"".join(record for record in records if record is not lost)
        assert verdict_on(writer.heading + others).words == "it leaves a case unproved"


@needs_coq
def test_parts_of_different_divisions_make_no_lemma(sound, verdict_on):
    certificate = Certificate.read(sound)
    *others, root = certificate.records
    for parts, holds in [
        ([(2, 0), (2, 1)], True),
        ([(2, 0), (3, 1), (3, 2)], False),
        ([(2, 0), (2, 2)], False),
    ]:
        divided = [Record(root.clauses, *each) for each in parts]
        assert verdict_on(Certificate(certificate.heading, others + divided)).holds == holds


@needs_coq
@pytest.mark.parametrize(
    "claim",
    [
        "family 3,4 stairway none clauses 14",
        "family 3,4 stairway none clauses 16",
        "family 3,5 stairway none clauses 11",
        "family 3,2,3 stairway none clauses 11",
        "family 2,4 stairway none clauses 14",
        "family 3,4 stairway 2 clauses 6",
        "family 3,inf stairway none clauses 14 restrict monotone",
    ],
)
def test_another_claim_is_rejected_even_with_its_own_region(claim, tmp_path, verdict_on):
    assert certify("3,4", m=13, output=tmp_path / "file")
    certificate = Certificate.read(tmp_path / "file")
    assert not verdict_on(certificate.with_line(1, claim)).holds
    assert not verdict_on(Certificate(Writer(Claim.from_line(claim)).heading, certificate.records)).holds


@needs_coq
def test_a_restricted_proof_does_not_pass_for_the_plain_claim(tmp_path, verdict_on):
    for restrict in ("monotone", "linear"):
        certify("3,5", m=12, restrict=restrict, output=tmp_path / "file")
        certificate = Certificate.read(tmp_path / "file")
        assert not verdict_on(certificate.with_line(1, "family 3,5 stairway none clauses 12")).holds


def changed(entry, part, place, by):
    """One number in each cell, or in each remainder, of an entry of the region."""
    fields = entry.split(":")
    cells = [list(map(int, cell.split("/"))) for cell in fields[part].split(",")]
    fields[part] = ",".join(
        "/".join(str(x + by * (i == place)) for i, x in enumerate(cell)) for cell in cells
    )
    return ":".join(fields)


DAMAGE = {
    "no entry": lambda entry: "",
    "a lower ceiling": lambda entry: changed(entry, 1, 1, -1),
    "a higher least score": lambda entry: changed(entry, 1, 2, 1),
    "a lower remainder": lambda entry: changed(entry, 2, 1, -1),
}


@needs_coq
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_region_that_is_not_closed_is_rejected(damage, sound, verdict_on):
    certificate = Certificate.read(sound)
    words = certificate.line(3).split()
    for entry in some([entry for entry in words[1:] if re.fullmatch(r"\d+,[1-9],0:[^:]+:[^:]+", entry)]):
        region = " ".join(filter(None, (DAMAGE[damage](word) if word == entry else word for word in words)))
        assert "its region is too small" in verdict_on(certificate.with_line(3, region)).words


@needs_coq
@pytest.mark.parametrize(
    ("prices", "reason"),
    [
        ("40,41 rises 45,62 cited 9", "region is too small"),
        ("40,103 rises 5,6 cited 9", "region is too small"),
        ("40,39 rises 45,62 cited 9", "out of range"),
        ("40,103 rises 45,44 cited 9", "out of range"),
        ("-1,103 rises 45,62 cited 9", "out of range"),
    ],
)
def test_wrong_prices_are_rejected(prices, reason, sound, verdict_on):
    assert reason in verdict_on(Certificate.read(sound).with_line(2, f"prices {prices}")).words


@needs_coq
def test_the_claim_that_is_printed_is_the_one_that_was_checked(sound, verdict_on):
    weaker = verdict_on(gzip.decompress(sound.read_bytes()).replace(b"clauses 14", b"clauses 11"))
    assert (weaker.holds, weaker.m, weaker.checker) == (True, 11, building.fingerprint())
    assert "at most 11 clauses of exactly 3 literals" in weaker.words


# Each makes lift lose formulas if MUTANT has its number.
MUTATIONS = [
    ("lift.hpp", "if (target_.has(draft_.shape()))", "if (target_.has(draft_.shape()) && MUTANT != 1)"),
    (
        "lift.hpp",
        "if (context_.admits_draft())",
        "if (context_.admits_draft() && (MUTANT != 2 || count(chosen) != 2))",
    ),
    ("branching.hpp", "fewest - 1", "fewest - (MUTANT != 3)"),
    ("pairing.hpp", "count(left) < last_size", "count(left) < last_size + (MUTANT == 4)"),
    ("room.hpp", "rise > growth.score", "rise + (MUTANT == 5) > growth.score"),
    ("node.hpp", "if (precedes(image, chosen))", "if (precedes(image, chosen) || MUTANT == 6)"),
    ("region.hpp", "move.score < from.least_score[n]", "move.score < from.least_score[n] + (MUTANT == 7)"),
    ("growth.hpp", "child.ceiling[n] < floor", "child.ceiling[n] < floor + 40 * (MUTANT == 8)"),
]
MUTANT_MAIN = """
#include <cstdio>
int MUTANT;
#include "lift/tree.hpp"
using namespace smallunsat;
int main(int, char **words) {
  MUTANT = std::atoi(words[1]);
  const int m = std::atoi(words[2]);
  Tree tree({3, 4, 2, 3}, {Shape::of(0, m), 1, m - 1, true}, {30000000, 1024, 4096}, {40, 103, 45, 62}, {},
            false);
  const auto write = [](const std::string &all, long) { fwrite(all.data(), 1, all.size(), stdout); };
  const CertificateWriter writer({m - SLOW_FROM, 1L << 60}, write);
  const auto watch = [](const Position &) { return true; };
  return tree.write_records({}, watch, 1, [](const Clauses &) { return false; }, writer).has_value();
}
"""


@needs_coq
@pytest.mark.skipif(not shutil.which("g++"), reason="g++ is not on PATH")
def test_what_a_lift_that_loses_formulas_writes_is_rejected(tmp_path, verdict_on):
    for part in ("lift", "core"):
        shutil.copytree(ROOT / "src/smallunsat/engines" / part, tmp_path / part)
    for name, right, wrong in MUTATIONS:
        path = tmp_path / "lift" / name
        assert path.read_text().count(right) == 1
        path.write_text(path.read_text().replace(right, wrong))
    (tmp_path / "main.cpp").write_text(MUTANT_MAIN)
    flags = "-std=c++17", f"-DSLOW_FROM={SLOW_FROM}"
    subprocess.run(["g++", *flags, "main.cpp", "-o", "mutant"], cwd=tmp_path, check=True)

    def verdict(mutant, m):
        done = subprocess.run([tmp_path / "mutant", str(mutant), str(m)], capture_output=True, check=True)
        return verdict_on(Writer(Claim.of("3,4", m)).heading + done.stdout)

    assert verdict(0, 15).holds
    assert "counterexample with 16 clauses" in verdict(1, 16).words
    assert [mutant for mutant in range(2, len(MUTATIONS) + 1) if verdict(mutant, 15).holds] == []


@needs_coq
def test_check_takes_several_files(sound, tmp_path, capsys):
    (tmp_path / "short").write_bytes(sound.read_bytes()[:-20])
    assert main(["check", str(sound), str(tmp_path / "short"), str(sound)]) == 1
    assert [": Certified" in line for line in capsys.readouterr().out.splitlines()] == [True, False, True]
    assert main(["check", "--json", str(tmp_path / "missing"), str(sound)]) == 2
    said = capsys.readouterr()
    assert json.loads(said.out)["file"] == str(sound) and "missing: cannot be read" in said.err


@needs_coq
def test_a_result_is_true_only_if_the_claim_stands(tmp_path, verdict_on):
    assert not certify("3,5", m=11, output=tmp_path / "file")
    assert certify([3, 5], m="10", output=str(tmp_path / "file"), timeout="10m")
    assert check(tmp_path / "file") and not verdict_on((tmp_path / "file").read_bytes()[:-1])


@needs_coq
def test_the_commands_and_their_exit_codes(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["certify", "3,5", "-m", "10", "-o", "new folder/proof"]) == 0
    assert "certified" not in capsys.readouterr().out.lower()
    assert main(["check", "new folder/proof"]) == 0
    assert "Certified: Every CNF with at most 10 clauses of exactly 3 literals" in capsys.readouterr().out
    assert main(["check", "--json", "new folder/proof"]) == 0
    assert json.loads(capsys.readouterr().out)["family"] == "3,5"

    content = (tmp_path / "new folder/proof").read_bytes()
    assert main(["certify", "3,5", "-m", "11", "-o", "new folder/proof"]) == 1
    (tmp_path / "formula.cnf").write_text(capsys.readouterr().out)
    assert len(read_dimacs("formula.cnf")) == 11
    assert (tmp_path / "new folder/proof").read_bytes() == content

    (tmp_path / "short").write_bytes(content[:-20])
    assert main(["check", "short"]) == 1
    assert capsys.readouterr().out == "short is rejected: it is cut short.\n"
    piped = subprocess.run(
        [sys.executable, "-m", "smallunsat", "check", "-"], input=content, capture_output=True
    )
    assert piped.returncode == 0


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("check missing", "missing: cannot be read"),
        ("check .", ".: holds no piece"),
        ("check empty", "empty: not a certificate"),
        ("check formula.cnf", "formula.cnf: not a certificate"),
        ("certify 3,4 -m 0 -o file", "m is 0"),
        ("certify 3,4 -m 34 -o file", "33"),
        ("certify 9,4 -m 5 -o file", "k is 9"),
        ("certify 3,4 -m 5 -o .", "is no regular file"),
        ("certify 3,4 -m 5 -o empty/file", "empty"),
        ("certify 3,4 -m 5 -o file --pieces missing", "missing: holds no piece"),
    ],
)
def test_bad_input_is_named(command, message, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").touch()
    (tmp_path / "formula.cnf").write_text("p cnf 1 1\n1 0\n")
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err
    assert len(list(tmp_path.iterdir())) == 2


def test_certify_obeys_its_time_limit_and_leaves_no_file(tmp_path):
    with pytest.raises(TimeLimitError):
        certify("3,2,2", m=19, output=tmp_path / "file", timeout=0.1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_certify_obeys_a_signal_and_leaves_no_file(stop, tmp_path):
    command = [sys.executable, "-m", "smallunsat", "certify", "3,2,2", "-m", "19", "-o", tmp_path / "file"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: list(tmp_path.iterdir()))
        process.send_signal(stop)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 128 + stop
    assert not list(tmp_path.iterdir())


@needs_coq
def test_check_obeys_its_time_limit(sound):
    with pytest.raises(TimeLimitError):
        check(sound, timeout=0)


@pytest.fixture
def no_compilers(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", str(tmp_path))


def test_without_coq_check_says_what_to_install(sound, no_compilers, capsys):
    assert main(["check", str(sound)]) == 3
    assert "apt install coq ocaml" in capsys.readouterr().err


@pytest.fixture
def slow_build(monkeypatch):
    """Stands in for the compilers. The program that it writes is killed when it runs."""

    def build(sources, folder, watch):
        (folder / "checker").write_text("#!/bin/sh\n")
        watch()
        (folder / "checker").write_text("#!/bin/sh\nkill -9 $$\n")
        (folder / "checker").chmod(0o755)
        return folder / "checker"

    monkeypatch.setattr(building, "build", build)


def test_builds_at_the_same_time_leave_one_whole_checker(no_compilers, slow_build, tmp_path):
    halfway = threading.Barrier(4)
    with ThreadPoolExecutor(4) as pool:
        (path,) = set(pool.map(building.checker_path, [halfway.wait] * 4))
    assert list(path.parent.iterdir()) == [path] and "kill" in path.read_text()
    assert building.checker_path(pytest.fail) == path


def test_a_cache_that_cannot_be_written_is_done_without(no_compilers, slow_build, tmp_path):
    (tmp_path / "cache").touch()
    assert "kill" in building.checker_path().read_text()


def test_a_checker_that_is_killed_gives_no_verdict(sound, no_compilers, slow_build, capsys):
    assert main(["check", str(sound)]) == 3
    assert "no verdict" in capsys.readouterr().err


@needs_coq
def test_a_proof_with_a_gap_is_not_built(tmp_path):
    files = {"_CoqProject": "-Q . Gap\nGap.v\n", "program.txt": "", "assumptions.txt": "Uint63.of_to_Z"}
    for name, text in (files | {"Gap.v": "Lemma gap : False. Admitted. Print Assumptions gap."}).items():
        (tmp_path / name).write_text(text)
    (tmp_path / "build").mkdir()
    with pytest.raises(EngineError, match="rests on assumptions"):
        building.build(tmp_path, tmp_path / "build", lambda: True)


def test_the_claim_is_short_and_stands_alone():
    lines = (ROOT / "proof/Claim.v").read_text().splitlines()
    assert len(lines) <= 80
    assert not re.search("lift|pivot|price|Uint63", "".join(lines))
    assert all(line.startswith("From Coq ") for line in lines if "Require" in line)
