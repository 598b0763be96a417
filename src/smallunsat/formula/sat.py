"""The verifier's SAT solver: MiniSat, on the formula's own variables, and ready to be stopped."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager

from pysat.solvers import Minisat22

from smallunsat.formula.cnf import Clause, Formula, variables
from smallunsat.support.watch import asking, insist

# A call that needs more than this goes on in a thread of its own.
_QUICK_PROPAGATIONS = 200_000
_POLL_SECONDS = 0.05
# The few easy calls that a witness takes are made even when the time is up.
_LITERALS_PER_LOOK = 20_000


class SatSolver(AbstractContextManager["SatSolver"]):
    """Decides a formula under assumptions, as often as it is asked.

    Raises `Abandoned` soon after `watch` says no.

    >>> with SatSolver(((7, 9), (-7,)), lambda: True) as solver:
    ...     solver.solve([-9]), solver.solve(), solver.model()
    (False, True, [-7, 9])
    """

    def __init__(self, formula: Formula, watch: Callable[[], bool]) -> None:
        self._watch = watch
        self._variables = variables(formula)
        self._inner = {old: new for new, old in enumerate(self._variables, 1)}
        self._size = sum(map(len, formula))
        self._unwatched = 0
        self._solver = Minisat22()
        for clause in asking(watch, formula):
            self.add(clause)

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def add(self, clause: Clause) -> None:
        self._solver.add_clause(self._renamed(clause))

    def solve(self, assumed: Iterable[int] = ()) -> bool:
        """Is there a model in which the assumed literals are true?"""
        self._unwatched += self._size
        if self._unwatched > _LITERALS_PER_LOOK:
            self._unwatched = 0
            insist(self._watch)
        literals = self._renamed(assumed)
        self._solver.prop_budget(_QUICK_PROPAGATIONS)
        answer = self._call(literals)
        return self._solve_at_length(literals) if answer is None else answer

    def model(self) -> list[int]:
        """The true literals of the model that `solve` has just found."""
        true = set(self._solver.get_model())
        return [old if new in true else -old for new, old in enumerate(self._variables, 1)]

    def _renamed(self, literals: Iterable[int]) -> list[int]:
        inner = self._inner
        return [inner[literal] if literal > 0 else -inner[-literal] for literal in literals]

    def _call(self, literals: list[int]) -> bool | None:
        # Without `expect_interrupt`, python-sat takes Ctrl-C for itself and jumps out of MiniSat.
        answer: bool | None = self._solver.solve_limited(literals, expect_interrupt=True)
        return answer

    def _solve_at_length(self, literals: list[int]) -> bool:
        """Solves in another thread, without a budget.

        This thread stays free to hear Ctrl-C and to ask `watch`.
        """
        self._solver.prop_budget(-1)
        with ThreadPoolExecutor(1) as pool:
            try:
                call = pool.submit(self._call, literals)
                while not wait([call], _POLL_SECONDS).done:
                    insist(self._watch)
            finally:
                self._solver.interrupt()
        self._solver.clear_interrupt()
        answer = call.result()
        assert answer is not None
        return answer
