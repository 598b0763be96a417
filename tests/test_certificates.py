"""certify and check: true claims pass, and nothing else does."""

import copy
import gzip
import json
import random
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from certificates import (
    ABSENT,
    BLOCKED,
    CITE,
    EXCLUDE,
    FINISH,
    GROW,
    MISFIT,
    NEEDLESS,
    OUTSIDE,
    OVERLAP,
    SKIP,
    Certificate,
    Step,
    needs_coq,
)
from helpers import ROOT, wait_for

from smallunsat import solve, verify
from smallunsat.certificate import building
from smallunsat.certificate.api import certify, check
from smallunsat.certificate.claim import Claim
from smallunsat.certificate.writing import Writer
from smallunsat.cli import main
from smallunsat.formula.dimacs import read_dimacs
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
    certify("3,4", m=12, output=path)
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
    certificate = Certificate.read(sound)
    for lost in some(certificate.records):
        others = [record for record in certificate.records if record.hint != lost.hint]
        assert verdict_on(Certificate(certificate.heading, others)).words == "it leaves a case unproved"


def skip_a_case(step):
    step.below[-1] = Step(SKIP)


def drop_a_case(step):
    step.below.pop()


def drop_a_pattern(step):
    step.hint[0].pop()
    step.below.pop()


def drop_a_plan(step):
    step.hint[0][-1][1].pop()
    step.below.pop()


def shorten_a_plan(step):
    top, clauses, *others = step.hint[0][-1][1][-1]
    step.hint[0][-1][1][-1] = (top, clauses - 1, *others)


def has_cases(step):
    return step.below and all(case.rule != SKIP for case in step.below)


def has_all_cases(step):
    """The record may end in the middle of a step."""
    wanted = len(step.hint[0]) if step.rule == EXCLUDE else sum(len(plans) for _, plans in step.hint[0])
    return has_cases(step) and len(step.below) == wanted


def flip_a_variable(step):
    step.hint[0][0] ^= 1


def spoil_a_mirror(step):
    step.hint[1][0][1].clear()


def spoil_the_models(step):
    step.hint[1][:] = [~model & 0xFF for model in step.hint[1]]


def lower_the_counts(step):
    step.hint[2][:] = [0] * len(step.hint[2])


def replaced_by(rule, *hint):
    def replace(step):
        step.rule, step.hint, step.below = rule, hint, []

    replace.__name__ = f"rule_{rule}"
    return replace


def leads_on(step):
    """Of a partial formula that is part of a minimally unsatisfiable one."""
    return has_all_cases(step) and any(each.rule == CITE for each in step.walk())


DAMAGE = [
    (EXCLUDE, leads_on, skip_a_case),
    (EXCLUDE, has_all_cases, drop_a_case),
    (EXCLUDE, has_all_cases, drop_a_pattern),
    (GROW, has_all_cases, drop_a_plan),
    (GROW, lambda step: has_all_cases(step) and step.hint[0][-1][1][-1], shorten_a_plan),
    (GROW, lambda step: step.hint[1], spoil_a_mirror),
    (CITE, lambda step: len(step.hint[0]) > 4, flip_a_variable),
    (EXCLUDE, lambda step: len(step.hint[1]) > 3, spoil_the_models),
    (EXCLUDE, lambda step: step.hint[2], lower_the_counts),
    (EXCLUDE, leads_on, replaced_by(FINISH)),
    (EXCLUDE, leads_on, replaced_by(MISFIT, 0)),
    (EXCLUDE, leads_on, replaced_by(BLOCKED, 0, 0)),
    (EXCLUDE, leads_on, replaced_by(ABSENT, list(range(40)))),
    (CITE, bool, replaced_by(NEEDLESS, 0)),
    (CITE, bool, replaced_by(OUTSIDE)),
    (CITE, bool, replaced_by(OVERLAP, 2)),
    (GROW, has_all_cases, replaced_by(GROW, [], [])),
]


@needs_coq
@pytest.mark.parametrize(("rule", "suits", "damage"), DAMAGE, ids=[each[2].__name__ for each in DAMAGE])
def test_a_lost_branch_or_a_wrong_hint_is_rejected(rule, suits, damage, sound, verdict_on):
    certificate = Certificate.read(sound)
    for step in some(list(filter(suits, certificate.steps(rule))), 3):
        original = copy.deepcopy(vars(step))
        damage(step)
        result = verdict_on(certificate)
        assert not result.holds and "malformed" not in result.words
        vars(step).update(original)


@needs_coq
@pytest.mark.parametrize(
    "claim",
    [
        "family 3,4 stairway none clauses 13",
        "family 3,4 stairway none clauses 16",
        "family 3,5 stairway none clauses 12",
        "family 3,2,3 stairway none clauses 12",
        "family 2,4 stairway none clauses 12",
        "family 3,4 stairway 2 clauses 12",
    ],
)
def test_another_claim_is_rejected_even_with_its_own_region(claim, sound, verdict_on):
    certificate = Certificate.read(sound)
    first, _, region = certificate.heading.splitlines(keepends=True)
    for heading in (first + f"{claim}\n".encode() + region, Writer(Claim.from_line(claim)).heading):
        assert not verdict_on(Certificate(heading, certificate.records)).holds


@needs_coq
def test_a_region_that_is_not_closed_is_rejected(sound, verdict_on):
    certificate = Certificate.read(sound)
    first, claim, region = certificate.heading.splitlines()
    for cell in some([cell for cell in region.split()[1:] if cell.split(b",")[1] == b"2"]):
        smaller = b" ".join(other for other in region.split() if other != cell)
        result = verdict_on(Certificate(b"\n".join([first, claim, smaller, b""]), certificate.records))
        assert result.words == "its region is too small for its claim"


@needs_coq
def test_the_claim_that_is_printed_is_the_one_that_was_checked(sound, verdict_on):
    weaker = verdict_on(gzip.decompress(sound.read_bytes()).replace(b"clauses 12", b"clauses 011"))
    assert (weaker.holds, weaker.m) == (True, 11) and "at most 11 clauses" in weaker.words


# Each makes the search lose formulas if MUTANT has its number.
MUTATIONS = [
    (
        "prover.hpp",
        "if (claim_.has_stairway(formula)) throw",
        "if (claim_.has_stairway(formula) && MUTANT != 1) throw",
    ),
    ("prover.hpp", "if (is_owed &&", "if (is_owed && (MUTANT != 2 || child.size() != 6) &&"),
    ("growths.hpp", "if (chosen)", "if (chosen && (MUTANT != 3 || count(chosen) != 2))"),
    ("branching.hpp", "count(excluded) < needed", "count(excluded) < needed + (MUTANT == 4)"),
    ("region.hpp", "<= limit;", "<= limit - (MUTANT == 5);"),
    ("branching.hpp", "fresh <= partial.fresh_limit", "fresh <= partial.fresh_limit - (MUTANT == 6)"),
]
MUTANT_MAIN = """
#include <cstdio>
#include <cstdlib>
int MUTANT;
#include "certificate/search/prover.hpp"
using namespace smallunsat::certificate;
int main(int, char **words) {
  MUTANT = std::atoi(words[1]);
  const Claim claim{3, 5, 2, 4, {}, std::atoi(words[2])};
  Transcript transcript({}, std::nullopt, [](const auto &, const std::string &records) {
    return std::fwrite(records.data(), 1, records.size(), stdout) == records.size();
  });
  try {
    const Region region(claim, [] {});
    Prover(claim, region, transcript).run();
  } catch (const Counterexample &) {
    return 1;
  }
}
"""


@needs_coq
@pytest.mark.skipif(not shutil.which("g++"), reason="g++ is not on PATH")
def test_what_a_search_that_loses_formulas_writes_is_rejected(tmp_path, verdict_on):
    for part in ("certificate/search", "engines/core"):
        shutil.copytree(ROOT / "src/smallunsat" / part, tmp_path / part)
    for name, right, wrong in MUTATIONS:
        path = tmp_path / "certificate/search" / name
        assert path.read_text().count(right) == 1
        path.write_text(path.read_text().replace(right, wrong))
    (tmp_path / "main.cpp").write_text(MUTANT_MAIN)
    subprocess.run(["g++", "-std=c++17", "main.cpp", "-o", "mutant"], cwd=tmp_path, check=True)

    def verdict(mutant, m):
        done = subprocess.run([tmp_path / "mutant", str(mutant), str(m)], capture_output=True, check=True)
        return verdict_on(Writer(Claim.of("3,5", m)).heading + done.stdout)

    assert verdict(0, 10).holds
    assert not verdict(1, 11).holds
    assert not any(verdict(mutant, 10).holds for mutant in range(2, len(MUTATIONS) + 1))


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
    assert "Certified: Every 3-CNF with at most 10 clauses is satisfiable if" in capsys.readouterr().out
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
        ("check .", ".: cannot be read"),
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

    def build(sources, workshop, pulse):
        (workshop / "checker").write_text("#!/bin/sh\n")
        pulse()
        (workshop / "checker").write_text("#!/bin/sh\nkill -9 $$\n")
        (workshop / "checker").chmod(0o755)
        return workshop / "checker"

    monkeypatch.setattr(building, "build", build)


def test_builds_at_the_same_time_leave_one_whole_checker(no_compilers, slow_build, tmp_path):
    halfway = threading.Barrier(4)
    with ThreadPoolExecutor(4) as pool:
        (path,) = set(pool.map(building.checker_path, [halfway.wait] * 4))
    assert list(path.parent.iterdir()) == [path] and "kill" in path.read_text()
    assert building.checker_path(pytest.fail) == path


def test_a_cache_that_cannot_be_written_is_done_without(no_compilers, slow_build, tmp_path):
    (tmp_path / "cache").touch()
    assert "kill" in building.checker_path(lambda: None).read_text()


def test_a_checker_that_is_killed_gives_no_verdict(sound, no_compilers, slow_build, capsys):
    assert main(["check", str(sound)]) == 3
    assert "no verdict" in capsys.readouterr().err


@needs_coq
def test_a_proof_with_a_gap_is_not_built(tmp_path):
    files = {"_CoqProject": "-Q . Gap\nGap.v\n", "reader.ml": "", "main.ml": ""}
    for name, text in (files | {"Gap.v": "Lemma gap : False. Admitted. Print Assumptions gap."}).items():
        (tmp_path / name).write_text(text)
    (tmp_path / "workshop").mkdir()
    with pytest.raises(EngineError, match="rests on assumptions"):
        building.build(tmp_path, tmp_path / "workshop", lambda: None)


def test_the_claim_is_short_and_stands_alone():
    lines = (ROOT / "proof/Claim.v").read_text().splitlines()
    assert len(lines) <= 60
    assert all(line.startswith("From Coq ") for line in lines if "Require" in line)
