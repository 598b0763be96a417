"""Forecasts, in counted work. benchmarks/forecasts.py shows how well that tells the time."""

import math
import random
import time
from itertools import count

import pytest
from clocks import TICK
from helpers import case_of

from smallunsat.campaign.forecasts import forecast
from smallunsat.engines.base import FormulaEngine
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.registry import ENGINES, engine_for
from smallunsat.formula.partial import Partial
from smallunsat.orchestrator.forecast.probes import Forecast, probed
from smallunsat.search.cubes import END, WHOLE, Cube, Position
from smallunsat.search.engine import Listener, Options
from smallunsat.support.errors import EngineError

CASE = case_of("4,8", 18, 9)


def estimate(engine, cubes=(WHOLE,), effort=math.inf, seed=0):
    """With no bound on its effort a sample is the whole tree, so its steps are exact."""
    return engine.estimate(cubes, effort, seed, lambda: True)


@pytest.fixture(scope="module")
def lift():
    return LiftEngine(CASE, Options())


@pytest.fixture(scope="module")
def all_steps(lift):
    _, steps, taken = estimate(lift)
    assert steps == taken
    return steps


def test_samples_add_up_to_the_size_of_the_tree(lift, all_steps):
    def first_sample(seed):
        estimate(lift, [])  # other cubes, so it forgets the earlier samples
        return estimate(lift, effort=16, seed=seed)

    samples = list(map(first_sample, range(20)))
    # They skip nodes, so they miss twins.
    assert 1 < sum(steps for _, steps, _ in samples) / 20 / all_steps < 1.5
    assert all(taken < all_steps / 5 for *_, taken in samples)


def test_later_samples_learn_the_strata_and_take_fewer_steps(lift, all_steps):
    estimate(lift, [])
    first, *later = (estimate(lift, effort=16, seed=seed) for seed in range(21))
    assert sum(taken for *_, taken in later) / 20 < first[2]
    assert 1 < sum(steps for _, steps, _ in later) / 20 / all_steps < 1.5


def test_samples_do_not_miss_the_few_small_formulas_that_have_most_of_the_work():
    engine = LiftEngine(case_of("3,1,3", 21, None), Options(tree="lift-3:40,104,51,152"))
    estimates = [estimate(engine, effort=16, seed=seed)[1] for seed in range(10)]
    assert max(estimates) < 4 * min(estimates)


def test_a_sample_sees_the_size_of_a_tree_that_it_does_not_walk():
    small, large = (LiftEngine(case_of("3,2,2", m, None, "1"), Options()) for m in (14, 19))
    marks, steps, taken = estimate(large, effort=16)
    assert steps > 1000 * estimate(small, effort=16)[1] > 0
    assert steps > 1000 * taken
    # No machine takes a step in under a nanosecond, and load only adds to the time.
    assert sum(seconds for _, seconds in marks) > steps * 1e-9


def test_the_marks_of_a_sample_are_few_and_lie_in_its_cube(lift):
    (left,) = lift.search(WHOLE, Listener(lambda position: not position.key, lambda _: True))
    cube = max(left.cut(8), key=lambda cube: estimate(lift, [cube], effort=8)[1])
    keys = [position.key for position, _ in lift.marks([cube], 64, 0, lambda: True)]
    assert 0 < len(keys) <= 256
    # A node is left after its children, and then has a position before theirs.
    assert all(key < cube.end.key and key >= cube.start.key[: len(key)] for key in keys)


def test_only_the_open_cubes_count(lift, all_steps):
    (left,) = lift.search(WHOLE, Listener(lambda position: not position.key, lambda _: True))
    assert 0 < estimate(lift, [Cube(WHOLE.start, left.start)])[1] < all_steps / 100
    # Cubes that meet share the nodes above that place.
    assert all_steps * 0.99 < estimate(lift, left.cut(40))[1] < all_steps * 1.2
    assert forecast(CASE, "lift", []) == Forecast(0, 0, 0)


@pytest.mark.parametrize("share", [0.5, 100], ids=["in part", "whole"])
def test_the_range_of_lift_holds_the_time_of_the_search(clock, monkeypatch, all_steps, share):
    def in_counted_time(engine, cubes, effort, seed, watch):
        _, steps, taken = real(engine, cubes, effort, seed, lambda: True)
        clock.now += taken / all_steps
        return [((), steps / all_steps)], steps, taken

    # The whole search takes a second of this clock.
    real = LiftEngine.estimate
    monkeypatch.setattr(LiftEngine, "estimate", in_counted_time)
    told = forecast(CASE, "lift", seconds=share, tree=LiftEngine.tree)
    assert 0.2 < told.low < 1 < told.high < 8
    assert clock.now < min(1.5 * share, 5)


def test_sms_forecasts_a_small_case_by_searching_all_its_cells(clock, monkeypatch):
    def in_counted_time(engine, cube, listener):
        clock.now += engine.case.n * TICK
        return real(engine, cube, listener)

    case, real = case_of("3,4", 8, None), ENGINES["sms"].search
    monkeypatch.setattr(ENGINES["sms"], "search", in_counted_time)
    told = forecast(case, "sms", seconds=100)
    assert told.cpu_seconds == clock.now == (6 + 7) * TICK
    assert (told.low, told.high) == pytest.approx((clock.now / 1.5, clock.now * 1.5))


class Sparse(FormulaEngine):
    """Like the tree of sms: few children of a node hold any work. Only a leaf takes time, a second."""

    ARITY, DEPTH, LIVE = 30, 7, (0, 11, 12)

    def __init__(self, clock):
        self.clock = clock

    def leaves(self, cube, path=()):
        for below in ((*path, child) for child in self.LIVE):
            position = Position.of((child, self.ARITY) for child in below)
            if position.key >= cube.end.key or below < cube.start.key[: len(below)]:
                continue
            yield from self.leaves(cube, below) if len(below) < self.DEPTH else [position]

    def search(self, cube, listener):
        for leaf in self.leaves(cube):
            if not listener.progress(leaf):
                return [Cube(leaf, cube.end)]
            self.clock.now += 1
        return []

    def probed(self, seed, watch):
        cube = Cube(Position.of([(0, self.ARITY)] * self.DEPTH), END)
        return probed(self, [cube], 40, random.Random(seed), watch)


def test_probes_find_the_work_in_a_tree_of_mostly_empty_pieces(clock):
    whole = len(Sparse.LIVE) ** Sparse.DEPTH
    told = [Sparse(clock).probed(seed, lambda: True).forecast for seed in range(20)]
    assert clock.now / 20 < whole / 20
    assert all(each.low < whole < each.high for each in told)
    assert all(whole / 4 < each.cpu_seconds < whole * 10 for each in told)


def test_a_tiny_rest_can_be_probed_any_number_of_times(clock):
    start, end = (Position.of([*[(0, Sparse.ARITY)] * (Sparse.DEPTH - 1), (x, Sparse.ARITY)]) for x in (0, 1))
    assert probed(Sparse(clock), [Cube(start, end)] * 1001, 4000, random.Random(0), lambda: True)


@pytest.mark.parametrize(("seconds", "is_told"), [(25, False), (35, True)])
def test_one_whole_probe_gives_a_forecast_and_a_part_of_one_none(clock, seconds, is_told):
    assert bool(Sparse(clock).probed(0, lambda: clock.now < seconds)) == is_told


@pytest.mark.parametrize("engine", ["lift", "sms", "smsg"])
def test_too_little_time_gives_no_forecast(engine, monkeypatch):
    looks = count()
    monkeypatch.setattr(time, "monotonic", lambda: next(looks))
    assert forecast(case_of("3,7", 40, 24), engine, seconds=3) is None
    assert next(looks) < 15


def test_a_cube_of_another_tree_is_an_error():
    with pytest.raises(EngineError, match="does not fit"):
        forecast(case_of("3,4", 9, 7), "lift", [Cube(Position("1/999.1/999"), END)], seconds=100)


def test_auto_is_lift_unless_most_is_hard_coded():
    def chosen(rows):
        partial = Partial.of([[x, x + 1, x + 2] for x in range(1, rows + 1)])
        return engine_for(case_of("3,4", 12, 10, partial=partial)).name

    assert [chosen(rows) for rows in (0, 6, 7)] == ["lift", "lift", "sms"]
    assert engine_for(case_of("4,3,3", 8, None, "2,2,1")).name == "lift"
