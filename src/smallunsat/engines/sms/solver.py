"""CaDiCaL and MiniSat, called so that signals stay Python's business."""

import pysolvers
from pysat.solvers import Cadical195, Minisat22

from smallunsat.formula.cnf import Formula


class Solver(Cadical195):  # type: ignore[misc]
    """python-sat's CaDiCaL, with a way to solve that leaves Ctrl-C alone."""

    def decide(self, assumed: list[int]) -> bool | None:
        """Is there a model? None if a budget ran out first.

        For the time of a call, python-sat's own methods answer Ctrl-C by jumping out of CaDiCaL, from
        whichever thread gets the signal. The last argument here turns that off.
        """
        answer = pysolvers.cadical195_solve_lim(self.cadical, assumed, 0)
        self.status = answer > 0 if answer else None
        return self.status


class Minisat(Minisat22):  # type: ignore[misc]
    """The same for MiniSat, whose calls cost less."""

    def decide(self, assumed: list[int]) -> bool | None:
        answer: bool | None = pysolvers.minisat22_solve_lim(self.minisat, assumed, 0, 0)
        self.status = answer
        return answer


def model_of(formula: Formula) -> list[int] | None:
    with Solver(bootstrap_with=formula) as solver:
        return solver.get_model() if solver.decide([]) else None


def needs_every_clause(formula: Formula) -> bool:
    return all(model_of(formula[:j] + formula[j + 1 :]) is not None for j in range(len(formula)))
