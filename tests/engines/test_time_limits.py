"""Stopping. The bounds here are generous; benchmarks/stopping.py measures the delay."""

import json
import re
import signal
import sys
from itertools import combinations, count
from pathlib import Path

import pytest
from helpers import ALL_ENGINES, case_of, unsent_clauses, wait_for

from smallunsat.engines.registry import ENGINES
from smallunsat.engines.sms.circuit import Circuit
from smallunsat.engines.sms.row_tree import Row, RowTree
from smallunsat.engines.solve import solve_case
from smallunsat.formula.canonical import canonical_form, distinct
from smallunsat.formula.cnf import as_formula
from smallunsat.formula.dimacs import format_dimacs, parse_all_dimacs
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.formula.verifier import matches, verify
from smallunsat.search.cubes import WHOLE
from smallunsat.search.engine import Listener, Options
from smallunsat.support.errors import InputError, run_plainly
from smallunsat.support.watch import Abandoned
from smallunsat.theory import rows

HARD = case_of("3,2,2", 20, 15)
SOLVE_HARD = ("smallunsat", "solve", "3,2,2", "-m", "20", "-n", "15", "--json", "--engine")


def pigeons(holes):
    """Minimally unsatisfiable, and beyond any solver that learns clauses."""
    rows = [range(pigeon * holes + 1, (pigeon + 1) * holes + 1) for pigeon in range(holes + 1)]
    apart = ((-x, -y) for hole in zip(*rows, strict=True) for x, y in combinations(hole, 2))
    return as_formula([*rows, *apart])


def for_looks(number):
    """A `watch` that does not depend on the clock."""
    looks = count()
    return lambda *_: next(looks) < number


def wait_until_listening(process):
    def is_listening():
        caught = Path(f"/proc/{process.pid}/status").read_text().split("SigCgt:")[1].split()[0]
        return int(caught, 16) >> signal.SIGXCPU - 1 & 1

    wait_for(is_listening)


def wait_until_busy(process, seconds):
    """By CPU time, so that the signal lands in the work however slow the machine is."""
    wait_for(lambda: int(Path(f"/proc/{process.pid}/stat").read_text().split()[13]) >= 100 * seconds)


def children_of(process):
    return Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()


@pytest.mark.parametrize("engine", ALL_ENGINES)
def test_a_time_limit_gives_timeout_and_never_none(engine):
    solution = solve_case(HARD, engine, timeout=0.5)
    assert (solution.status, solution.witnesses) == ("timeout", [])


@pytest.mark.parametrize("engine", ["sms", "smsg"])
@pytest.mark.parametrize("family", ["3,7", "8,40"])
def test_the_largest_encodings_stop(engine, family):
    solution = solve_case(case_of(family, 64, 32), engine, Options(smsg="true"), timeout=0.1)
    assert solution.status == "timeout"


def test_a_node_with_trillions_of_children_is_not_listed():
    case, literals = case_of("8,40", 64, 32), [sign * x for x in range(1, 33) for sign in (1, -1)]
    distinguishing = [
        Row(j for j in range(64) if j >> bit & 1 == side) for bit in range(5) for side in (0, 1)
    ]
    children = RowTree(case, literals, [64], ones_first=True).after(distinguishing)
    assert children.count > 10**14
    assert (children[0], children[children.count - 1]) == (Row(range(39)), Row([63]))


@pytest.mark.parametrize("looks", [1, 4, 30])
def test_sms_loses_no_class_wherever_it_is_stopped(looks, monkeypatch):
    monkeypatch.setattr("smallunsat.engines.sms.circuit._SIGNALS_PER_LOOK", 40)
    case, options, found, left = case_of("2,4,4", 6, 4), Options(find_all=True), [], [WHOLE]
    engine, stops = ENGINES["sms"](case, options), 0
    engine._build(lambda: True)
    while left := engine.search(left[0], Listener(for_looks(looks + stops), lambda f: not found.append(f))):
        stops += 1
    assert stops and distinct(found) == solve_case(case, "lift", options).witnesses != []


def test_a_circuit_that_is_stopped_while_it_is_sent_sends_each_clause_once():
    def built():
        circuit = Circuit(100)
        circuit.require_exactly(range(1, 101), 50)
        return circuit

    circuit, sent = built(), []
    circuit.watch = lambda: False
    with pytest.raises(Abandoned):
        circuit.send(sent.append)
    circuit.watch = lambda: True
    assert sent and sent + unsent_clauses(circuit) == unsent_clauses(built())


def test_smsg_stops_while_it_checks_a_long_list(folder):
    graph = "[(0,4),(1,4),(0,5),(2,5),(3,6),(1,6),(3,7),(2,7)]"
    program = folder.script("smsg", f"yes '{graph}' | head -n 5000; echo 'Result: 20'; echo 'Total time: 1'")
    engine, found = ENGINES["smsg"](case_of("2,4", 4, 2), Options(find_all=True, smsg=str(program))), []
    assert engine.search(WHOLE, Listener(lambda _: not found, lambda f: not found.append(f))) == [WHOLE]
    assert len(found) == 1


@pytest.mark.parametrize(
    "work",
    [
        lambda watch: verify(pigeons(14), watch=watch),
        lambda watch: verify(tuple((*clause, 999) for clause in pigeons(14)), None, True, watch),
        lambda watch: parse_all_dimacs("p cnf 1 9999\n" + "1 0 " * 9999, "one long line", watch),
        lambda watch: matches(pigeons(6), Partial.of([[x] for x in range(1, 20)], [19]), watch),
    ],
    ids=["satisfiability", "enforcer", "parsing", "matching"],
)
def test_the_verifier_stops(work):
    with pytest.raises(Abandoned):
        work(for_looks(3))


def test_a_hard_formula_is_still_decided():
    assert verify(pigeons(7)).minimal


@pytest.mark.parametrize("q", [4, 1000])
def test_too_many_finer_splits_are_refused_after_little_work(q, monkeypatch):
    forms = []
    monkeypatch.setattr(rows, "MOST_FINER_SPLITS", 300)
    monkeypatch.setattr(rows, "canonical_form", lambda *a: forms.append(a) or canonical_form(*a))
    with pytest.raises(InputError, match=rf"'one singular 3-3-4' of \(3,1,{q}\).*leave `finer_splits` out"):
        rows.finer_splits(rows.RowSplit(Family(3, (1, q)), True, (3, 3, 4)))
    assert len(forms) < 1000


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGUSR1], ids=lambda n: n.name)
@pytest.mark.parametrize("engine", ALL_ENGINES)
def test_a_schedulers_signal_ends_a_search_as_its_time_limit_would(folder, engine, number):
    process = folder.start(*SOLVE_HARD, engine)
    wait_until_listening(process)
    process.send_signal(number)
    assert json.loads(folder.finish(process))["status"] == "timeout"


def assert_ends_in_one_line(folder, process):
    process.send_signal(signal.SIGINT)
    lines = folder.finish(process, 130).splitlines()
    assert [line for line in lines if not re.search(r" \[[\d.]+[sm]\]", line)] == ["interrupted"]


@pytest.mark.parametrize("engine", ["lift", "sms"])
def test_ctrl_c_in_solve_is_no_timeout(folder, engine):
    process = folder.start(*SOLVE_HARD, engine)
    wait_until_listening(process)
    wait_until_busy(process, 0.5)
    assert_ends_in_one_line(folder, process)


def test_ctrl_c_in_verify(folder):
    Path("hard.cnf").write_text(format_dimacs(pigeons(14)))
    process = folder.start("smallunsat", "verify", "hard.cnf")
    wait_until_busy(process, 0.5)
    assert_ends_in_one_line(folder, process)


def test_ctrl_c_in_smallest(folder):
    process = folder.start("smallunsat", "smallest", "3,2,2")
    wait_until_busy(process, 1)
    assert_ends_in_one_line(folder, process)


def test_ctrl_c_leaves_no_child(folder):
    folder.script("smsg", "exec sleep 600")
    process = folder.start(*SOLVE_HARD, "smsg")
    wait_for(
        lambda: any("sleep" in Path(f"/proc/{each}/cmdline").read_text() for each in children_of(process))
    )
    children = children_of(process)
    assert_ends_in_one_line(folder, process)
    wait_for(lambda: not any(Path(f"/proc/{each}/fd/1").exists() for each in children))


def test_ctrl_c_in_a_program_with_threads_is_a_keyboard_interrupt(folder):
    program = """
import os, signal, threading, time, smallunsat
def press():
    while time.process_time() < started + 0.5:
        time.sleep(0.01)
    signal.pthread_kill(threading.get_ident(), signal.SIGINT)
solve, started = smallunsat.solve, time.process_time()
threading.Thread(target=press).start()
try:
    solve("3,2,2", m=20, n=15, engine="sms")
except KeyboardInterrupt:
    print(solve("3,4", m=8, engine="sms").status)
"""
    assert folder.run(sys.executable, "-c", program) == "none\n"


def test_ctrl_c_that_a_library_turns_into_an_error_is_still_ctrl_c(capsys):
    def load():
        try:
            raise KeyboardInterrupt
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None

    assert (run_plainly(load), capsys.readouterr().err) == (130, "interrupted\n")
    with pytest.raises(ZeroDivisionError):
        run_plainly(lambda: 1 / 0)
