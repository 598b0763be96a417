"""When the look-ahead on hard-coded rows is worth its time, and what it has refuted so far."""

import time
from collections.abc import Callable

from smallunsat.engines import _core
from smallunsat.formula.canonical import canonical_form
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.formula.masks import from_masks, to_masks
from smallunsat.formula.partial import Partial
from smallunsat.search.engine import Options
from smallunsat.support.watch import Abandoned

# Ten million steps take about a second.
MOST_STEPS = 1 << 20
# Where each variable has a literal that occurs once, the ways are few, and the solver is no match.
MOST_STEPS_IF_SINGULAR = 1 << 30


class Lookahead:
    """Tries to refute hard-coded rows without the solver, and remembers those that it has refuted.

    It knows neither restrictions nor a surplus, so it refutes only rows that are impossible without these.
    """

    def __init__(self, case: FormulaCase, options: Options) -> None:
        self._case = case
        self._options = options
        family = case.family
        degrees = range(case.m + 1)
        self._most = [
            max((own for own in degrees if family.allows(own, max(1, other))), default=0) for other in degrees
        ]
        lacking = [*family.stairway, *[0] * (case.m - len(family.stairway))]
        self._widths = [lacking.count(family.k - width) for width in range(family.k + 1)]
        self._refuted: set[object] = set()
        self._most_steps = MOST_STEPS_IF_SINGULAR if family.rare == 1 else MOST_STEPS
        self.has_just_failed = False

    def refutes(self, partial: Partial, watch: Callable[[], bool], found: Callable[[Formula], bool]) -> bool:
        """True only if no formula of the case has these rows. `found` may hear of one that has."""
        case = self._case
        deadline = time.monotonic() + self._options.patience
        assert case.n is not None
        # No order of the rows is assumed, so what holds for these holds for each renaming of them.
        if (form := canonical_form(partial.clauses, partial.closed)) in self._refuted:
            return True

        def is_worth_it(steps: int) -> bool:
            return watch() and steps < self._most_steps and time.monotonic() < deadline

        parts = to_masks(partial.clauses) + [0] * (case.m - len(partial.clauses))
        (closed,) = to_masks((partial.closed,))
        attempt = _core.Lookahead(parts, closed, partial.size, case.n, self._most, self._widths)
        self.has_just_failed = not attempt.refutes(is_worth_it)
        if not self.has_just_failed:
            self._refuted.add(form)
            return True
        is_answer = attempt.formula and case.surplus is None and not case.family.restrict
        if is_answer and not self._options.find_all and not found(from_masks(attempt.formula)):
            raise Abandoned
        return False
