"""A client of the orchestrator that has nothing to do with formulas: does a number have a small divisor?

It is also the module that its jobs run.
"""

import sys
import time
from dataclasses import dataclass
from functools import cached_property

from smallunsat.orchestrator.plan import Goal, Level, Plan
from smallunsat.orchestrator.worker.start import run_worker
from smallunsat.search.case import Kind
from smallunsat.search.client import Client
from smallunsat.search.cubes import END, Cube, Position
from smallunsat.search.engine import Engine

CANDIDATES = 300


@dataclass(frozen=True)
class Number:
    value: int
    kind = "divisor"

    @property
    def id(self):
        return str(self.value)

    @property
    def sort_key(self):
        return (self.value,)

    def to_json(self):
        return {"value": self.value}


class HasDivisor(Kind):
    refutes = True

    def store_format(self, case):
        return 1

    def problems(self, witness, case):
        ((divisor,),) = witness
        return [f"{divisor} leaves a rest"] if case.value % divisor else []


class TrialDivision(Engine):
    """Its tree has one leaf for each candidate."""

    name = "trial"
    tree = "trial-1"

    def search(self, cube, listener):
        for leaf in range(_leaf_at(cube.start), _leaf_at(cube.end)):
            here = Position.of([(leaf, CANDIDATES)])
            time.sleep(0.004)
            is_divisor = self.case.value % (leaf + 2) == 0
            if not listener.progress(here) or (is_divisor and not listener.found(((leaf + 2,),))):
                return [Cube(here, cube.end)]
        return []


def _leaf_at(position):
    if position == END:
        return CANDIDATES
    return position.steps[0][0] if position.steps else 0


class Numbers(Plan):
    def __init__(self, settings, store, values):
        super().__init__(settings, store)
        self._cases = list(map(Number, values))

    @cached_property
    def goals(self):
        waiting = (case for case in self._cases if not self.store[case].is_closed)
        return [Goal([Level(0, [case])], lambda _: TrialDivision.name) for case in waiting]


CLIENT = Client(lambda data: Number(**data), lambda _: HasDivisor(), lambda _: TrialDivision, "divisors")

if __name__ == "__main__":
    sys.exit(run_worker(CLIENT, sys.argv[1:]))
