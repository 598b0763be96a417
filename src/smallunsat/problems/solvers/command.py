"""Runs any solver that follows the SAT competition's conventions, once for each cube and each solution.

Such a solver reads a DIMACS file. It prints `s SATISFIABLE` and a model on `v` lines and exits with 10, or
it prints `s UNSATISFIABLE` and exits with 20. Anything else is a failure.
"""

import re
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from smallunsat.problems.solvers.base import Setup
from smallunsat.problems.solvers.lookahead import Answer, Decider, LookaheadSolver
from smallunsat.support.commands import filled_command, shell, shell_environment
from smallunsat.support.errors import EngineError
from smallunsat.support.programs import Outcome, Program, swept_folder
from smallunsat.support.watch import Abandoned, insist

_LITERAL = re.compile(r"-?[0-9]{1,9}")
_VERDICTS = {10: "s SATISFIABLE", 20: "s UNSATISFIABLE"}
# The clauses that rule out solutions are dropped once they have this many literals.
_MOST_ADDED = 20_000
# The root starts afresh each time, and so waits until it can have this many times as long as before.
_ROOT_GROWTH = 3


class _Runs(Decider):
    """Gives the command a new file each time, with the literals as clauses of their own."""

    def __init__(self, solver: LookaheadSolver, file: Path) -> None:
        self._cnf = solver.cnf
        self._case = solver.setup.case
        self._watch = solver.watch
        self._file = file
        self._clauses: list[Sequence[int]] = []

    def add(self, clause: list[int]) -> None:
        self.added += len(clause)
        self._clauses.append(clause)

    def close(self) -> None:
        self.added = 0
        self._clauses = []

    def decide(self, assumed: Sequence[int], seconds: float) -> Answer:
        if seconds <= 0:
            return "unknown"
        insist(self._watch)
        self._write([*self._clauses, *([literal] for literal in assumed)])
        deadline = time.monotonic() + seconds
        is_wanted = True

        def in_time() -> bool:
            nonlocal is_wanted
            is_wanted = self._watch()
            return is_wanted and time.monotonic() < deadline

        command = shell(filled_command(self._case.solver, {"cnf": str(self._file)}))
        try:
            with Program(command, in_time, environment=shell_environment()) as program:
                lines = [line for line in program.lines() if line[:1] in (b"s", b"v")]
                outcome = program.finish()
        except Abandoned:
            if is_wanted:
                return "unknown"
            raise
        return self._answer([line.decode(errors="replace").split() for line in lines], outcome)

    def _write(self, further: Sequence[Sequence[int]]) -> None:
        with open(self._file, "wb") as stream:
            stream.write(f"p cnf {self._cnf.variables} {self._cnf.clauses + len(further)}\n".encode())
            for block in range(self._cnf.blocks):
                insist(self._watch)
                stream.write(self._cnf.text_of(block))
            stream.writelines(" ".join([*map(str, clause), "0\n"]).encode() for clause in further)

    def _answer(self, lines: list[list[str]], outcome: Outcome) -> Answer:
        verdicts = sorted({" ".join(words) for words in lines if words[0] == "s"})
        values = [word for words in lines if words[0] == "v" for word in words[1:]]
        if verdicts != [_VERDICTS.get(outcome.code)]:
            raise self._failure(_ending(verdicts, outcome))
        if outcome.code == 20:
            if values:
                raise self._failure("printed both `s UNSATISFIABLE` and a model")
            return "unsatisfiable"
        if not values:
            raise self._failure("printed `s SATISFIABLE`, but no model on `v` lines")
        if values.pop() != "0":
            raise self._failure("printed a model that does not end with 0")
        for word in values:
            if not _LITERAL.fullmatch(word):
                raise self._failure(f"printed {word[:40]!a} in its model, which is not a literal")
        return list(map(int, values))

    def _failure(self, cause: str) -> EngineError:
        # A scheduler's warning goes to the solver as well, and ending on it is no failure.
        insist(self._watch)
        return EngineError(f"{self._case}: `{self._case.solver}` {cause}")


def _ending(verdicts: list[str], outcome: Outcome) -> str:
    """Says how a solver ended that gave no answer."""
    ending = (
        f"exited with code {outcome.code}" if outcome.code >= 0 else f"was killed by signal {-outcome.code}"
    )
    printed = " and ".join(f"`{verdict[:40]}`" for verdict in verdicts[:3]) or "no `s` line"
    return f"printed {printed} and {ending}, which is no answer; it said: {outcome.last_words}"


class CommandSolver(LookaheadSolver):
    least_seconds = 2.0
    most_seconds = 300.0

    def __init__(self, setup: Setup, watch: Callable[[], bool]) -> None:
        super().__init__(setup, watch)
        self._cleanup = ExitStack()
        self._file = self._cleanup.enter_context(swept_folder()) / "cube.cnf"
        self._runs = _Runs(self, self._file)
        self._root_had = self.pacing.allowance(None)

    def clock(self) -> float:
        return time.monotonic()

    def decider_for_cubes(self) -> Decider:
        if self._runs.added > _MOST_ADDED:
            self._runs.close()
        return self._runs

    def searches_root(self, seconds: float, found: Callable[[str], bool]) -> bool:
        seconds = min(seconds, self.setup.options.slice / 3)
        if seconds < _ROOT_GROWTH * self._root_had:
            return False
        self._root_had = seconds
        return self.run(self._runs, [], seconds, found)

    def decider_for_trial(self) -> Decider:
        return _Runs(self, self._file)

    def close(self) -> None:
        self._cleanup.close()
