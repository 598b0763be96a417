"""Cube and conquer: walks a tree of cubes over a user's encoding, and has a solver search its nodes.

A node assumes some literals. Its two children assume one more literal and its negation, so together they have
all of its solutions. The tree is fixed for a case, and as deep as there are variables. How deep a job goes is
not fixed: the solver tries a node for a while, and if that is not enough, the walk goes on to its children.

With a user's cubes, the root has a child for each, and a last child for all that they leave out. So nothing
rests on their cover. If they do cover the encoding, that last child is soon refuted.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import ClassVar

from smallunsat.problems.cases import Instance
from smallunsat.problems.solutions import SolutionWriter
from smallunsat.problems.solvers.base import Node, Setup, Solver
from smallunsat.search.cubes import END, Cube, Position, Steps
from smallunsat.search.engine import Engine, Listener, Options
from smallunsat.support.watch import Abandoned, insist

# The witness of a decision. The solution itself is in the attempt's file, as it may be very long.
_IN_FILE = ((1,),)


class CubeEngine(Engine[Instance]):
    """The walk, with any solver. A subclass names the solver's class, which is loaded on first use."""

    solver_class: ClassVar[str]

    def __init__(self, case: Instance, options: Options) -> None:
        super().__init__(case, options)
        assert options.folder
        self._files: Path = options.folder.parent
        self._writer = SolutionWriter(options.folder, options.patience)
        self.written = self._writer.written
        self._solver: Solver | None = None
        self._solves_the_rest = False
        self._has_solutions = False
        # The walk is at `_position`. All solutions before `_saved_position` are on disk.
        self._position = self._saved_position = END
        self._listener = Listener(lambda _: True, lambda _: True)

    @cached_property
    def _cubes(self) -> Sequence[tuple[int, ...]]:
        from smallunsat.problems.dimacs import read_cubes

        if not self.case.cubes:
            return ()
        return read_cubes(self._files / self.case.cubes, self.case.cubes, self._report)

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        self._listener = listener
        self._position = self._saved_position = cube.start
        self._has_solutions = False
        try:
            self._walk(cube)
        except Abandoned:
            self._close_solver()
        if self._solver and self._solver.has_refuted_root and not self._solves_the_rest:
            self.has_closed_case = True
        # A solver passes over solutions that it has found, so a later cube would rest on this one's files.
        if self._has_solutions:
            self._close_solver()
        self._writer.save()
        return [Cube(self._position, cube.end)] if self._position.key < cube.end.key else []

    def _walk(self, cube: Cube) -> None:
        """Moves the position on. After a return between two nodes, the solver keeps what it has learned."""
        steps = cube.start.steps
        nodes: list[Node] = [()]
        while self._position.key < cube.end.key:
            while len(nodes) <= len(steps):
                nodes.append(self._child(nodes[-1], steps[: len(nodes)]))
            if self._is_searched(nodes[-1], steps, cube.end):
                steps = _after(steps)
                del nodes[max(1, len(steps)) :]
                self._position = Position.of(steps) if steps else END
            else:
                steps = (*steps, (0, len(self._cubes) + 1 if self._has_users_children(steps) else 2))
                self._position = Position.of(steps)
            if self._position.key < cube.end.key and not self._report():
                return

    def _has_users_children(self, steps: Steps) -> bool:
        return not steps and bool(self.case.cubes)

    def _child(self, parent: Node, steps: Steps) -> Node:
        """The node that the steps lead to."""
        child = steps[-1][0]
        if self._has_users_children(steps[:-1]):
            return (self._cubes[child] if child < len(self._cubes) else (),)
        literal = self._solver_at(steps).branch(parent)
        # Below a node that cannot be split, each child stands for all of it.
        return (*parent, (-literal if child else literal,)) if literal else parent

    def _is_searched(self, node: Node, steps: Steps, end: Position) -> bool:
        """Tries the node. False if it has to be split, also as a part of it lies beyond the `end`."""
        following = _after(steps)
        if self._has_users_children(steps) or (Position.of(following) if following else END).key > end.key:
            return False
        solver = self._solver_at(steps)
        solver.holds_the_end = end == END
        seconds = solver.allowance(node)
        if seconds > 0 and solver.search(node, seconds, self._keep):
            return True
        if solver.branch(node):
            return False
        while not solver.search(node, math.inf, self._keep):
            insist(self._report)
        return True

    def _solver_at(self, steps: Steps) -> Solver:
        """The solver for that part of the tree. What a user's cubes leave out needs one of its own."""
        is_rest = bool(self.case.cubes) and steps[0][0] == len(self._cubes)
        if not self._solver or is_rest != self._solves_the_rest:
            self._close_solver()
            excluded = self._cubes if is_rest else ()
            setup = Setup(self.case, self._files / self.case.encoding, self.options, excluded, self._cubes)
            self._solver = resolve_name(self.solver_class)(setup, self._report)
            self._solves_the_rest = is_rest
        assert self._solver
        return self._solver

    def _keep(self, solution: str) -> bool:
        self._has_solutions = True
        self._writer.add(solution)
        self._note_what_is_saved()
        if not self.options.find_all:
            self._writer.save()
            self._listener.found(_IN_FILE)
            raise Abandoned
        return True

    def _report(self) -> bool:
        """Tells the listener how far the solutions are saved, and returns whether to go on."""
        self._writer.save_if_due()
        self._note_what_is_saved()
        return self._listener.progress(self._saved_position)

    def _note_what_is_saved(self) -> None:
        if not self._writer.has_unsaved:
            self._saved_position = self._position

    def _close_solver(self) -> None:
        if solver := self._solver:
            self._solver = None
            solver.close()

    def close(self) -> None:
        self._close_solver()


def _after(steps: Steps) -> Steps:
    """The way to the first node to the right of this one and all below it. Empty if there is none."""
    while steps and steps[-1][0] + 1 == steps[-1][1]:
        steps = steps[:-1]
    return (*steps[:-1], (steps[-1][0] + 1, steps[-1][1])) if steps else ()


class EmbeddedEngine(CubeEngine):
    name = "problem-pysat"
    tree = "lookahead-1"
    solver_class = "smallunsat.problems.solvers.embedded:EmbeddedSolver"


class CommandEngine(CubeEngine):
    name = "problem-command"
    tree = EmbeddedEngine.tree
    solver_class = "smallunsat.problems.solvers.command:CommandSolver"
    is_external = True


class GraphEngine(CubeEngine):
    name = "problem-smsg"
    tree = "edges-1"
    solver_class = "smallunsat.problems.solvers.smsg:SmsgSolver"
    is_external = True

    @classmethod
    def check_installed(cls, options: Options) -> None:
        from smallunsat.engines.sms.smsg import locate

        locate(options.smsg)
