"""Narrows one family's bounds: a campaign in one process, whose store is only in memory."""

import os
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing
from multiprocessing.connection import Connection
from pathlib import Path

from smallunsat.campaign.config.settings import Config, Search
from smallunsat.campaign.jobs import new_job_name
from smallunsat.campaign.ledger import Ledger
from smallunsat.campaign.plan import Plan, SearchPlan
from smallunsat.campaign.smallest import Bounds
from smallunsat.campaign.store import Store
from smallunsat.campaign.store.records import Attempt
from smallunsat.engines.base import Listener, Options
from smallunsat.engines.cubes import Cube
from smallunsat.formula.case import MAX_VARIABLES, MAX_WIDTH, Case
from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.kinds import engine_named
from smallunsat.support.errors import SmallunsatError
from smallunsat.support.stopping import within
from smallunsat.version import VERSION

FIRST_TURN_SECONDS = 0.5


def narrow(family: Family, seconds: float) -> Iterator[Bounds]:
    """The bounds after each turn of work, until they meet, the time is up, or nothing is left to try.

    >>> str(list(narrow(Family.parse("3,5", "2"), 300))[-1])
    'a smallest formula has 5 clauses'
    """
    deadline, store = time.monotonic() + seconds, Store(Path(os.devnull))
    yield (bounds := _bounds(Ledger(store, [family]), family))
    if bounds.is_exact or not 2 <= family.k <= MAX_WIDTH:
        return
    config, turns = Config((Search(family, MAX_VARIABLES + 1, construct=True),)), _Turns(family)
    while True:
        plan = Plan(config, store)
        yield (bounds := _bounds(plan.ledger, family))
        searches = [search for search in plan.searches if search.levels]
        if bounds.is_exact or not searches or time.monotonic() >= deadline:
            return
        turns.give_one(searches, store, deadline - time.monotonic())


def _bounds(ledger: Ledger, family: Family) -> Bounds:
    lower, upper = ledger.lower(family), ledger.upper(family)
    return Bounds(lower.value, upper.value, str(lower.reason), str(upper.reason), upper.witness)


class _Turns:
    """Shares the time equally between the family's own search, its constructions, and all axioms."""

    def __init__(self, family: Family) -> None:
        self._family = family
        self._spent: dict[object, float] = defaultdict(float)

    def give_one(self, searches: list[SearchPlan], store: Store, most_seconds: float) -> None:
        search = min(searches, key=lambda each: [self._spent[key] for key in self._accounts(each)])
        group, own = self._accounts(search)
        # Turns grow, as each sets its engine up anew.
        go_on = within(min(most_seconds, max(FIRST_TURN_SECONDS, self._spent[own] / 2)))
        started = time.monotonic()
        for case in (item.case for level in search.levels for item in level.items):
            store.include([_attempt(search, case, store, go_on)])
            if not store[case].is_none or not go_on():
                break
        for account in (group, own):
            self._spent[account] += time.monotonic() - started

    def _accounts(self, search: SearchPlan) -> tuple[object, object]:
        return (search.search.family == self._family, search.kind), (search.search.family, search.kind)


def _attempt(search: SearchPlan, case: Case, store: Store, go_on: Callable[[], bool]) -> Attempt:
    """Goes on with the case where the last attempt stopped. The ledger verifies what is found."""
    engine, started = engine_named(search.engine(case)), time.time()
    cube, formulas = store[case].open_cubes(engine.tree)[0], list[Formula]()

    def found(formula: Formula) -> bool:
        formulas.append(formula)
        return bool(case.kind)

    with closing(engine(case, Options(axioms=search.axioms))) as running:
        left = running.search(cube, Listener(lambda _: go_on(), found))
    return Attempt(
        new_job_name(),
        case,
        engine.name,
        VERSION,
        engine.tree,
        started,
        closed=(Cube(cube.start, left[0].start) if left else cube,),
        open=tuple(left),
        witness=formulas[0] if formulas and not case.kind else None,
        finds=tuple(formulas) if case.kind else (),
    )


def main() -> None:
    with Connection(int(sys.argv[1])) as parent:
        try:
            for bounds in narrow(*parent.recv()):
                parent.send(bounds)
            parent.send(None)
        except SmallunsatError as error:
            parent.send(error)


if __name__ == "__main__":
    main()
