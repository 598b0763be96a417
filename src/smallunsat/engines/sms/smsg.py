"""The external `smsg` of SAT Modulo Symmetries, run on the 2-QBF."""

import hashlib
import re
import shutil
import signal
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from smallunsat.engines.base import FormulaEngine
from smallunsat.engines.sms.encoding import has_room
from smallunsat.engines.sms.qcir import Graph
from smallunsat.engines.sms.solver import model_of, needs_every_clause
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, as_formula
from smallunsat.search.cubes import Cube
from smallunsat.search.engine import Listener, Options
from smallunsat.support.errors import EngineError, InputError
from smallunsat.support.programs import Outcome, Program
from smallunsat.support.watch import Abandoned, insist

INSTALL_PAGE = "https://sat-modulo-symmetries.readthedocs.io"
PIECES = 8
# The results that smsg prints. Newer releases exit with them too, and older ones with 0.
_FOUND = 10
_NONE = 20


def locate(program: str) -> str:
    """The path of the program, or an InputError that says how to install it."""
    path = shutil.which(program)
    if not path:
        raise InputError(
            f"the smsg engine needs the program '{program}', which was not found; "
            f"install it ({INSTALL_PAGE}), then put it on PATH or give its path as `smsg`"
        )
    return path


def start_smsg(
    command: Sequence[str], watch: Callable[[], bool], feed: Iterable[bytes] | None = ()
) -> Program:
    try:
        return Program(command, watch, feed=feed, merges_errors=True)
    except OSError as error:
        raise EngineError(f"{command[0]} cannot be started: {error.strerror}") from None


def unclear_answer(label: str, code: int, output: str) -> EngineError:
    """The error for an smsg that has ended badly. It quotes smsg's complaint, or else its last lines."""
    ending = f"exited with code {code}" if code >= 0 else f"was killed ({signal.strsignal(-code)})"
    lines = output.strip().splitlines()
    complaints = [line for line in lines if line.startswith("Error")]
    last_words = " | ".join((complaints or lines)[-3:])[-300:] or "nothing"
    return EngineError(f"{label}: smsg {ending} without a clear answer; it printed: {last_words}")


class SmsgEngine(FormulaEngine):
    """Searches a cell by running smsg on one cube at a time. A cube that takes too long is split."""

    name = "smsg"
    tree = "smsg-1"
    is_external = True
    takes_all_n = False
    detects_blocked = True
    knows_its_tree = True

    def __init__(self, case: FormulaCase, options: Options) -> None:
        super().__init__(case, options)
        self._program = locate(options.smsg)
        self._asks_minimality = False

    @classmethod
    def check_installed(cls, options: Options) -> None:
        locate(options.smsg)

    @cached_property
    def version(self) -> str:
        """Ours, and the program's hash, as smsg does not tell its version."""
        return f"{super().version}+{hashlib.sha256(Path(self._program).read_bytes()).hexdigest()[:12]}"

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self.case)

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        left = [cube] if has_room(self.case) else []
        with suppress(Abandoned):
            while left:
                left[:1] = self._advance(left[0], listener)
        return left

    def _advance(self, cube: Cube, listener: Listener) -> list[Cube]:
        """Runs smsg once. Returns what is left of the cube."""

        def watch() -> bool:
            return listener.progress(cube.start)

        insist(watch)
        started = time.monotonic()
        graphs = self._run(cube, watch)
        if graphs is None:
            # A run that was stopped early says nothing about how hard its cube is.
            is_hard = time.monotonic() - started >= self.options.patience / 2
            return self.split(cube, PIECES) if is_hard else [cube]
        for number, formula in enumerate(map(self._decode, graphs)):
            # The first is looked at even when the time is up, as it may be the answer.
            if number:
                insist(watch)
            if model_of(formula) is not None:
                raise EngineError(f"{self.case}: smsg printed a satisfiable formula")
            if needs_every_clause(formula) and not listener.found(formula):
                raise Abandoned
        if not graphs or self.options.find_all:
            return []
        # The one formula that smsg stopped at was not minimal, so the cube is still open.
        if self._asks_minimality:
            raise EngineError(f"{self.case}: smsg printed a formula that its input rules out")
        self._asks_minimality = True
        return [cube]

    def split(self, cube: Cube, pieces: int) -> list[Cube]:
        return self._graph.rows.split(cube, pieces)

    def _run(self, cube: Cube, watch: Callable[[], bool]) -> list[str] | None:
        """The graphs that smsg prints for a cube, or None if it was not given the time."""
        graph = self._graph
        with tempfile.TemporaryDirectory(prefix="smallunsat-") as folder:
            source = Path(folder, "case.qcir")
            partition = map(str, graph.partition)
            command = [self._program, "-v", str(graph.vertices), "--initial-partition", *partition]
            command += ["--qcir", str(source)]
            if self.options.find_all:
                command.append("--all-graphs")
            try:
                source.write_text(graph.qcir(cube, self._asks_minimality, watch))
                outcome = self._outcome_of(command, watch)
            except Abandoned:
                return None
        return self._read(outcome.code, outcome.text)

    def _outcome_of(self, command: list[str], watch: Callable[[], bool]) -> Outcome:
        """Runs smsg. Raises `Abandoned` if it is stopped, or takes longer than `patience`."""
        deadline = time.monotonic() + self.options.patience
        with start_smsg(command, lambda: watch() and time.monotonic() <= deadline) as program:
            outcome = program.finish()
        if outcome.code not in (0, _FOUND, _NONE):
            # A scheduler's warning goes to smsg as well, and ending on it is no crash.
            insist(watch)
        return outcome

    def _read(self, code: int, output: str) -> list[str]:
        """The graphs in smsg's output. Anything but a whole and consistent answer is an error."""
        results = re.findall(r"^Result: (\S+)\s*$", output, re.MULTILINE)
        graphs = re.findall(r"^\[(\(\d+,\d+\)(?:,\(\d+,\d+\))*)\]\s*$", output, re.MULTILINE)
        expected = _FOUND if graphs and not self.options.find_all else _NONE
        is_whole = "Total time:" in output and output.count("[(") == len(graphs)
        if code not in (0, expected) or results != [str(expected)] or not is_whole:
            raise unclear_answer(str(self.case), code, output)
        return graphs

    def _decode(self, graph: str) -> Formula:
        edges = {(int(low), int(high)) for low, high in re.findall(r"\((\d+),(\d+)\)", graph)}
        literals = self._graph.literals
        return as_formula(
            (literal for vertex, literal in enumerate(literals) if (vertex, clause) in edges)
            for clause in range(len(literals), self._graph.vertices)
        )
