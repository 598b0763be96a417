"""What the open cases of a plan will cost, as far as a few seconds of probing can tell."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from smallunsat.campaign.estimate.probes import Forecast, forecast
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


def forecasts(plan: Plan, seconds: float) -> dict[Case, Forecast]:
    with Watch("Forecasting") as watch:
        return dict(probe(plan, seconds, watch.show))


def probe(
    plan: Plan,
    seconds: float,
    show: Callable[[str], None] = lambda _: None,
    is_known: Callable[[Case], bool] = lambda _: False,
) -> Iterator[tuple[Case, Forecast]]:
    """Cases get their turn in the order in which a run would reach them, until the time is up."""
    watch, waiting = Watch(seconds=seconds), sorted(forecastable(plan), key=is_known)
    for index, case in enumerate(waiting):
        if (left := watch.seconds_left) <= 0:
            return
        show(str(case))
        engine = plan.open_cases[case]
        cubes = plan.store[case].open_cubes(ENGINES[engine].tree)
        share = min(left, max(LEAST_SECONDS, left / (len(waiting) - index)))
        if result := forecast(case, engine, cubes, share):
            yield case, result


def forecastable(plan: Plan) -> list[Case]:
    """In turn. Constructions and certificates have no tree to probe, and an external engine hides its own."""
    ranked = (
        (rank, item.case)
        for search in plan.searches
        for rank, level in enumerate(search.levels)
        for item in level.items
        if (engine := ENGINES.get(plan.open_cases[item.case])) and not engine.is_external
    )
    return list(dict.fromkeys(case for _, case in sorted(ranked, key=lambda entry: entry[0])))


def forecast_words(known: Forecast | CaseForecast) -> str:
    """
    >>> forecast_words(Forecast(7200, 1800, 86400)), forecast_words(Forecast(0.2, 0.1, 0.3))
    ('2h (30m to 1d)', '<1s')
    """
    if known.high < 1:
        return "<1s"
    return "{} ({} to {})".format(*map(_long_duration, (known.cpu_seconds, known.low, known.high)))


def _long_duration(seconds: float) -> str:
    years = seconds / (365 * 86400)
    return f"{years:.3g} years" if years >= 2 else format_duration(seconds)
