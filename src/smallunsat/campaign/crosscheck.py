"""Solves closed cases again with a second engine."""

import random
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace

from smallunsat.engines.registry import EMBEDDED, ENGINES
from smallunsat.engines.sms.encoding import has_room
from smallunsat.engines.solve import Solution, solve_case
from smallunsat.formula.case import FormulaCase
from smallunsat.orchestrator.jobs import new_job_name
from smallunsat.orchestrator.worker.host import this_host
from smallunsat.search.cubes import WHOLE, Cube
from smallunsat.search.engine import Options
from smallunsat.store.progress import Progress
from smallunsat.store.records import Attempt, Record
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError, InputError
from smallunsat.version import VERSION

# A sampled cube is reached by this many random cuts, each into up to PIECES parts.
CUTS = 3
PIECES = 16


@dataclass(frozen=True)
class Check:
    """The outcome of solving a case, or one cube of it, again.

    If the second engine ran out of time, `agrees` is false, which is no disagreement.
    """

    case: FormulaCase
    cube: Cube
    engine: str
    agrees: bool
    cpu_seconds: float


def deciding_engines(progress: Progress) -> set[str]:
    """The engines that found a witness, or closed a cube of a whole cover."""
    return {
        attempt.engine
        for attempt in progress.attempts
        if attempt.witness or (attempt.closed and attempt.tree in progress.refuting_trees)
    }


@dataclass(frozen=True)
class CrossChecker:
    """Holds stored verdicts against an engine that took no part in them."""

    store: Store
    engine: str | None
    options: Options
    timeout: float
    chance: random.Random

    def second_engine(self, progress: Progress) -> str | None:
        """The engine to check with, or None if each that can take the case took part in the verdict."""
        candidates = [self.engine] if self.engine else EMBEDDED
        able = (engine for engine in candidates if ENGINES[engine].takes(progress.case.family))
        return next((engine for engine in able if engine not in deciding_engines(progress)), None)

    def check(self, progress: Progress, cubes: int = 0) -> Iterator[Check]:
        """Solves the case again, or so many random `cubes` of a "none". Raises on a disagreement."""
        first = deciding_engines(progress)
        engine = self.second_engine(progress)
        if not engine:
            raise InputError(
                f"{progress.case}: {' and '.join(sorted(first))} gave the verdict, and cannot confirm it"
            )
        stored = "found" if progress.witness else "none"
        # With or without detection, the question is the same.
        detect = progress.case.detect_blocked or not ENGINES[engine].detects_blocked
        parts = [(replace(progress.case, detect_blocked=detect), WHOLE)]
        if cubes and progress.is_none and ENGINES[engine].knows_its_tree:
            parts = self._sample(progress.case, engine, cubes)
        for case, cube in parts:
            solution = solve_case(case, engine, self.options, self.timeout, cube)
            if solution.status not in ("timeout", stored):
                self._record(case, cube, solution)
                raise ContradictionError(
                    f"DISAGREEMENT on {case}: the store says {stored} ({', '.join(sorted(first))}), "
                    f"but {engine} says {solution.status}. Both are in the store now, and no run goes on "
                    "until `smallunsat forget` has set one aside."
                )
            yield Check(case, cube, engine, solution.status != "timeout", solution.cpu_seconds)

    def _sample(self, case: FormulaCase, engine: str, count: int) -> list[tuple[FormulaCase, Cube]]:
        """Up to `count` random cubes of the engine's tree, each with its cell."""
        cells = [cell for n in case.variable_counts if has_room(cell := replace(case, n=n))]
        samples = []
        for cell in self.chance.choices(cells, k=count) if cells else []:
            cube = WHOLE
            with closing(ENGINES[engine](cell, self.options)) as search:
                for _ in range(CUTS):
                    cube = self.chance.choice(search.split(cube, PIECES))
            samples.append((cell, cube))
        return list(dict.fromkeys(samples))

    def _record(self, case: FormulaCase, cube: Cube, solution: Solution) -> None:
        """Stores a result that disagrees with the store.

        Only a disagreement is stored, so that checks do not add to a case's time in the tables.
        """
        name = new_job_name()
        witness = next(iter(solution.witnesses), None)
        attempt = Attempt(name, case, solution.engine, VERSION, ENGINES[solution.engine].tree, time.time())
        outcome = replace(attempt, witness=witness) if witness else replace(attempt, closed=(cube,))
        self.store.write(
            name, Record((replace(outcome, cpu_seconds=solution.cpu_seconds, host=this_host()),))
        )
