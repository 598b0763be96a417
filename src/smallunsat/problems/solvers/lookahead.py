"""What the solvers for a plain CNF share: the tree of the look-ahead, the listing of models, and their check.

A subclass supplies a `Decider`, which is an ordinary SAT solver. That gets the node's literals as they are,
and nothing that the look-ahead has concluded. So a "none" rests on the decider alone.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from typing import ClassVar, Literal

from smallunsat.problems._cnf import Lookahead
from smallunsat.problems.dimacs import read_cnf
from smallunsat.problems.qcir import is_qcir
from smallunsat.problems.solvers.base import Node, Setup, Solver
from smallunsat.problems.solvers.pacing import Pacing, root_seconds
from smallunsat.support.errors import EngineError, InputError
from smallunsat.support.watch import asking, insist

Answer = list[int] | Literal["unsatisfiable", "unknown"]
# A node with more solutions than this is split, so that the clauses that rule them out stay few.
_MOST_SOLUTIONS = 1000
# A node gets at most this share of a job's time, so that each job gets somewhere.
_SLICE_SHARE = 0.6
# The root gets at most this share of a later job's time.
_LATER_ROOT_SHARE = 0.05
# A cube is to take at least so many times as long as a look-ahead.
_LOOKS_PER_CUBE = 4


class Decider(ABC):
    """A SAT solver that has been given the encoding. `added` counts the literals of further clauses."""

    added = 0

    @abstractmethod
    def decide(self, assumed: Sequence[int], seconds: float) -> Answer:
        """A model with these literals, which is not yet checked, or else why there is none."""

    @abstractmethod
    def add(self, clause: list[int]) -> None:
        """Takes a further clause."""

    @abstractmethod
    def close(self) -> None:
        """Frees what it holds."""


@dataclass(frozen=True)
class _Level:
    """A node on the way to the current one: what it `assumes`, and what the look-ahead has said of it."""

    assumes: tuple[int, ...]
    literal: int
    assigned: dict[int, int]
    # The walk's seconds when it got there. None if the node's first part is another job's.
    entered: float | None


class LookaheadSolver(Solver):
    """Splits by the look-ahead, and has deciders search the nodes (pacing.py)."""

    # The bounds for the time of a cube, in seconds by the subclass's `clock`.
    least_seconds: ClassVar[float]
    most_seconds: ClassVar[float]

    def __init__(self, setup: Setup, watch: Callable[[], bool]) -> None:
        super().__init__(setup, watch)
        case = setup.case
        if is_qcir(setup.encoding):
            raise InputError(f"{case}: its encoding is QCIR, which only `solver: smsg` can read")
        self.cnf = read_cnf(setup.encoding, case.encoding, watch)
        self._check_variables()
        for cube in asking(watch, setup.excluded):
            self.cnf.add([-literal for literal in cube])
        self._shown = case.project or self.cnf.variables
        self._lookahead = Lookahead(self.cnf, self._shown)
        self._levels: list[_Level] = []
        self.pacing = Pacing(self.least_seconds, min(self.most_seconds, _SLICE_SHARE * setup.options.slice))
        self._look_seconds = 0.0
        self._walk_seconds = 0.0
        self._searched_share = 0.0
        self._root_seconds = 0.0
        self._has_tried_root = False
        self._has_solutions = False
        self._is_root_searched = False

    @property
    def has_refuted_root(self) -> bool:
        return self._is_root_searched and not self._has_solutions

    def _check_variables(self) -> None:
        case = self.setup.case
        variables = self.cnf.variables
        if case.project and case.project > variables:
            raise InputError(
                f"{case}: `project` is {case.project}, but the encoding has {variables} variables"
            )
        for number, cube in enumerate(asking(self.watch, self.setup.cubes), 1):
            if (largest := max(map(abs, cube), default=0)) > variables:
                cause = f"cube {number} has the variable {largest}, but the encoding has only {variables}"
                raise InputError(f"{case}: {cause}")

    @abstractmethod
    def clock(self) -> float:
        """The time by which the deciders' work is measured."""

    @abstractmethod
    def decider_for_cubes(self) -> Decider:
        """It may be another one each time, which lacks the clauses that were added."""

    @abstractmethod
    def searches_root(self, seconds: float, found: Callable[[str], bool]) -> bool:
        """Works on the uncut encoding for at most so long, as `run` does. It may wait to be owed more."""

    @abstractmethod
    def decider_for_trial(self) -> Decider | None:
        """A new one that has learned nothing, if that can be afforded."""

    def branch(self, node: Node) -> int:
        self._leave_for(node)
        for depth in range(len(self._levels), len(node) + 1):
            if depth < len(node):
                insist(self.watch)
            self._descend(node[depth - 1] if depth else (), is_from_its_start=depth == len(node))
        return self._levels[-1].literal

    def _leave_for(self, node: Node) -> None:
        """Goes up to the last level that is on the way to the node."""
        kept = min(len(self._levels), 1)
        while kept < min(len(self._levels), len(node) + 1) and self._levels[kept].assumes == node[kept - 1]:
            kept += 1
        while len(self._levels) > kept:
            self._try_uncut()
            self._levels.pop()
            self._lookahead.ascend()

    def _descend(self, assumes: tuple[int, ...], is_from_its_start: bool) -> None:
        before = self._assigned(assumes)
        began = self.clock()
        literal, first, second = self._lookahead.descend(assumes)
        seconds = self.clock() - began
        entered = self._walk_seconds if is_from_its_start else None
        self._levels.append(_Level(assumes, literal, {literal: first, -literal: second}, entered))
        self._walk_seconds += seconds
        self._look_seconds += (seconds - self._look_seconds) / 8
        self.pacing.least = max(self.least_seconds, _LOOKS_PER_CUBE * self._look_seconds)
        if literal and before is not None:
            self.pacing.note_split((first + second) / 2 - before)

    def _assigned(self, assumes: tuple[int, ...]) -> int | None:
        """How many variables have a value in that child of the last level, unless it is a user's cube."""
        if not self._levels or (self.setup.case.cubes and len(self._levels) == 1):
            return None
        return self._levels[-1].assigned.get(assumes[0])

    def _assigned_in(self, node: Node) -> int | None:
        if not node:
            return None
        self.branch(node[:-1])
        return self._assigned(node[-1])

    def _try_uncut(self) -> None:
        """Finds out, now and then, whether the last level's subtree would have been quicker uncut."""
        entered = self._levels[-1].entered
        if entered is None or self._has_solutions or self._is_root_searched:
            return
        seconds = self._walk_seconds - entered
        if not self.pacing.wants_trial(seconds, self._walk_seconds):
            return
        began = self.clock()
        if decider := self.decider_for_trial():
            with closing(decider):
                for literal in chain.from_iterable(level.assumes for level in self._levels):
                    decider.add([literal])
                is_quicker = decider.decide((), seconds) == "unsatisfiable"
            self.pacing.note_trial(self.clock() - began, is_quicker)

    def allowance(self, node: Node) -> float:
        return self.pacing.allowance(None if self._is_root_searched else self._assigned_in(node))

    def search(self, node: Node, seconds: float, found: Callable[[str], bool]) -> bool:
        self._give_root_its_share(found)
        if self._is_root_searched:
            return True
        assumed = list(chain.from_iterable(node))
        assigned = self._assigned_in(node)
        self._has_tried_root |= not assumed
        decider = self.decider_for_cubes()
        began = self.clock()
        is_searched = self.run(decider, assumed, seconds, found)
        spent = self.clock() - began
        self._walk_seconds += spent
        if is_searched:
            self._searched_share += 0.5 ** len(assumed)
            self.pacing.note_success(spent)
        else:
            self.pacing.note_failure(assigned)
        return is_searched

    def _give_root_its_share(self, found: Callable[[str], bool]) -> None:
        """The job that has begun at the root does so, for as long as there may be no solution.

        That job may be stopped early. So the one that holds the end of the tree has a short try too.
        """
        if self._has_solutions or self._is_root_searched or not (self._has_tried_root or self.holds_the_end):
            return
        due = root_seconds(self._walk_seconds, self._searched_share)
        if not self._has_tried_root:
            due = min(due, _LATER_ROOT_SHARE * self.setup.options.slice)
        owed = due - self._root_seconds
        began = self.clock()
        self._is_root_searched = self.searches_root(owed, found)
        self._root_seconds += self.clock() - began

    def run(self, decider: Decider, assumed: list[int], seconds: float, found: Callable[[str], bool]) -> bool:
        """Lists the solutions with these literals. Returns whether it got through in time."""
        deadline = self.clock() + seconds
        seen: set[str] = set()
        while not isinstance(answer := decider.decide(assumed, deadline - self.clock()), str):
            try:
                line, blocking = self.cnf.solution(answer, assumed, self._shown)
            except ValueError as error:
                raise EngineError(f"{self.setup.case}: the solver's model is wrong: {error}") from None
            if line in seen:
                raise EngineError(f"{self.setup.case}: the solver's model is wrong: it falsifies a clause")
            seen.add(line)
            self._has_solutions = True
            if not found(line):
                return False
            decider.add(blocking)
            if len(seen) >= _MOST_SOLUTIONS and seconds < math.inf:
                return False
        return answer == "unsatisfiable"
