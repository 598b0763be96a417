import shutil
import subprocess

import pytest
from helpers import case_of, needs_smsg, run_here

from smallunsat.cli import main
from smallunsat.engines.base import Options
from smallunsat.engines.solve import solve_case
from smallunsat.support.errors import EngineError, InputError

SATISFIABLE_GRAPH = "[(0,6),(1,6),(0,7),(2,7),(0,8),(3,8),(0,9),(4,9)]"


@pytest.mark.parametrize(
    "behaviour",
    [
        "exit 0",
        "echo 'Result: 20'",
        "echo 'Result: 20'; echo 'Total time: 1'; exit 1",
        "echo 'Result: 20'; echo 'Total time: 1'; kill -9 $$",
        "echo 'Result: 0'; echo 'Total time: 1'",
        "echo 'Result: 10'; echo 'Total time: 1'",
        "echo '[(0,7),(0'; echo 'Result: 20'; echo 'Total time: 1'",
        f"echo '{SATISFIABLE_GRAPH}'; echo 'Result: 10'; echo 'Total time: 1'",
    ],
)
def test_unclear_answers_are_errors(folder, behaviour):
    with pytest.raises(EngineError):
        solve_case(case_of("2,4", 4, 3), "smsg", Options(smsg=str(folder.script("smsg", behaviour))))


def test_a_missing_program_is_named():
    with pytest.raises(InputError, match=r"'/no/smsg'.*install"):
        solve_case(case_of("2,4", 4, 3), "smsg", Options(smsg="/no/smsg"))


@needs_smsg
def test_a_cell_with_only_redundant_formulas_is_none(tmp_path, capsys):
    def raw_answer(*flags):
        assert main(["encode", "2,4,4", "-n", "3", "-m", "7", "-o", str(tmp_path / "f.qcir"), *flags]) == 0
        command = capsys.readouterr().err.split("SMS: ")[1].split()[:-1]
        return subprocess.run([*command, tmp_path / "f.qcir"], capture_output=True, text=True).stdout

    assert "Result: 10" in raw_answer() and "Result: 20" in raw_answer("--minimal")
    assert solve_case(case_of("2,4,4", 7, 3), "smsg").status == "none"


@needs_smsg
def test_a_case_that_outlasts_its_slices_is_split_and_closed(folder):
    search = {"family": "3,4", "min_clauses": 9, "max_clauses": 9, "variables": 7, "engine": "smsg"}
    plan = run_here(folder.configure(search, limits={"slice": "3s"}, smsg=shutil.which("smsg")))
    (progress,) = plan.store
    assert progress.refuting_trees == ["smsg-1"]
