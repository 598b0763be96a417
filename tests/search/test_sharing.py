"""Several cores give the answers of one, and a lost process is never a verdict."""

import os
import runpy
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import smallunsat
from smallunsat.certificate.writing import Prover
from smallunsat.cli import options
from smallunsat.cli.parser import build_parser
from smallunsat.constructions import lanes
from smallunsat.constructions.engine import SkeletonEngine
from smallunsat.constructions.explorer import Explorer
from smallunsat.constructions.library import Library
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.sms import engine as sms
from smallunsat.engines.solve import solve_case
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.search import sharing
from smallunsat.search.cubes import WHOLE
from smallunsat.search.driver import Driver
from smallunsat.search.engine import Choice, Choosing, Options
from smallunsat.support import values
from smallunsat.support.errors import EngineError, InputError
from smallunsat.support.processes import birth_of
from smallunsat.support.watch import Watch

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
LONG = FormulaCase(Family.parse("4,5"), 27, None)
LONG_SCRIPT = """
from smallunsat.engines.solve import *
from smallunsat.formula.family import Family
solve_case(FormulaCase(Family.parse("4,5"), 27, None), options=Options(tree="{tree}"), cores=2)
"""


def children_of(process):
    return Path(f"/proc/{process}/task/{process}/children").read_text().split()


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = set(children_of(os.getpid()))
    yield
    assert set(children_of(os.getpid())) <= before


def case_of(family, m, n=None):
    return FormulaCase(Family.parse(family), m, n)


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        (case_of("3,4", 15), Options()),
        (case_of("3,1,4", 19), Options(tree=LiftEngine.tree)),
        (case_of("3,4", 16), Options(tree=LiftEngine.tree)),
        (case_of("3,5", 11), Options(find_all=True)),
    ],
)
def test_lift_answers_as_on_one_core(case, settings, turns):
    one = solve_case(case, "lift", settings)
    assert not turns
    many = solve_case(case, "lift", settings, cores=3)
    assert len(turns) > 3 and (many.status, many.witnesses) == (one.status, one.witnesses)


@pytest.mark.parametrize(
    ("case", "find_all"),
    [(case_of("3,4", 9, 7), False), (case_of("3,6", 9, 5), False), (case_of("3,6", 9, 5), True)],
)
def test_sms_answers_as_on_one_core(case, find_all, turns, monkeypatch):
    monkeypatch.setattr(sms, "CONFLICTS_PER_NODE", 10)
    monkeypatch.setattr(sms, "CONFLICTS_PER_CALL", 10)
    one, many = (solve_case(case, "sms", Options(find_all=find_all), cores=cores) for cores in (1, 3))
    assert turns and (many.status, many.witnesses) == (one.status, one.witnesses)


@pytest.mark.skipif(not shutil.which("smsg"), reason="needs smsg")
def test_smsg_lists_as_on_one_core(turns):
    one, many = (
        solve_case(case_of("3,6", 9, 5), "smsg", Options(find_all=True), cores=cores) for cores in (1, 2)
    )
    assert one.witnesses and (many.status, many.witnesses) == (one.status, one.witnesses)


def test_a_restriction_that_is_in_no_file_reaches_the_members(turns):
    @smallunsat.restriction
    def few_variables_on_many_cores(formula):
        return len({abs(literal) for clause in formula for literal in clause}) <= 7

    one, many = (
        smallunsat.solve("3,5", m=11, restrict=few_variables_on_many_cores, find_all=True, cores=cores)
        for cores in (1, 3)
    )
    assert turns and one.witnesses and many.witnesses == one.witnesses


def test_smallest_has_the_same_bounds(turns):
    bounds = smallunsat.smallest("3,4", cores=3)
    assert turns and (bounds.lower, bounds.upper) == (16, 16)


def test_a_stopped_construction_hands_in_the_finds_of_its_members(turns):
    engine = SkeletonEngine(case_of("4,5", 0), Options())
    finds = []
    search = sharing.Sharing(
        Driver([WHOLE]), engine, 2, lambda find: finds.append(find) or True, lists_all=True
    )
    handed_over = []

    def watch():
        if search._team.tasks and not handed_over:
            handed_over.append((len(finds), Watch(seconds=0.5)))
        return not handed_over or handed_over[0][1]()

    assert not search.run(watch)
    assert len(turns) == 2 and len(finds) > handed_over[0][0] and set(finds) <= engine.remarks.keys()


def test_the_choice_of_prices_is_that_of_one_core(monkeypatch):
    monkeypatch.setattr(Choice, "SHARE", 100)
    one, many = (
        list(
            Prover(case_of("3,2,2", 17), Options()).choose(
                Choosing(LiftEngine.tree, 0.8, cores=cores), lambda: True
            )
        )
        for cores in (1, 3)
    )
    assert len({choice.best for choice in one}) > 1 and many == one


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "was killed"),
        (lambda: os._exit(0), "exited with code 0"),
        (lambda: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_lost_member_is_an_error(fault, words, turns, monkeypatch):
    monkeypatch.setattr(sharing.Sharing, "_search", lambda *_: fault())
    with pytest.raises(EngineError, match=words):
        solve_case(case_of("3,4", 15), cores=2)


def test_a_cube_that_is_dropped_is_no_verdict(turns, monkeypatch):
    monkeypatch.setattr(
        LiftEngine, "split", lambda _, cube, pieces: cube.cut(pieces)[1:] if cube != WHOLE else []
    )
    assert solve_case(case_of("3,4", 15), cores=2).status != "none"


def test_the_time_limit_holds_and_all_cpu_time_counts():
    before = os.times()
    solution = solve_case(LONG, options=Options(tree=LiftEngine.tree), timeout=0.5, cores=2)
    after = os.times()
    assert solution.status == "timeout"
    assert solution.cpu_seconds == pytest.approx(sum(after[:4]) - sum(before[:4]), abs=0.05)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_members_end_with_their_parent(number):
    script = LONG_SCRIPT.format(tree=LiftEngine.tree)
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL) as parent:
        while len(members := children_of(parent.pid)) < 2:
            assert parent.poll() is None
            time.sleep(0.01)
        parent.send_signal(number)
    assert parent.returncode == -number
    patience = Watch(seconds=20)
    while any(birth_of(int(member)) for member in members):
        assert patience()
        time.sleep(0.01)


def test_a_lanes_rounds_do_not_depend_on_the_cores(monkeypatch, tmp_path):
    monkeypatch.setattr(lanes, "BATCH_WORK", 5_000_000)
    monkeypatch.setattr(lanes, "LAG", 1)
    run_round = Explorer.run_round

    def rounds_on(cores):
        log = tmp_path / str(cores)

        def noted(explorer, seed):
            run_round(explorer, seed)
            with log.open("a") as stream:
                stream.write(f"{seed}: {explorer.work} {[each.size for each in explorer.library.blocks]}\n")

        monkeypatch.setattr(Explorer, "run_round", noted)
        assert lanes.Lanes(Library(Family.parse("4,6"), []), 7, Watch(), 0, 100_000_000).run(cores)
        return set(log.read_text().splitlines())

    assert rounds_on(1) < rounds_on(2) < rounds_on(3)


@pytest.mark.parametrize("cores", [0, -1, 1.5, "x", True, None])
def test_bad_cores_are_refused(cores, tmp_path):
    calls = (
        lambda: smallunsat.solve("3,4", m=9, cores=cores),
        lambda: smallunsat.smallest("3,4", cores=cores),
        lambda: smallunsat.construct("3,4", cores=cores),
        lambda: smallunsat.certify("3,4", m=9, output=tmp_path / "a", cores=cores),
        lambda: smallunsat.check(tmp_path / "a", cores=cores),
    )
    for call in calls:
        with pytest.raises(InputError, match="cores is"):
            call()


@pytest.mark.parametrize(
    ("usable", "flags", "cores"), [(64, [], 8), (3, [], 3), (64, ["--cores", "9" * 30], 64)]
)
def test_a_command_takes_the_cores_that_it_may_use(usable, flags, cores, monkeypatch):
    monkeypatch.setattr(values, "usable_cores", lambda: usable)
    monkeypatch.setattr(options, "DEFAULT_CORES", runpy.run_path(options.__file__)["DEFAULT_CORES"])
    assert build_parser().parse_args(["solve", "3,4", "-m", "9", *flags]).cores == cores
