"""smallest, solve and verify, which need no folder."""

import io
import json
import math
import os
import sys
from pathlib import Path

import pytest
from paper_formulas import FORMULAS

import smallunsat
from smallunsat.campaign import smallest
from smallunsat.campaign.client import CLIENT
from smallunsat.cli import main
from smallunsat.formula.dimacs import format_dimacs, parse_dimacs
from smallunsat.formula.family import Family


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, code=0, stdin=""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        assert main(command.split()) == code
        return capsys.readouterr()

    return run


def test_smallest_prints_the_bounds_and_a_witness_and_leaves_no_file(run):
    text = run("smallest 3,5 --timeout 5m").out
    assert text.startswith("c (3,5): a smallest formula has 11 clauses\n")
    assert len(parse_dimacs(text)) == 11 and run("verify --family 3,5", stdin=text)
    assert not os.listdir()


@pytest.mark.parametrize(
    ("family", "stairway", "size"),
    [("3,3", "", math.inf), ("1,2", "", 2), ("3,2,2", "2", 11), ("3,2,4", "", 10), ("4,5", "3,1,1,1", 7)],
)
def test_the_bounds_narrow_to_the_known_size(family, stairway, size):
    steps = list(smallest.narrow(Family.parse(family, stairway), 300))
    assert all(each.lower <= size <= each.upper for each in steps) and steps[-1].is_exact
    assert size == math.inf or smallunsat.verify(steps[-1].witness, family, stairway=stairway)


def test_a_search_in_many_short_turns_gives_the_same(monkeypatch):
    monkeypatch.setattr(smallest, "FIRST_TURN_SECONDS", 0.001)
    monkeypatch.setattr("smallunsat.engines.lift.engine.LiftEngine.report_seconds", 0.0001)
    steps = list(smallest.narrow(Family.parse("3,5"), 300))
    assert len(steps) > 5 and (steps[-1].lower, steps[-1].upper) == (11, 11)


def test_smallest_says_that_its_time_ran_out(run):
    bounds = json.loads(run("smallest 3,2,2 --timeout 0.2 --json").out)
    assert bounds["timed_out"] and 8 <= bounds["lower"] < 20 <= float(bounds["upper"])


def test_a_search_without_memory_is_an_error_and_no_result(run, monkeypatch):
    def search(*_):
        raise MemoryError

    monkeypatch.setattr("smallunsat.engines.lift.engine.LiftEngine.search", search)
    output = run("smallest 3,2,2", 3)
    assert "the memory ran out" in output.err and not output.out


def test_only_a_lost_reader_of_the_output_ends_a_command_in_silence(folder):
    program = (
        "from smallunsat.support.errors import run_plainly; import os, sys; r, w = os.pipe(); os.close(r); "
    )
    inner = program + "sys.exit(run_plainly(lambda: os.write(w, b'x')))"
    assert "Broken pipe" in folder.run(sys.executable, "-c", inner, code=2)
    outer = program + "sys.exit(run_plainly(lambda: os.write(os.dup2(w, 1), b'x')))"
    assert not folder.run(sys.executable, "-c", outer, code=141)


def test_the_time_limit_of_smallest_holds_while_the_ledger_verifies(monkeypatch):
    monkeypatch.setattr(smallest, "_GRACE_SECONDS", 0)
    bounds = smallest.find_bounds(Family.parse("5,9"), 0)
    assert bounds.timed_out and bounds.upper == math.inf
    assert smallest.Ledger(smallest.Store(Path(os.devnull), CLIENT), []).upper(Family.parse("5,9")).witness


def test_the_count_comes_first_and_alone(run):
    (line,) = run("solve 3,5 -m 11 -n 7 --count").out.splitlines()
    assert line.startswith("13 classes in (3,5) m=11 n=7")
    assert run("solve 3,4 -m 8 --count").out.startswith("0 classes")
    assert json.loads(run("solve 2,4 -m 4 -n 2 --count --json").out)["count"] == 1
    assert run("solve 3,2,2 -m 20 -n 15 --count --timeout 0.05").out.startswith("timeout, at least")


def test_no_blocked_picks_an_engine_that_obeys_it_or_warns(run):
    assert json.loads(run("solve 2,4 -m 4 --no-blocked --json").out)["engine"] == "sms"
    assert "--no-blocked does nothing with lift" in run("solve 2,4 -m 4 --no-blocked --engine lift").err


def test_verify_takes_the_list_of_solve(run):
    listed = run("solve 3,5 -m 11 -n 7 --all").out
    assert run("verify --family 3,5", stdin=listed).out.endswith("In all: 13 passed.\n")
    spoilt = listed + "%\n0\n" + format_dimacs(FORMULAS["M_3_3_3"])
    verdicts = list(map(json.loads, run("verify - --json", 1, spoilt).out.splitlines()))
    assert [(each["formula"], each["holds"]) for each in verdicts] == [(n, n < 14) for n in range(1, 15)]
    cut = listed.splitlines()
    assert "line 2: declares 11 clauses" in run("verify", 2, "\n".join(cut[:5] + cut[6:])).err
    assert "found nothing" in run("verify", 2, run("solve 3,4 -m 8 --all").out).err


def test_each_file_gets_its_verdict_and_the_worst_is_the_exit_code(run):
    for name in ("M_3_2_3", "M_3_3_3"):
        smallunsat.write_dimacs(FORMULAS[name], name)
    assert run("verify M_3_3_3 M_3_2_3", 1).out.endswith("In all: 1 failed, 1 passed.\n")
    done = run("verify nosuch M_3_2_3", 2)
    assert "nosuch" in done.err and "M_3_2_3: 7 variables, 11 clauses\nIt is a minimally" in done.out


def test_a_timeout_of_verify_is_neither_yes_nor_no(run):
    smallunsat.write_dimacs(FORMULAS["M_3_2_3"], "f")
    assert "timeout" in run("verify f --timeout 0.000001", 5).out
    assert json.loads(run("verify f --timeout 0.000001 --json", 5).out)["holds"] is None


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (FORMULAS["M_3_2_3"], "are (3,5) and (3,2,3)."),
        (FORMULAS["F6"], "with stairway (3,1,1,1)."),
        (((1, 2), (1, 3)), "are (2,2) and (2,1,2)."),
        (((1, 2, 3), *((x,) for x in range(4, 40))), "in no family without a stairway"),
        (((1, -1),), "in no family:"),
        (((), (1,)), "in no family:"),
    ],
)
def test_verify_says_the_family(run, formula, words):
    assert words in run("verify", int(not smallunsat.verify(formula)), format_dimacs(formula)).out
    for family in Family.narrowest(formula):
        assert smallunsat.verify(formula, family).problems == smallunsat.verify(formula).problems
