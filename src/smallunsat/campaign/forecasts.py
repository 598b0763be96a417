"""What the open cases of a plan will cost, by their surveys or by a few seconds of probing."""

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.engines.registry import ENGINES, engine_for
from smallunsat.formula.case import FormulaCase
from smallunsat.orchestrator.forecast.probes import Forecast, probed
from smallunsat.orchestrator.forecast.time_left import stored_forecasts
from smallunsat.search.cubes import WHOLE, Cube
from smallunsat.search.engine import Choosing, Options
from smallunsat.support.units import long_duration
from smallunsat.support.watch import Watch

# With less, the probes of a large case end before they say anything. A small case does not use it up.
LEAST_SECONDS = 2.5


@dataclass(frozen=True)
class CaseForecast:
    """The CPU seconds that are left, and the range that they likely lie in."""

    case: str
    id: str
    cpu_seconds: float
    low: float
    high: float


def forecasts(plan: CampaignPlan, seconds: float) -> dict[FormulaCase, Forecast]:
    """The stored forecasts, and for the other open cases those that so many seconds of probing give."""
    known = stored_forecasts(plan)
    if seconds:
        with Watch("Forecasting") as watch:
            known |= dict(probe(plan, seconds, watch.show, known.__contains__))
    return known


def probe(
    plan: CampaignPlan,
    seconds: float,
    show: Callable[[str], None] = lambda _: None,
    is_known: Callable[[FormulaCase], bool] = lambda _: False,
) -> Iterator[tuple[FormulaCase, Forecast]]:
    """Forecasts the cases that have none, in the order in which a run reaches them, until the time is up."""
    watch = Watch(seconds=seconds)
    waiting = [case for case in forecastable(plan) if not is_known(case)]
    for index, case in enumerate(waiting):
        if (left := watch.seconds_left) <= 0:
            return
        show(str(case))
        engine = plan.open_cases[case]
        progress = plan.progress(case)
        tree = plan.tree(case)
        is_fixed = progress.choice_for(ENGINES[engine]) or progress.closed.get(tree)
        share = min(left, max(LEAST_SECONDS, left / (len(waiting) - index)))
        if result := forecast(case, engine, progress.open_cubes(tree), share, tree=tree if is_fixed else ""):
            yield case, result


def forecastable(plan: CampaignPlan) -> list[FormulaCase]:
    """The open cases whose engine samples its tree, in turn. Certificates are left to their jobs."""
    ranked = (
        (rank, item.case)
        for search in plan.searches
        for rank, level in enumerate(search.levels)
        for item in level.items
        if (engine := ENGINES.get(plan.open_cases[item.case])) and engine.can_sample
    )
    return list(dict.fromkeys(case for _, case in sorted(ranked, key=lambda entry: entry[0])))


def forecast_words(known: Forecast | CaseForecast) -> str:
    """A forecast and its range, as a user reads them.

    >>> forecast_words(Forecast(7200, 1800, 86400)), forecast_words(Forecast(0.2, 0.1, 0.3))
    ('2h (30m to 1d)', '<1s')
    """
    if known.high < 1:
        return "<1s"
    return "{} ({} to {})".format(*map(long_duration, (known.cpu_seconds, known.low, known.high)))


def forecast(
    case: FormulaCase,
    engine_name: str,
    cubes: Sequence[Cube] = (WHOLE,),
    seconds: float = 2.0,
    seed: int = 0,
    tree: str = "",
) -> Forecast | None:
    """Estimates the CPU time that the engine needs for these cubes of a case.

    It probes for at most about `seconds` of wall time. Returns None if that is too little to tell.

    Without a `tree`, a part of the time goes into choosing one for a whole case, as its search would.

    >>> from smallunsat.formula.family import Family
    >>> forecast(FormulaCase(Family.parse("3,4"), m=12, n=None), "lift", seconds=60).high < 1
    True
    """
    case.check()
    engine = engine_for(case, engine_name)
    chance = random.Random(seed)
    cubes = [cube for cube in cubes if not cube.is_empty]
    if not cubes or not case.variable_counts:
        return Forecast(0.0, 0.0, 0.0)
    if not engine.can_probe:
        return None
    cells = engine.parts_of(case)
    parts = []
    for cell in cells:
        with closing(engine(cell, Options(tree=tree))) as running:
            share = seconds / len(cells)
            watch = Watch(seconds=share)
            if cubes == [WHOLE] and not tree:
                list(running.choose(Choosing(engine.tree, share / 3), watch.ending_in(share / 2)))
            parts.append(probed(running, cubes, min(share, watch.seconds_left), chance, watch))
    known = [part.forecast for part in parts if part]
    if len(known) < len(parts):
        return None
    return Forecast(
        sum(each.cpu_seconds for each in known),
        sum(each.low for each in known),
        sum(each.high for each in known),
    )
