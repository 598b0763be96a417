"""A user's encoding with `solver: smsg`. A stand-in gives the answers that the real program should not."""

import os
import shutil
import subprocess
import time
from itertools import combinations
from pathlib import Path

import pytest
from helpers import needs_smsg

from smallunsat.cli import main
from smallunsat.problems.cases import DECISION, LISTING, Instance
from smallunsat.problems.engine import GraphEngine
from smallunsat.problems.graphs import class_key
from smallunsat.problems.solutions import solutions_in
from smallunsat.problems.solvers import smsg
from smallunsat.search.cubes import WHOLE, Cube, Position
from smallunsat.search.driver import Driver
from smallunsat.search.engine import Options
from smallunsat.support.errors import EngineError, InputError
from smallunsat.support.processes import cpu_seconds

NOTHING = "p cnf 0 0\n"
DONE = "echo 'Time for cube 0.1'"
NO_GRAPHS = "echo 'Number of graphs: 0'"
ONE_GRAPH = "echo 'Number of graphs: 1'"
END = "echo 'All cubes processed'"


def ramsey(clique, independent, vertices):
    edge = {pair: number for number, pair in enumerate(combinations(range(vertices), 2), 1)}
    clauses = [
        " ".join(str(sign * edge[pair]) for pair in combinations(subset, 2)) + " 0\n"
        for sign, size in ((-1, clique), (1, independent))
        for subset in combinations(range(vertices), size)
    ]
    return f"p cnf {len(edge)} {len(clauses)}\n{''.join(clauses)}"


@pytest.fixture(autouse=True)
def working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def engine_for(encoding, vertices, flags="", cubes="", find_all=True, program="smsg"):
    Path("encoding").write_text(encoding)
    Path("cubes").write_text(cubes)
    case = Instance(
        kind=LISTING if find_all else DECISION,
        problem="graphs",
        values=(),
        encoding="encoding",
        cubes="cubes" if cubes else "",
        solver="smsg",
        flags=tuple(flags.split()),
        vertices=vertices,
    )
    return GraphEngine(case, Options(find_all=find_all, smsg=program, folder=Path("case").absolute()))


def search(engine, cubes=(WHOLE,), watch=lambda: True):
    driver = Driver(cubes)
    try:
        driver.run(engine, watch, lambda _: False)
    finally:
        engine.close()
    return driver


def lines_of(engine):
    return [line for name in engine.written for line in solutions_in(Path("case", name))]


def classes(engine, cubes=(WHOLE,)):
    assert not search(engine, cubes).open
    return len(set(map(class_key(engine.case), lines_of(engine))))


def stand_in(answer, ending=END):
    path = Path("smsg").absolute()
    loop = f'n=0; while read -r cube; do n=$((n + 1)); echo "Solve cube $n"; {answer}; done'
    path.write_text(f"#!/bin/sh\n{loop}\n{ending}\n")
    path.chmod(0o755)
    return str(path)


@needs_smsg
@pytest.mark.parametrize(("vertices", "count"), [(10, 313), (11, 105), (12, 12), (13, 1), (14, 0)])
def test_the_published_ramsey_graphs(vertices, count):
    assert classes(engine_for(ramsey(3, 5, vertices), vertices)) == count


@needs_smsg
def test_a_root_with_many_graphs_is_split_and_loses_none():
    assert classes(engine_for(ramsey(3, 99, 9), 9)) == 1897


@needs_smsg
def test_copies_that_smsg_lets_through_count_once():
    engine = engine_for(ramsey(3, 99, 8), 8, "--cutoff 100")
    assert classes(engine) == 410 < len(lines_of(engine))


@needs_smsg
@pytest.mark.parametrize(
    ("vertices", "flags", "count"),
    [
        (2, "", 2),
        (6, "--planar", 142),
        (6, "-pc", 99),
        (5, "--no-SMS", 34),
        (5, "--initial-partition 1 4", 90),
        (4, "--init=1 1 1 1", 64),
        (4, "--directed", 218),
        (3, "-d --initial-partition 1 2", 36),
        (6, "--chi 4 --cadical-config phase=0", 37),
    ],
)
@pytest.mark.parametrize("is_cut", [False, True])
def test_flags_give_the_known_counts_however_the_search_is_cut(vertices, flags, count, is_cut, monkeypatch):
    if is_cut:
        monkeypatch.setattr(smsg.SmsgSolver, "allowance", lambda _, node: float(len(node) > 7))
    engine = engine_for(NOTHING, vertices, flags)
    cubes = WHOLE.cut_at(map(Position, ["0/2.1/2.1/2", "1/2.0/2.1/2"])) if is_cut else [WHOLE]
    assert classes(engine, cubes) == count
    assert {line.startswith(b"&") for line in lines_of(engine)} == {flags.startswith(("-d", "--d"))}


@needs_smsg
def test_a_decision_stops_at_its_first_graph():
    engine = engine_for(ramsey(3, 5, 10), 10, find_all=False)
    assert search(engine).open and len(lines_of(engine)) == 1


@needs_smsg
def test_smsg_is_replaced_before_its_graphs_fill_the_memory(monkeypatch):
    started = []
    monkeypatch.setattr(smsg.SmsgSolver, "allowance", lambda _, node: float(len(node) > 5))
    monkeypatch.setattr(smsg, "_MOST_EDGES_OF_A_PROCESS", 1000)
    real = smsg.SmsgProcess
    monkeypatch.setattr(smsg, "SmsgProcess", lambda *given: started.append(1) or real(*given))
    assert classes(engine_for(ramsey(3, 99, 8), 8)) == 410 and len(started) > 2


@needs_smsg
def test_clauses_behind_what_smsg_cannot_read_still_count():
    header, clauses = ramsey(3, 3, 5).split("\n", 1)
    assert classes(engine_for(f"\nc first\n{header}\n{clauses}".replace("\n", "\r\n"), 5)) == 1


@needs_smsg
def test_an_unknown_flag_gets_the_words_of_smsg():
    with pytest.raises(EngineError, match="Unknown option '--toroidal'"):
        search(engine_for(NOTHING, 4, "--toroidal"))


@needs_smsg
@pytest.mark.parametrize("cutoff", ["--simple-assignment-cutoff 15", "--assignment-cutoff 12"])
@pytest.mark.parametrize("step", [1, 2])
def test_the_cubes_of_smsg_work_and_need_not_cover(cutoff, step):
    Path("a.cnf").write_text(encoding := ramsey(3, 4, 7))
    command = [shutil.which("smsg"), "-v", "7", "--dimacs", "a.cnf", *cutoff.split()]
    printed = subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines(True)
    cubes = "".join(printed[::step])
    number = sum(line.startswith("a ") for line in printed[::step])
    assert number > 1 and classes(engine_for(encoding, 7, cubes=cubes)) == 9
    rest = Cube(Position.of([(number, number + 1)]))
    assert (classes(engine_for(encoding, 7, cubes=cubes), [rest]) == 0) == (step == 1)


@needs_smsg
def test_cubes_on_variables_that_the_encoding_lacks_lose_nothing():
    cubes = "".join(f"a {sign * variable} 15 0\n" for variable in range(16, 40) for sign in (1, -1))
    assert classes(engine_for(NOTHING, 6, "--chi 4", cubes)) == 37


@needs_smsg
@pytest.mark.parametrize(
    ("cell", "has_formula"),
    [
        ("2,4 -m 4 -n 3", True),
        ("2,3 -m 4 -n 3", False),
        ("3,4 -m 6 -n 5", False),
        ("2,4 -m 4 -n 3 --minimal", True),
    ],
)
def test_our_own_encoding_runs_as_a_problem(cell, has_formula, capsys):
    assert main(["encode", *cell.split()]) == 0
    encoding, advice = capsys.readouterr()
    _, vertices, *flags = advice.split("smsg ")[1].split()[:-2]
    engine = engine_for(encoding, int(vertices), " ".join(flags), find_all=False)
    assert bool(search(engine).open) == bool(lines_of(engine)) == has_formula


def test_a_whole_answer_of_the_stand_in_closes_the_case():
    assert classes(engine_for(NOTHING, 3, program=stand_in(f"{DONE}; {NO_GRAPHS}"))) == 0
    engine = engine_for(NOTHING, 3, program=stand_in(f"echo '[(0,2),(1,2)]'; {DONE}; {ONE_GRAPH}"))
    assert classes(engine) == 1 and lines_of(engine) == [b"BW\n"]


@pytest.mark.parametrize(
    ("answer", "ending", "words"),
    [
        ("exit 0", "", "exited with code 0"),
        ("echo 'Result: 20'; exit 20", "", "exited with code 20"),
        ("echo 'Error: no such thing'; seq 100; exit 1", "", "printed: Error: no such thing"),
        (f"{DONE}; kill -9 $$", "", "was killed"),
        (NO_GRAPHS, END, "does not add up"),
        (f"{DONE}; {ONE_GRAPH}", END, "does not add up"),
        (f"echo 'Timeout reached for solving cube'; {DONE}; {NO_GRAPHS}", END, "does not add up"),
        (f"{DONE}; {NO_GRAPHS}", f"{END}; exit 10", "exited with code 10"),
        (f"{DONE}; {NO_GRAPHS}", f"{END}; kill -SEGV $$", "was killed"),
        (f"{DONE}; {NO_GRAPHS}", "exit 0", "without a clear answer"),
        (f"echo '[(0,1),(0'; {DONE}; {ONE_GRAPH}", END, "is no graph"),
        (f"echo '[(0,3)]'; {DONE}; {ONE_GRAPH}", END, "is no graph"),
        (f"echo '[(0,1),(0,2),(1,2)]'; {DONE}; {ONE_GRAPH}", END, "does not satisfy"),
    ],
)
def test_an_unclear_answer_closes_nothing(answer, ending, words):
    engine = engine_for(ramsey(3, 3, 3), 3, program=stand_in(answer, ending))
    driver = Driver([WHOLE])
    with pytest.raises(EngineError, match=words):
        driver.run(engine, lambda: True, lambda _: True)
    engine.close()
    assert not driver.closed and not engine.written


@pytest.mark.parametrize("cubes", ["", "a -1 0\na 1 0\n"])
def test_a_bad_exit_code_keeps_a_case_open_that_is_searched_in_pieces(cubes):
    engine = engine_for(NOTHING, 4, cubes=cubes, program=stand_in(f"{DONE}; {NO_GRAPHS}", f"{END}; exit 1"))
    pieces = WHOLE.cut_at([Position("1/3" if cubes else "1/2.1/2")])
    driver = Driver(pieces)
    with pytest.raises(EngineError, match="exited with code 1"):
        driver.run(engine, lambda: True, lambda _: True)
    engine.close()
    assert driver.closed and driver.open


def test_one_smsg_serves_a_jobs_pieces_and_counts_while_it_runs():
    work = "i=0; while [ $i -lt 30000 ]; do i=$((i + 1)); done"
    engine = engine_for(NOTHING, 5, program=stand_in(f"echo $$ >> ids; {work}; {DONE}; {NO_GRAPHS}"))
    before = cpu_seconds() - time.process_time()
    for piece in WHOLE.cut_at(map(Position, ["0/2.1/2", "1/2"]))[:2]:
        assert Driver([piece]).run(engine, lambda: True, lambda _: True)
    running = cpu_seconds() - time.process_time() - before
    engine.close()
    ended = cpu_seconds() - time.process_time() - before
    first, second = Path("ids").read_text().split()
    assert first == second and running > 0.005 and running == pytest.approx(ended, abs=0.05)


def test_cubes_that_time_out_are_split_and_stay_open():
    program = stand_in(f"echo >> asked; echo 'Timeout reached for solving cube'; {NO_GRAPHS}")
    Path("asked").touch()
    driver = search(engine_for(NOTHING, 5, program=program), watch=lambda: os.path.getsize("asked") < 50)
    assert not driver.closed and len(driver.open[0].start.steps) > 2


def test_a_forced_edge_costs_no_turn():
    answer = f"""echo "$cube" >> asked; case "$cube" in 'a  0') echo 'Timeout reached for solving cube';;
        *) {DONE};; esac; {NO_GRAPHS}"""
    assert classes(engine_for(NOTHING, 5, program=stand_in(answer))) == 0
    asked = Path("asked").read_text().splitlines()
    assert asked[:2] == ["a  0", "a -3 0"] and "a 3 0" not in asked and "a 3 -2 0" in asked


@pytest.mark.parametrize(
    ("answer", "ending"),
    [
        ("touch warned; kill -USR1 $$", ""),
        ("printf '[(0,'; touch warned; kill -TERM $$", ""),
        ("touch warned; exec sleep 60", ""),
        (f"{DONE}; {NO_GRAPHS}", "touch warned; kill -TERM $$"),
    ],
)
def test_a_stop_is_no_failure_and_no_verdict(answer, ending):
    engine = engine_for(NOTHING, 3, program=stand_in(answer, ending))
    assert search(engine, watch=lambda: not Path("warned").exists()).open == [WHOLE]


def test_a_warning_may_reach_smsg_before_the_job():
    engine = engine_for(NOTHING, 3, program=stand_in("touch warned; kill -USR1 $$"))
    warned = Path("warned")
    driver = search(engine, watch=lambda: not warned.exists() or time.time() < warned.stat().st_mtime + 0.2)
    assert driver.open == [WHOLE]


def test_a_missing_program_is_named():
    with pytest.raises(InputError, match=r"'/no/smsg'.*install"):
        GraphEngine.check_installed(Options(smsg="/no/smsg"))
