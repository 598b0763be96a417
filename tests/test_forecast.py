"""Forecasts. Their accuracy is a matter of time, so benchmarks/forecasts.py shows it."""

import pytest
from helpers import case_of

from smallunsat.campaign.estimate.probes import Forecast, forecast
from smallunsat.engines import engine_for
from smallunsat.engines.base import Listener, Options
from smallunsat.engines.cubes import END, WHOLE, Cube, Position
from smallunsat.engines.lift import LiftEngine
from smallunsat.formula.partial import Partial
from smallunsat.support.errors import EngineError


def estimate(case, cubes=(WHOLE,)):
    return LiftEngine(case, Options()).sample(cubes, 16, 0, lambda: True)


def test_a_sample_sees_the_size_of_a_tree_that_it_does_not_walk():
    # The trees differ many thousandfold, which leaves room for any noise in the clock.
    small, large = (estimate(case_of("3,2,2", m, None, "1")) for m in (12, 19))
    assert large > 10 * small > 0


def test_only_the_open_cubes_count():
    case = case_of("3,2,2", 19, None, "1")
    listener = Listener(lambda position: not position.key, lambda _: True)
    (left,) = LiftEngine(case, Options(find_all=True)).search(WHOLE, listener)
    assert estimate(case, [left]) > estimate(case, [Cube(WHOLE.start, left.start)])
    assert forecast(case, "lift", []) == Forecast(0, 0, 0)


@pytest.mark.parametrize("engine", ["lift", "sms"])
def test_a_small_case_is_forecast_within_its_range(engine):
    told = forecast(case_of("3,4", 8, None), engine, seconds=100)
    assert 0 < told.low < told.cpu_seconds < told.high


@pytest.mark.parametrize("engine", ["lift", "sms", "smsg"])
def test_too_little_time_gives_no_forecast(engine):
    assert forecast(case_of("3,7", 40, 24), engine, seconds=0.05) is None


def test_a_cube_of_another_tree_is_an_error():
    with pytest.raises(EngineError, match="does not fit"):
        forecast(case_of("3,4", 9, 7), "lift", [Cube(Position("1/999.1/999"), END)], seconds=100)


def test_auto_is_lift_unless_most_is_hard_coded():
    def chosen(rows):
        partial = Partial.of([[x, x + 1, x + 2] for x in range(1, rows + 1)])
        return engine_for(case_of("3,4", 12, 10, partial=partial)).name

    assert [chosen(rows) for rows in (0, 6, 7)] == ["lift", "lift", "sms"]
    assert engine_for(case_of("4,3,3", 8, None, "2,2,1")).name == "lift"
