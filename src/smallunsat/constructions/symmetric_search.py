"""Rounds that choose whole orbits of clauses under a small group (docs/constructions.md)."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from random import Random

from smallunsat.constructions.assembly import assembled_minimally
from smallunsat.constructions.clause_types import TypedClause, flips_all
from smallunsat.constructions.compiled import core, limits_of
from smallunsat.constructions.leads import Lead, Leads
from smallunsat.constructions.library import Library
from smallunsat.constructions.schedule import Outcome
from smallunsat.constructions.symmetric_rounds import Frame, descent_frame, drawn_cover, fresh_frame
from smallunsat.constructions.targets import Target, Task, Tasks
from smallunsat.formula.cnf import variables
from smallunsat.theory.derivation import skeleton_of
from smallunsat.theory.permutations import Permutation, image, orbit

# The share of the work that goes to descents, which start from a lead.
DESCENT_SHARE = 0.4
# A new lead is promising if it has at most this many times the size to beat.
NEAR = 1.05
# In the unit of the saturation's work: drawing a round, and assembling what it has found.
ROUND_WORK = 100_000
FIND_WORK = 500_000


class SymmetricSearch:
    """Looks for skeletons that are unions of orbits."""

    def __init__(self, library: Library, watch: Callable[[], bool]) -> None:
        self._filler = library.filler
        self._watch = watch
        self._tasks = Tasks(library)
        self._leads = defaultdict[Target, Leads](Leads)
        # How much more work descents have had than their share.
        self._descent_surplus = 0.0

    def run_round(self, random: Random) -> Outcome:
        before = self._tasks.work
        task = self._tasks.draw(random)
        work = ROUND_WORK + self._tasks.work - before
        lead = self._leads[task.target].draw(random)
        is_descent = False
        if lead and self._descent_surplus <= 0:
            is_descent = True
            lead.tries += 1
            frame = descent_frame(task, lead, self._filler, random)
        else:
            frame, drawing_work = fresh_frame(task, lead, self._filler, random)
            work += drawing_work
        outcome = self._covered(task, frame, random) if frame else Outcome([], 0)
        work += outcome.work
        if lead:
            self._descent_surplus += (work if is_descent else 0) - DESCENT_SHARE * work
        return replace(outcome, work=work)

    def _covered(self, task: Task, frame: Frame, random: Random) -> Outcome:
        """Runs the C++ search in the frame, and keeps what it finds as a lead."""
        settings = drawn_cover(task, frame, random)
        firsts, order, work = core.cover(limits_of(self._filler), settings, self._watch)
        clauses = []
        for number, literals in firsts:
            clauses += self._orbit_of((frame.types[number], tuple(literals)), frame)
        if not clauses:
            return Outcome([], work)
        # Some clauses of an orbit may be needless. The dearest are dropped first.
        clauses.sort(key=lambda clause: -clause[0].size)
        block = assembled_minimally(clause_type.part(literals) for clause_type, literals in clauses)
        work += FIND_WORK
        # Splitting has already found the best of deficiency 1.
        if len(block.skeleton) < len(variables(skeleton_of(block.skeleton))) + 2:
            return Outcome([], work)
        lead = Lead.of(clauses, frame.generators, frame.variables)
        promise = 0.0
        if self._leads[task.target].add(lead, order) and lead.size <= NEAR * task.size:
            self._tasks.favour(task)
            promise = self._tasks.importance(task)
        finds = [replace(block, symmetry=tuple(frame.generators))] if block.size < task.size else []
        return Outcome(finds, work, promise)

    def _orbit_of(self, first: TypedClause, frame: Frame) -> list[TypedClause]:
        def moved(permutation: Permutation, clause: TypedClause) -> TypedClause:
            clause_type, literals = clause
            if flips_all(permutation, self._filler):
                clause_type = frame.mirror_of(clause_type)
            return clause_type, image(permutation, literals)

        # An element that fixes a clause gives it again, with its literals in another order.
        distinct: dict[frozenset[int], TypedClause] = {}
        for clause in orbit(first, frame.generators, moved):
            distinct.setdefault(frozenset(clause[1]), clause)
        return list(distinct.values())
