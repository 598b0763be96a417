"""Identifying variables of low degree. A formula stays unsatisfiable; witnesses show that it stays minimal.

The witness of a clause is an assignment that satisfies all the other clauses.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from smallunsat.formula.cnf import Formula, degrees, renamed, renumbered, variables
from smallunsat.formula.family import Family
from smallunsat.formula.restrictions.base import Change
from smallunsat.formula.sat import SatSolver
from smallunsat.support.watch import TooLarge, Watch, may_go_on

MOST_REPAIR_FLIPS = 20
# In the saturation's unit, for each clause: the work of trying a pair, of a call to the solver, and of
# checking the restrictions.
PAIR_WORK = 300
SOLVER_WORK = 100
RESTRICTION_WORK = 500


def merge_variables(formula: Formula, family: Family, watch: Watch | None = None) -> Formula:
    """Identifies variables as far as it can, to give the formula fewer of them.

    Keeps the formula minimally unsatisfiable and in the family. Past the watch, the merging ends early.

    >>> merge_variables(((1, 2), (1, -2), (-1, 3), (-1, -3)), Family.parse("2,4"))
    ((1, 2), (1, -2), (-1, 2), (-1, -2))
    """
    formula = renumbered(formula)
    first_switch = len(variables(formula)) + 1
    switched = tuple((*clause, -switch) for switch, clause in enumerate(formula, first_switch))
    with SatSolver(switched, may_go_on) as solver:
        try:
            for merged in _Merging(formula, solver, watch or Watch()).run(family):
                formula = merged
        except TooLarge:
            logging.getLogger(__name__).warning("merging ended early; a longer timeout lets it go on")
    return renumbered(formula)


class _Merging:
    """Merges variables greedily, the rarest first, and keeps a witness for every clause.

    The solver has each clause under a switch. Those are numbered on from the formula's variables.
    """

    def __init__(self, formula: Formula, solver: SatSolver, watch: Watch) -> None:
        self._formula = formula
        self._solver = solver
        self._watch = watch
        self._work = 0
        self._count = len(variables(formula))
        self._switches = list(range(self._count + 1, self._count + 1 + len(formula)))
        self._holders: defaultdict[int, list[int]] = defaultdict(list)
        for index, clause in enumerate(formula):
            for literal in clause:
                self._holders[literal].append(index)
        self._left = self._count
        # Byte `literal` of a witness says whether it is true. Negative literals count from the end.
        self._witnesses = [self._solved(index, []) for index in range(len(formula))]

    def run(self, family: Family) -> Iterator[Formula]:
        """The formula after each merge."""
        degree = degrees(self._formula)
        rarest_first = sorted(variables(self._formula), key=lambda x: degree[x] + degree[-x])
        while rarest_first and all(self._witnesses):
            gone = rarest_first.pop(0)
            for kept in (sign * x for x, sign in product(reversed(rarest_first), (1, -1))):
                fits = family.allows(degree[gone] + degree[kept], degree[-gone] + degree[-kept])
                if fits and self._keeps(family, gone, kept) and self._can_merge(gone, kept):
                    self._merge(gone, kept)
                    degree.update({kept: degree[gone], -kept: degree[-gone]})
                    yield self._formula
                    break

    def _keeps(self, family: Family, gone: int, kept: int) -> bool:
        """Would the restrictions still hold?"""
        if family.survives(Change.REWIRE):
            return True
        self._spend(RESTRICTION_WORK)
        clauses = list(self._formula)
        for index in (*self._holders[gone], *self._holders[-gone]):
            (clauses[index],) = renamed((clauses[index],), {gone: kept})
        return not any(family.breaches(tuple(clauses)))

    def _can_merge(self, gone: int, kept: int) -> bool:
        """Does the formula stay minimal if the two literals become one?

        Changes the witnesses so that they agree on the two literals, as far as that can be done.
        """
        holders = self._holders
        if {*holders[gone], *holders[-gone]} & {*holders[kept], *holders[-kept]}:
            return False
        self._spend(PAIR_WORK)
        for index, witness in enumerate(self._witnesses):
            agrees = witness[gone] == witness[kept]
            if agrees or self._repair(index, gone, kept) or self._repair(index, kept, gone):
                continue
            if not (other := self._solved(index, [gone, kept]) or self._solved(index, [-gone, -kept])):
                return False
            self._witnesses[index] = other
        return True

    def _repair(self, index: int, flipped: int, fixed: int) -> bool:
        """Tries to make a witness agree on two literals without the solver.

        Flips a variable of a witness, then one in each clause that breaks. Mostly a few flips do.
        """
        witness = self._witnesses[index]
        seen = [abs(fixed)]
        wanted = [-flipped if witness[flipped] else flipped]
        while wanted and len(seen) <= MOST_REPAIR_FLIPS and wanted[-1]:
            literal = wanted.pop()
            if abs(literal) not in seen:
                seen.append(abs(literal))
                witness[literal] = 1
                witness[-literal] = 0
            for broken in (self._formula[each] for each in self._holders[-literal] if each != index):
                if not any(witness[x] for x in broken):
                    free = (x for x in broken if abs(x) not in seen and -x not in wanted)
                    wanted.append(min(free, key=lambda x: len(self._holders[-x]), default=0))
        if wanted:
            # The repair has failed, so its flips are undone.
            for x in seen[1:]:
                witness[x], witness[-x] = witness[-x], witness[x]
        return not wanted

    def _solved(self, index: int, assumed: list[int]) -> bytearray:
        """A witness in which the assumed literals are true; empty if there is none."""
        self._spend(SOLVER_WORK)
        if not self._solver.solve(self._switches[:index] + self._switches[index + 1 :] + assumed):
            return bytearray()
        model = self._solver.model()[: self._count]
        return bytearray([0, *(x > 0 for x in model), *(x < 0 for x in reversed(model))])

    def _merge(self, gone: int, kept: int) -> None:
        clauses = list(self._formula)
        for sign in (1, -1):
            self._solver.add((sign * gone, -sign * kept))
            for index in self._holders.pop(sign * gone):
                (clauses[index],) = renamed((clauses[index],), {gone: kept})
                self._holders[sign * kept].append(index)
        self._formula = tuple(clauses)
        self._left = self._left - 1

    def _spend(self, work: int) -> None:
        self._work += work * len(self._formula)
        self._watch.check(self._work, f"merging, {self._left:,} of {self._count:,} variables left")
