"""The solver that needs no installation: MiniSat and CaDiCaL, as PySAT has them.

MiniSat is the quicker on small cubes, and CaDiCaL on large ones and on the root. Each keeps what it learns.
"""

import time
from collections.abc import Callable, Sequence

from smallunsat.engines.sms.solver import Minisat
from smallunsat.engines.sms.solver import Solver as Cadical
from smallunsat.problems._cnf import Cnf
from smallunsat.problems.solvers.base import Setup
from smallunsat.problems.solvers.lookahead import Answer, Decider, LookaheadSolver
from smallunsat.support.watch import insist

# A solver comes back after about so long, so that the watch can be asked.
_CALL_SECONDS = 0.2
_LEAST_CONFLICTS = 20
# Cubes that are to take longer than this go to CaDiCaL.
_SMALL_CUBE_SECONDS = 0.1
# An encoding with more literals than this gets a single CaDiCaL, as a second solver would double the memory.
_LARGE_LITERALS = 2_000_000
# A solver is made anew once it has been given this many further literals, and more than the encoding has.
_MOST_ADDED = 30_000


class _Incremental(Decider):
    """One solver of PySAT. It cannot be given a time, so it gets as many conflicts as should fill that."""

    def __init__(self, solver: Cadical | Minisat, cnf: Cnf, watch: Callable[[], bool]) -> None:
        self._solver = solver
        self._watch = watch
        self._conflicts_per_second = 2000.0
        self._next_look = time.monotonic() + _CALL_SECONDS
        for block in range(cnf.blocks):
            self._look()
            for clause in cnf.clauses_of(block):
                solver.add_clause(clause)

    def _look(self) -> None:
        if time.monotonic() >= self._next_look:
            insist(self._watch)
            self._next_look = time.monotonic() + _CALL_SECONDS / 2

    def decide(self, assumed: Sequence[int], seconds: float) -> Answer:
        now = time.process_time()
        deadline = now + seconds
        while now < deadline:
            self._look()
            conflicts = max(
                int(self._conflicts_per_second * min(deadline - now, _CALL_SECONDS)), _LEAST_CONFLICTS
            )
            self._solver.conf_budget(conflicts)
            is_satisfiable = self._solver.decide(list(assumed))
            if is_satisfiable is not None:
                return self._solver.get_model() if is_satisfiable else "unsatisfiable"
            began = now
            now = time.process_time()
            self._conflicts_per_second = min(
                conflicts / max(now - began, 1e-6), 4 * self._conflicts_per_second
            )
        return "unknown"

    def add(self, clause: list[int]) -> None:
        self.added += len(clause)
        self._solver.add_clause(clause)

    def close(self) -> None:
        self._solver.delete()


class EmbeddedSolver(LookaheadSolver):
    least_seconds = 0.001
    most_seconds = 10.0

    def __init__(self, setup: Setup, watch: Callable[[], bool]) -> None:
        super().__init__(setup, watch)
        self._is_large = self.cnf.literals > _LARGE_LITERALS
        if self._is_large:
            self.pacing.target = self.most_seconds
        # By their use, and made when they are first needed.
        self._deciders: dict[str, Decider] = {}

    def clock(self) -> float:
        return time.process_time()

    def _decider(self, use: str) -> Decider:
        use = "all" if self._is_large else use
        if use in self._deciders and self._deciders[use].added > max(_MOST_ADDED, self.cnf.literals):
            self._deciders.pop(use).close()
        if use not in self._deciders:
            solver = Minisat() if use == "small cubes" else Cadical()
            self._deciders[use] = _Incremental(solver, self.cnf, self.watch)
        return self._deciders[use]

    def decider_for_cubes(self) -> Decider:
        return self._decider("small cubes" if self.pacing.target < _SMALL_CUBE_SECONDS else "large cubes")

    def searches_root(self, seconds: float, found: Callable[[str], bool]) -> bool:
        if seconds < _CALL_SECONDS / 2:
            return False
        return self.run(self._decider("root"), [], min(seconds, self.pacing.most), found)

    def decider_for_trial(self) -> Decider | None:
        return None if self._is_large else _Incremental(Cadical(), self.cnf, self.watch)

    def close(self) -> None:
        while self._deciders:
            self._deciders.popitem()[1].close()
