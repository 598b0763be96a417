"""Finds the mistakes in a problem's files and commands ahead of its first job, which may wait for hours."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from smallunsat.problems.cases import SMSG
from smallunsat.problems.encoder import check_content, copy_unpacked
from smallunsat.problems.plan import ProblemPlan
from smallunsat.support.commands import shell_environment
from smallunsat.support.errors import InputError
from smallunsat.support.watch import Watch

# Only a command that begins so plainly is looked into.
_PROGRAM = re.compile(r"([\w./+-]+)(?:\s|$)")
_SCRIPT = re.compile(r"(?:python[\d.]*|bash|sh)\s+(\w[\w./+-]*\.(?:py|sh))(?:\s|$)")


def check_problems(plan: ProblemPlan, runs_here: bool = False) -> None:
    """Raises InputError for a file or a command that cannot work. It runs no command.

    The nodes of a cluster have their own programs, so those are looked for only if the campaign `runs_here`.
    """
    standings = plan.due_standings
    for standing in {each.problem.name: each for each in standings}.values():
        place = f"problem {standing.problem.name}"
        point = standing.point
        if point.encoding in standing.sources and point.encoding.command:
            _check_command(point.encoding.command, f"{place}: `encode`", runs_here)
        if point.solver not in ("", SMSG):
            _check_command(point.solver, f"{place}: `solver`", runs_here)
    with Watch("Reading the problems' files") as watch:
        for source in dict.fromkeys(source for each in standings for source in each.sources if source.file):
            watch.show(source.file)
            with tempfile.NamedTemporaryFile() as copy:
                copy_unpacked(source.file, copy, watch)
                copy.flush()
                check_content(source, Path(copy.name), watch)


def _check_command(command: str, place: str, runs_here: bool) -> None:
    if (parsed := _bash("-n", "-c", command)).returncode:
        cause = parsed.stderr.partition("\n")[0].removeprefix("bash: -c: ")
        raise InputError(f"{place}: {cause}")
    if (script := _SCRIPT.match(command)) and not os.path.isfile(script[1]):
        raise InputError(f"{place}: the working folder has no file {script[1]}")
    program = _PROGRAM.match(command)
    if runs_here and program and _bash("-c", 'type -- "$0"', program[1]).returncode:
        raise InputError(f"{place}: there is no program {program[1]} that can be run")


def _bash(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["bash", *arguments], capture_output=True, errors="replace", env=shell_environment(), check=False
    )
