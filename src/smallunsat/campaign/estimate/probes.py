"""What a case will cost, from random probes of its search tree (docs/lift.md)."""

import random
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from statistics import fmean

from smallunsat.engines import engine_for
from smallunsat.engines.base import Engine, Options
from smallunsat.engines.cubes import WHOLE, Cube
from smallunsat.engines.driver import Driver
from smallunsat.formula.case import Case
from smallunsat.support.watch import Watch

# The time is meant to suffice for so many estimates at full effort.
ROUNDS = 6
# A probe of `sms` searches so long before it cuts what is left into so many pieces.
MOMENT, PIECES = 0.03, 12
FEWEST_PROBES = 3


@dataclass(frozen=True)
class Forecast:
    """CPU seconds on this machine to search the cubes to their end, and a range that they likely lie in.

    A search that finds a formula stops sooner.
    """

    cpu_seconds: float
    low: float
    high: float


def forecast(
    case: Case, engine_name: str, cubes: Sequence[Cube] = (WHOLE,), seconds: float = 2.0, seed: int = 0
) -> Forecast | None:
    """Probes for at most about `seconds` of wall time. Returns None if that is too little to tell.

    >>> from smallunsat.formula.family import Family
    >>> forecast(Case(Family.parse("3,4"), m=12, n=None), "lift", seconds=60).high < 1
    True
    """
    case.check()
    engine, chance = engine_for(case, engine_name), random.Random(seed)
    cubes = [cube for cube in cubes if not cube.is_empty]
    if not cubes or not case.variable_counts:
        return Forecast(0.0, 0.0, 0.0)
    if engine.is_external:
        return None
    cells, parts = engine.parts_of(case), []
    for cell in cells:
        with closing(engine(cell, Options())) as running:
            method = _by_samples if engine.can_sample else _by_probes
            parts.append(method(running, cubes, seconds / len(cells), chance))
    known = [part for part in parts if part]
    if len(known) < len(parts):
        return None
    return Forecast(
        *(sum(each) for each in zip(*((p.cpu_seconds, p.low, p.high) for p in known), strict=True))
    )


def _by_samples(engine: Engine, cubes: list[Cube], seconds: float, chance: random.Random) -> Forecast | None:
    """Doubles the effort until a sample takes its share of the time, or is the whole tree."""
    in_time, effort = Watch(seconds=seconds), 1.0
    estimates: list[float] = []
    efforts: list[float] = []
    while in_time():
        started, started_cpu = time.monotonic(), time.process_time()
        if (estimate := engine.sample(cubes, effort, chance.getrandbits(64), in_time)) is None:
            break
        if effort >= 64 and estimate <= 1.5 * (time.process_time() - started_cpu):
            return _spread([estimate], [effort], 1.5, 1.5)
        estimates.append(estimate)
        efforts.append(effort)
        if time.monotonic() - started < seconds / ROUNDS / 2:
            effort *= 2
    if not estimates:
        return None
    # Little effort mostly falls short, and the estimates then agree more than they should.
    return _spread(estimates, efforts, 1.5, 1.5 + 30 / sum(efforts))


def _by_probes(engine: Engine, cubes: list[Cube], seconds: float, chance: random.Random) -> Forecast | None:
    """Knuth's estimator. Its tail is heavy, so the range reaches far up."""
    in_time = Watch(seconds=seconds)
    estimates: list[float] = []
    started = time.process_time()
    # A case that is done in a quarter of the time needs no probes, and the others are set up by then.
    left = _search_for(engine, cubes, seconds / 4)
    spent = time.process_time() - started
    if not left:
        return _spread([spent], [1], 1.5, 1.5)
    while (estimate := _probe(engine, left, in_time, chance)) is not None:
        estimates.append(spent + estimate)
    return _spread(estimates, [1] * len(estimates), 3, 30) if len(estimates) >= FEWEST_PROBES else None


def _search_for(engine: Engine, cubes: list[Cube], seconds: float) -> list[Cube]:
    driver, watch = Driver(cubes), Watch(seconds=seconds)
    driver.run(engine, watch, lambda _: watch())
    return driver.open


def _probe(
    engine: Engine, cubes: list[Cube], in_time: Callable[[], bool], chance: random.Random
) -> float | None:
    """Goes on in one random piece at a time, whose time counts once for every piece."""
    total, weight = 0.0, 1
    while cubes:
        if not in_time():
            return None
        weight *= len(cubes)
        started = time.process_time()
        left = _search_for(engine, [chance.choice(cubes)], MOMENT)
        total += weight * (time.process_time() - started)
        cubes = [piece for cube in left for piece in engine.split(cube, PIECES)]
    return total


def _spread(estimates: list[float], weights: Sequence[float], down: float, up: float) -> Forecast:
    """The mean, with a range of at least these factors that widens by two standard errors."""
    mean = fmean(estimates, weights)
    variance = fmean([(estimate - mean) ** 2 for estimate in estimates], weights)
    error = (variance * max(weights) / sum(weights)) ** 0.5
    widening = 1 + 2 * error / mean if mean else 1
    return Forecast(mean, mean / down / widening, mean * up * widening)
