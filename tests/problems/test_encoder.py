"""What a problem's verdict rests on: the encoder's whole output, from the files as they are."""

import gzip
import lzma
from pathlib import Path

import pytest
import yaml
from helpers import run_here

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.problems.checks import check_problems
from smallunsat.store.store import Store
from smallunsat.support.errors import InputError

UNSATISFIABLE = "p cnf 1 2\n1 0\n-1 0\n"
SATISFIABLE = "p cnf 1 2\n1 0\n1 0\n"


@pytest.fixture(autouse=True)
def working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.cnf").write_text(UNSATISFIABLE)


def config_with(**problem):
    Path("my.yaml").write_text(yaml.safe_dump({"problems": [{"name": "mine", **problem}]}))
    return load_config([Path("my.yaml")])


def status_in(plan):
    (standing,) = plan.problems.standings
    return plan.problems.status(standing)


def planned(**problem):
    return CampaignPlan(config_with(**problem), Store.load(Path("results/store"), CLIENT))


def solved(**problem):
    return status_in(run_here(config_with(**problem)))


def decisions():
    return len(list(Store.load(Path("results/store"), CLIENT).of_kind("decision")))


@pytest.mark.parametrize("edited", ["mine.sh", "part.sh", "a.cnf"])
def test_an_edit_outdates_the_verdict_and_undoing_it_brings_it_back(edited):
    Path("mine.sh").write_text("sh part.sh")
    Path("part.sh").write_text("cat a.cnf")
    assert solved(encode="sh mine.sh") == "none"
    before = Path(edited).read_text()
    Path(edited).write_text(SATISFIABLE if edited == "a.cnf" else f"printf '{SATISFIABLE}'")
    assert status_in(planned(encode="sh mine.sh")) == "pending"
    assert solved(encode="sh mine.sh") == "found"
    Path(edited).write_text(before)
    assert status_in(planned(encode="sh mine.sh")) == "none"


def test_a_new_file_that_the_encoder_reads_outdates_the_verdict():
    Path("1.part").write_text("1 0\n")
    assert solved(encode="cat *.part") == "found"
    Path("2.part").write_text("-1 0\n")
    assert solved(encode="cat *.part") == "none"


def test_a_file_that_only_depends_names_outdates_the_verdict():
    hidden = "cat a.$(echo cnf)"
    assert solved(encode=hidden) == "none"
    Path("a.cnf").write_text(SATISFIABLE)
    assert solved(encode=hidden, depends="*.cnf") == "found"


def test_work_is_kept_if_other_data_gives_the_same_encoding():
    for notes in ("one", "two"):
        Path("notes").write_text(notes)
        assert solved(encode="cat a.cnf; test -f notes") == "none"
    assert decisions() == 1


@pytest.mark.parametrize("is_there", [False, True])
def test_an_encoder_whose_output_varies_loses_no_work(is_there):
    if is_there:
        Path("draft").write_text("")
    varying = "(echo c $$ $RANDOM; cat a.cnf) > draft; cat draft"
    assert solved(encode=varying) == "none"
    assert status_in(planned(encode=varying)) == "none"
    Path("draft").unlink()
    assert status_in(planned(encode=varying)) == "none"


def test_another_solver_or_an_edited_wrapper_inherits_no_verdict():
    Path("solve.sh").write_text('exec cadical "$1"')
    assert solved(file="a.cnf", solver="sh solve.sh {cnf}") == "none"
    assert status_in(planned(file="a.cnf", solver="sh solve.sh {cnf} -q")) == "pending"
    Path("solve.sh").write_text('exec cadical --plain "$1"')
    assert status_in(planned(file="a.cnf", solver="sh solve.sh {cnf}")) == "pending"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("cat a.cnf; echo out of luck >&2; exit 3", "exited with code 3; it said: out of luck"),
        ("(cat a.cnf; exit 1) | cat", "exited with code 1"),
        ("cat a.cnf; kill -KILL $$", "was killed"),
        ("no-such-encoder", "not found"),
        ("true", "the output of `true`"),
        ("echo p cnf 1 3; tail -n 2 a.cnf", "the output of `echo"),
        ("cat a.cnf; echo Done", "line 4"),
    ],
)
def test_an_encoder_that_fails_gives_no_verdict(command, cause):
    plan = run_here(config_with(encode=command))
    assert status_in(plan) == "error" and not decisions()
    assert cause in plan.store.attempts[-1].failure.detail


def test_an_encoder_that_runs_out_of_memory_gets_more():
    plan = run_here(
        config_with(encode="test -f once && cat a.cnf || { touch once; python -c 'raise MemoryError'; }")
    )
    assert status_in(plan) == "none"
    assert [each.failure.cause for each in plan.store.attempts if each.failure] == ["out of memory"]


def test_a_file_that_is_edited_during_the_run_is_not_taken_for_the_planned_one():
    config = config_with(file="a.cnf")
    Path("a.cnf").write_text(SATISFIABLE)
    plan = run_here(config)
    assert status_in(plan) == "error"
    assert "has changed since the run" in plan.store.attempts[-1].failure.detail


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(UNSATISFIABLE.encode()),
        lzma.compress(UNSATISFIABLE.encode("utf-16")),
        UNSATISFIABLE.replace("\n", "\r").encode("utf-8-sig"),
        f"c Müller\n{UNSATISFIABLE}".encode("cp1252"),
    ],
    ids=["gzip", "xz and UTF-16", "old Mac", "Windows"],
)
def test_a_file_as_users_save_it(content):
    Path("a.cnf").write_bytes(content)
    assert solved(file="a.cnf") == "none"


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ({"file": "bad"}, "bad, line 2"),
        ({"file": "a.cnf", "cubes": "bad.cubes"}, "bad.cubes, line 2"),
        ({"encode": "echo 'open"}, "problem mine: `encode`: .*matching"),
        ({"encode": "python mien.py 3"}, "`encode`: the working folder has no file mien.py"),
        ({"file": "a.cnf", "solver": "kisat {cnf}"}, "`solver`: there is no program kisat"),
    ],
)
def test_bad_input_is_found_ahead_of_the_jobs(problem, message):
    Path("bad").write_text("p cnf 1 1\n1 x 0\n")
    Path("bad.cubes").write_text("a 1 0\na x 0\n")
    with pytest.raises(InputError, match=message):
        check_problems(planned(**problem).problems, runs_here=True)


@pytest.mark.parametrize(
    "command", ["cd sub && python mine.py", "for x in 1; do :; done", "X=1 sh -c :", "(e)"]
)
def test_a_command_that_may_work_is_let_through(command):
    plan = planned(encode=command).problems
    check_problems(plan, runs_here=True)
    assert len(plan.due_standings) == 1 and not Path("results/store/files").exists()
