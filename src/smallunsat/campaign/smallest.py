"""How small can a family's formulas be? A campaign on this machine, whose store is only in memory."""

import math
import os
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.settings import Config, Search
from smallunsat.campaign.kinds.registry import engine_named
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.plan.search_plan import SearchPlan
from smallunsat.formula.case import MAX_CLAUSES, MAX_VARIABLES, MAX_WIDTH
from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.orchestrator.forecast.choices import with_choice
from smallunsat.orchestrator.jobs import Task, new_job_name
from smallunsat.orchestrator.worker.engine_cache import EngineCache
from smallunsat.orchestrator.worker.work import Work
from smallunsat.search.engine import Options
from smallunsat.store.store import Store
from smallunsat.support.watch import Abandoned, Watch
from smallunsat.theory.measures import CLAUSES, Measure

DEFAULT_SECONDS = 60.0
# A search over every n takes no more clauses.
MOST_SEARCHED_CLAUSES = MAX_VARIABLES + 1
# For the ledger to take in what the last moments of search have found.
_GRACE_SECONDS = 2.0
FIRST_TURN_SECONDS = 0.5


@dataclass(frozen=True)
class Bounds:
    """A smallest formula has between `lower` and `upper` clauses. `witness` is verified, and has `upper`.

    An infinite `upper` means that no formula is known, and an infinite `lower` that none exists. The last
    three fields say what was asked for. The bounds count what was to be minimized.
    """

    lower: float
    upper: float
    lower_reason: str
    upper_reason: str
    witness: Formula | None = field(default=None, repr=False)
    timed_out: bool = False
    minimize: str = field(default="clauses", repr=False)
    deficiency: int | None = field(default=None, repr=False)
    enforcer: bool = field(default=False, repr=False)

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        if (measure := Measure(self.minimize, self.deficiency, self.enforcer)) != CLAUSES:
            return measure.meaning(self.lower, self.upper)
        if self.lower == math.inf:
            return "no unsatisfiable formula exists"
        if self.upper == math.inf:
            return f"a smallest formula, if there is one, has at least {self.lower} clauses"
        return f"a smallest formula has {self.lower}{'' if self.is_exact else f' to {self.upper}'} clauses"


class MinimalBounds(Bounds):
    """The bounds under a restriction that is not hereditary. They hold for no other formulas."""

    def __str__(self) -> str:
        return f"among the minimally unsatisfiable formulas, {super().__str__()}"


def _bounds_type(family: Family) -> type[Bounds]:
    return Bounds if family.is_hereditary else MinimalBounds


def find_bounds(
    family: Family, seconds: float = DEFAULT_SECONDS, measure: Measure = CLAUSES, cores: int = 1
) -> Bounds:
    """The best bounds on the family's smallest size that so many seconds of work give."""
    family = measure.family_for(family)
    first = measure.first_size(family)
    bounds = _bounds_type(family)(
        first - 1 if measure.enforcer and not measure.counts_variables else first,
        math.inf,
        f"derived: fewer {measure.minimize} cannot exclude every assignment",
        "derived: no formula is known",
    )
    with Watch(str(family), seconds + _GRACE_SECONDS) as watch, suppress(Abandoned):
        for bounds in narrow(family, seconds, measure, cores):
            watch.show(str(_labelled(bounds, measure)))
    timed_out = not bounds.is_exact and watch.seconds_left <= _GRACE_SECONDS
    return replace(_labelled(bounds, measure), timed_out=timed_out)


def _labelled(bounds: Bounds, measure: Measure) -> Bounds:
    return replace(
        bounds, minimize=measure.minimize, deficiency=measure.deficiency, enforcer=measure.enforcer
    )


def narrow(family: Family, seconds: float, measure: Measure = CLAUSES, cores: int = 1) -> Iterator[Bounds]:
    """The bounds after each turn of work, until they meet, the time is up, or nothing is left to try.

    >>> str(list(narrow(Family.parse("3,5", "2"), 300))[-1])
    'a smallest formula has 5 clauses'
    """
    watch = Watch(seconds=seconds)
    store = Store(Path(os.devnull), CLIENT)
    bounds = _bounds(Ledger(store, [family]), family, measure)
    yield bounds
    if bounds.is_exact or not 2 <= family.k <= MAX_WIDTH:
        return
    if measure.picks_cells:
        config = Config((Search(family, MAX_CLAUSES, measure=measure),))
    else:
        config = Config((Search(family, MOST_SEARCHED_CLAUSES, construct=family.is_hereditary),))
    spent = defaultdict[object, float](float)

    def accounts(plan: SearchPlan) -> list[object]:
        """The keys under which the time of this search is counted.

        The time is shared equally between the family's own search, its constructions, and all axioms.
        """
        return [(plan.search.family == family, plan.kind), (plan.search.family, plan.kind)]

    while True:
        plan = CampaignPlan(config, store)
        bounds = _bounds(plan.ledger, family, measure)
        yield bounds
        searches = [search for search in plan.searches if search.levels]
        if bounds.is_exact or not searches or not watch():
            return
        search = min(searches, key=lambda each: [spent[key] for key in accounts(each)])
        began = time.monotonic()
        # Turns grow, as each sets its engine up anew.
        turn = max(FIRST_TURN_SECONDS, spent[accounts(search)[-1]] / 2)
        _take_turn(plan, search, watch.ending_in(min(watch.seconds_left, turn)), cores)
        for key in accounts(search):
            spent[key] += time.monotonic() - began


def _bounds(ledger: Ledger, family: Family, measure: Measure) -> Bounds:
    lower, upper = ledger.bounds(family, measure)
    return _bounds_type(family)(lower.value, upper.value, str(lower.reason), str(upper.reason), upper.witness)


def _take_turn(plan: CampaignPlan, search: SearchPlan, turn: Watch, cores: int) -> None:
    """Works through the search's open cases until one is not refuted, or the turn's time is up."""
    store = plan.store
    for case in search.cases:
        engine = engine_named(search.engine(case))
        tree = store[case].tree_for(engine)
        task = Task(
            case,
            engine.name,
            tuple(store[case].open_cubes(tree)),
            turn.seconds_left,
            axioms=search.axioms,
            tree=tree,
        )
        work = Work(new_job_name(), with_choice(plan, task), CLIENT, cores)
        with closing(EngineCache()) as engines:
            work.run(Options(), turn, engines)
        store.include([work.snapshot()])
        if not store[case].is_none or not turn():
            return
