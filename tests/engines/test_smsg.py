import shutil
import subprocess

import pytest
from helpers import case_of, needs_smsg, run_here

from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.cli import main
from smallunsat.engines.sms.qcir import Graph
from smallunsat.engines.solve import solve_case
from smallunsat.search.engine import Options
from smallunsat.support.errors import EngineError, InputError

SATISFIABLE_GRAPH = "[(0,6),(1,6),(0,7),(2,7),(0,8),(3,8),(0,9),(4,9)]"
# The MU formula (1 2) (1 -2) (-1 3) (-1 -3).
FULL_GRAPH = "[(0,6),(1,6),(0,7),(4,7),(2,8),(5,8),(3,9),(5,9)]"


@pytest.mark.parametrize(
    "behaviour",
    [
        "exit 0",
        "echo 'Result: 20'",
        "echo 'Result: 20'; echo 'Total time: 1'; exit 1",
        "echo 'Result: 20'; echo 'Total time: 1'; exit 10",
        f"echo '{FULL_GRAPH}'; echo 'Result: 10'; echo 'Total time: 1'; exit 20",
        "echo 'Result: 20'; exit 20",
        "exit 20",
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


@pytest.mark.parametrize("exits_with_result", [False, True])
@pytest.mark.parametrize(
    ("graph", "result", "find_all", "status"),
    [("", 20, False, "none"), (FULL_GRAPH, 10, False, "found"), (FULL_GRAPH, 20, True, "found")],
)
def test_an_exit_code_may_repeat_the_result(folder, graph, result, find_all, status, exits_with_result):
    behaviour = f"echo '{graph}'; echo 'Result: {result}'; echo 'Total time: 1'"
    program = folder.script("smsg", f"{behaviour}; exit {result if exits_with_result else 0}")
    options = Options(find_all=find_all, smsg=str(program))
    assert solve_case(case_of("2,4", 4, 3), "smsg", options).status == status


def test_no_comment_stands_where_smsg_refuses_it():
    lines = Graph(case_of("2,4", 4, 3)).qcir().splitlines()
    assert [line.split("(")[0] for line in lines[:4]] == ["#QCIR-G14", "exists", "forall", "output"]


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
    (progress,) = plan.store.of_kind(QUESTION)
    assert progress.refuting_trees == ["smsg-1"]
