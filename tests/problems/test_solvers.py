"""A solver's command gives a verdict only by the SAT competition's conventions."""

import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from problems.walks import Walks, brute_force, random_clauses

from smallunsat.problems.solvers.pacing import Pacing
from smallunsat.search.cubes import WHOLE
from smallunsat.support.errors import EngineError

needs_cadical = pytest.mark.skipif(not shutil.which("cadical"), reason="cadical is not on PATH")
SAT = "echo s SATISFIABLE"
UNSAT = "echo s UNSATISFIABLE"


@needs_cadical
@pytest.mark.parametrize(
    ("count", "fields"), [(12, {}), (60, {}), (8, {"project": 2}), (12, {"cubes": [[1, 2], [1], [-2, 3]]})]
)
def test_cadical_lists_what_brute_force_does(tmp_path, monkeypatch, count, fields):
    monkeypatch.setattr(Pacing, "allowance", lambda _, assigned: 60 if assigned else 0)
    clauses = random_clauses(3, 4, count)
    walks = Walks(tmp_path, 5, clauses, solver="cadical --strict {cnf}", **fields)
    assert walks.search() == []
    assert set(walks.lines) == brute_force(5, clauses, fields.get("project"))
    assert bool(walks.lines) == (count < 60)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("true", "no `s` line and exited with code 0"),
        ("exit 20", "no `s` line and exited with code 20"),
        ("no-such-solver", "code 127, which is no answer; it said: .*not found"),
        (UNSAT, "exited with code 0"),
        (f"{UNSAT}; exit 10", "exited with code 10"),
        (f"{UNSAT}; kill -9 $$", "killed by signal 9"),
        (f"{UNSAT} >&2; exit 20", "no `s` line"),
        (f"{SAT}; echo v 1 2 0; exit 20", "exited with code 20"),
        (f"{SAT}; {UNSAT}; exit 20", "`s SATISFIABLE` and `s UNSATISFIABLE`"),
        (f"{UNSAT}; echo v 1 2 0; exit 20", "and a model"),
        ("echo s UNKNOWN", "`s UNKNOWN`"),
        (f"{SAT}; exit 10", "no model"),
        (f"{SAT}; echo v 1 2; exit 10", "does not end with 0"),
        (f"{SAT}; echo v 1 x 0; exit 10", "'x' in its model"),
        (f"{SAT}; echo v 1 0; exit 10", "variable 2 has no value"),
        (f"{SAT}; echo v -1 -2 0; exit 10", "falsifies a clause"),
        (f"{SAT}; echo v 1 -1 2 0; exit 10", "both values"),
        (f"{SAT}; echo v 1 2 9 0; exit 10", "9 is no literal"),
        (f"{SAT}; echo v 1 2 0; exit 10", "falsifies a clause"),
    ],
)
def test_anything_else_is_a_failure(tmp_path, command, cause):
    with pytest.raises(EngineError, match=cause):
        Walks(tmp_path, 2, [[1, 2]], solver=f"{command} # {{cnf}}").search()


def test_a_solver_that_ends_with_its_job_has_not_failed(tmp_path):
    mark = tmp_path / "warned"
    walks = Walks(tmp_path, 2, [[1, 2]], solver=f"touch {shlex.quote(str(mark))}; kill $$ # {{cnf}}")
    assert walks.search(progress=lambda _: not mark.exists()) == [WHOLE]


def test_a_short_slice_gets_further_down_the_tree(tmp_path):
    walks = Walks(tmp_path, 9, [[1, 2]], solver="sleep 60 # {cnf}")
    (left,) = walks.search(progress=lambda position: not position.steps, slice=0.1)
    assert left.start.text == "0/2"


def test_the_file_goes_away_when_the_job_is_killed(tmp_path):
    note = tmp_path / "note"
    command = f"ls {{cnf}} > {shlex.quote(str(note))}; kill -9 $PPID; sleep 60"
    script = f"from problems.walks import *; from pathlib import Path; Walks(Path({str(tmp_path)!r}), 1, [], "
    ended = subprocess.run(
        [sys.executable, "-c", f"{script} solver={command!r}).search()"], cwd=Path(__file__).parents[1]
    )
    assert ended.returncode == -9
    folder = Path(note.read_text().strip()).parent
    assert folder.name.startswith("smallunsat-")
    deadline = time.monotonic() + 20
    while folder.exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not folder.exists()
