"""The time that a run says it has left."""

import pytest
from helpers import attempt, case_of, store_with

from smallunsat.campaign.estimate import forecasts
from smallunsat.campaign.estimate.outlook import FIRST_PROBE, Outlook
from smallunsat.campaign.estimate.probes import Forecast
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.status import status_of
from smallunsat.engines.cubes import Cube
from smallunsat.report.summary import status_text
from smallunsat.support.errors import EngineError

CELL = {"family": "3,4", "min_clauses": 15, "max_clauses": 15, "variables": 12}
CASE = case_of("3,4", 15, 12)
HOUR = 3600


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def probed(monkeypatch):
    """The cases that were forecast. Each is said to need another hour."""
    cases = []

    def forecast(case, *_):
        cases.append(case)
        return Forecast(HOUR, HOUR / 2, HOUR * 2)

    monkeypatch.setattr(forecasts, "forecast", forecast)
    return cases


def plan_of(folder, *attempts, budget="10h", searches=(CELL,)):
    config = folder.configure(*searches, limits={"budget": budget})
    return Plan(config, store_with(config.store, *attempts))


def test_the_time_is_unknown_until_a_forecast_is_due(folder, probed):
    clock, plan = Clock(), plan_of(folder)
    outlook = Outlook(clock)
    assert (outlook.words(plan, 2), probed) == ("time left unknown", [])
    clock.now = FIRST_PROBE
    assert (outlook.words(plan, 2), probed) == ("roughly 30m left", [CASE])


def test_it_counts_down_between_saves_and_goes_by_what_is_saved(folder, probed):
    clock, plan = Clock(), plan_of(folder)
    outlook = Outlook(clock)
    clock.now = FIRST_PROBE
    assert outlook.words(plan, 60) == "roughly 1m left"
    clock.now += 10
    assert outlook.words(plan, 60) == "roughly 50s left"
    assert outlook.words(plan_of(folder, attempt(CASE, [], cpu_seconds=HOUR / 2)), 60) == "roughly 30s left"
    assert probed == [CASE]


def test_a_budget_that_ends_sooner_than_the_forecast_decides(folder, probed):
    clock = Clock()
    outlook = Outlook(clock)
    clock.now = FIRST_PROBE
    assert outlook.words(plan_of(folder, budget="5m"), 1) == "roughly 5m left"


def test_a_family_without_an_estimate_makes_it_a_lower_limit(folder, probed):
    clock = Clock()
    outlook = Outlook(clock)
    clock.now = FIRST_PROBE
    hidden = CELL | {"family": "3,2,2", "engine": "smsg"}
    assert outlook.words(plan_of(folder, searches=[CELL, hidden]), 1) == "over 1h left"


def test_a_day_of_running_is_probed_seldom(folder, probed):
    clock, plan = Clock(), plan_of(folder)
    outlook = Outlook(clock)
    for clock.now in range(0, 24 * HOUR, 10):
        outlook.words(plan, 1)
    assert 24 < len(probed) < 60


def test_a_forecast_that_fails_does_not_end_the_run(folder, monkeypatch):
    def forecast(*_):
        raise EngineError("the cube does not fit")

    monkeypatch.setattr(forecasts, "forecast", forecast)
    clock = Clock()
    outlook = Outlook(clock)
    clock.now = FIRST_PROBE
    assert outlook.words(plan_of(folder), 1) == "time left unknown"


def test_only_the_embedded_engines_are_forecast(folder):
    for engine, cases in (("lift", [CASE]), ("sms", [CASE]), ("smsg", [])):
        assert forecasts.forecastable(plan_of(folder, searches=[CELL | {"engine": engine}])) == cases


def test_status_calls_an_estimate_without_probes_a_guess(folder, probed):
    plan = plan_of(folder, attempt(CASE, [Cube.from_json(["", "1/2"])], cpu_seconds=60))
    guessed, forecast = (status_text(status_of(plan, forecast_seconds=seconds)) for seconds in (0, 1))
    assert "1m (guess)" in guessed and "too low" in guessed
    assert "1h\n" in forecast and "guess" not in forecast
