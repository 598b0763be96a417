"""What the open cases of a plan will cost, by their surveys or by a few seconds of probing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from smallunsat.campaign.estimate.probes import Forecast, forecast
from smallunsat.campaign.estimate.shares import is_trusted, time_left
from smallunsat.campaign.plan import Plan
from smallunsat.engines import ENGINES
from smallunsat.formula.case import Case
from smallunsat.support.units import format_duration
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


def stored_forecasts(plan: Plan) -> dict[Case, Forecast]:
    """Those that jobs have made, and that can be trusted."""
    trusted = {}
    for case in plan.open_cases:
        progress = plan.progress(case)
        tree = plan.tree(case)
        if (left := time_left(progress, tree)) and is_trusted(progress, tree, left):
            trusted[case] = left
    return trusted


def forecasts(plan: Plan, seconds: float) -> dict[Case, Forecast]:
    """Those in the store, and for the other cases those that so many seconds of probing give."""
    known = stored_forecasts(plan)
    if seconds:
        with Watch("Forecasting") as watch:
            known |= dict(probe(plan, seconds, watch.show, known.__contains__))
    return known


def probe(
    plan: Plan,
    seconds: float,
    show: Callable[[str], None] = lambda _: None,
    is_known: Callable[[Case], bool] = lambda _: False,
) -> Iterator[tuple[Case, Forecast]]:
    """The unknown cases get their turn in the order in which a run would reach them, until the time is up."""
    watch, waiting = Watch(seconds=seconds), [case for case in forecastable(plan) if not is_known(case)]
    for index, case in enumerate(waiting):
        if (left := watch.seconds_left) <= 0:
            return
        show(str(case))
        engine = plan.open_cases[case]
        progress, tree = plan.progress(case), plan.tree(case)
        is_fixed = progress.choice_for(ENGINES[engine]) or progress.closed.get(tree)
        share = min(left, max(LEAST_SECONDS, left / (len(waiting) - index)))
        if result := forecast(case, engine, progress.open_cubes(tree), share, tree=tree if is_fixed else ""):
            yield case, result


def forecastable(plan: Plan) -> list[Case]:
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
    """
    >>> forecast_words(Forecast(7200, 1800, 86400)), forecast_words(Forecast(0.2, 0.1, 0.3))
    ('2h (30m to 1d)', '<1s')
    """
    if known.high < 1:
        return "<1s"
    return "{} ({} to {})".format(*map(long_duration, (known.cpu_seconds, known.low, known.high)))


def long_duration(seconds: float) -> str:
    years = seconds / (365 * 86400)
    if years >= 1000:
        return f"{float(f'{years:.2g}'):,.0f} years" if years < 1e9 else f"{years:.0e} years"
    return f"{years:.3g} years" if years >= 2 else format_duration(seconds)
