"""CaDiCaL, called so that signals stay Python's business."""

import pysolvers
from pysat.solvers import Cadical195


class Solver(Cadical195):  # type: ignore[misc]
    def decide(self, assumed: list[int]) -> bool | None:
        """Is there a model? None if a budget ran out first.

        For the time of a call, python-sat's own methods answer Ctrl-C by jumping out of CaDiCaL, from
        whichever thread gets the signal. The last argument here turns that off.
        """
        answer = pysolvers.cadical195_solve_lim(self.cadical, assumed, 0)
        self.status = answer > 0 if answer else None
        return self.status
