"""What a case will cost, and where in its search tree, from random probes (docs/lift.md).

A probe searches a few random parts of the tree, and lets each stand for those that it has passed over. The
result is a list of marks: positions, each with the seconds that it stands for. As cubes get closed, the marks
that are still open tell the time that is left.
"""

import math
import random
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from smallunsat.search.cubes import Cube, Position
from smallunsat.search.driver import Driver
from smallunsat.search.engine import Engine, Mark

# The time is meant to suffice for so many estimates at full effort.
ROUNDS = 6
# A probe of `sms` searches so long before it cuts what is left into so many pieces.
MOMENT = 0.005
PIECES = 4
WIDEST_PROBE = 256
# So many are begun even if their time is up.
FEWEST_PROBES = 2
MOST_MARKS = 100
# A sample reads the clock at each node, and misses twins that the search skips (docs/performance.md).
SAMPLE_EXCESS = 1.8
# A few probes mostly miss the largest subtrees.
PROBE_SHORTFALL = 2


@dataclass(frozen=True)
class Forecast:
    """CPU seconds on this machine to search the cubes to their end, and a range that they likely lie in.

    A search that finds a formula stops sooner.
    """

    cpu_seconds: float
    low: float
    high: float


@dataclass(frozen=True)
class Probed:
    """The result of probing: where in the tree the time goes.

    The marks add up to the forecast, which may be too high by the factor `down` and too low by `up`.
    """

    marks: list[Mark]
    down: float
    up: float

    @property
    def forecast(self) -> Forecast:
        seconds = _total(self.marks)
        return Forecast(seconds, seconds / self.down, seconds * self.up)


def probed(
    engine: Engine,
    cubes: list[Cube],
    seconds: float,
    chance: random.Random,
    watch: Callable[[], bool],
    worth: float = math.inf,
) -> Probed | None:
    """Probes for `seconds` of CPU time, and on until it can tell. `watch` may stop it before either.

    Samples end sooner once they have taken the share `worth` of the time that they forecast.
    """
    if engine.can_sample:
        return _by_samples(engine, cubes, seconds, chance, watch, worth)
    return _by_probes(engine, cubes, seconds, chance, watch)


def _by_samples(
    engine: Engine,
    cubes: list[Cube],
    seconds: float,
    chance: random.Random,
    watch: Callable[[], bool],
    worth: float,
) -> Probed | None:
    """Doubles the effort until a sample takes its share of the time, or is the whole tree."""
    effort = 1.0
    began = 0.0
    allowed = math.inf
    samples: list[list[Mark]] = []
    efforts: list[float] = []

    def in_time() -> bool:
        return watch() and time.process_time() - began < allowed

    while in_time():
        started = time.process_time()
        if (marks := engine.marks(cubes, effort, chance.getrandbits(64), in_time)) is None:
            break
        taken = time.process_time() - started
        if effort >= 64 and _total(marks) <= 1.5 * taken:
            return _pooled([marks], [effort], 1.5, 1.5)
        # The first sample sets the engine up, so its time says nothing and does not count.
        if not samples:
            began = time.process_time()
            taken = 0
        samples.append([(position, cost / SAMPLE_EXCESS) for position, cost in marks])
        efforts.append(effort)
        mean = fmean(map(_total, samples), efforts) or 1
        allowed = min(seconds, max(seconds / ROUNDS, worth * mean))
        if taken < allowed / ROUNDS / 2:
            effort *= 2
    if not samples:
        return None
    # Little effort mostly falls short, and the estimates then agree more than they should.
    return _pooled(samples, efforts, 1.5, 1.5 + 30 / sum(efforts))


def _by_probes(
    engine: Engine, cubes: list[Cube], seconds: float, chance: random.Random, watch: Callable[[], bool]
) -> Probed | None:
    """Each probe is as wide as the time allows. Their tail is heavy, so the range is wide."""
    deadline = time.process_time() + seconds
    # A case that is done in a quarter of the time needs no probes, and the others are set up by then.
    left, first = _search_for(engine, cubes, seconds / 4, watch)
    if not left:
        return _pooled([[first]], [1], 1.5, 1.5)
    samples: list[list[Mark]] = []
    widths: list[int] = []
    width = 1
    began = time.process_time()
    # The deadline ends no probe: those that find much work take longest, and must not be the ones dropped.
    while width and (marks := _probe(engine, left, width, watch, chance)) is not None:
        samples.append([first, *((position, cost * PROBE_SHORTFALL) for position, cost in marks)])
        widths.append(width)
        now = time.process_time()
        width = _next_width(widths, now - began, deadline - now)
    return _pooled(samples, widths, 9, 10 + 30 / sum(widths)) if samples else None


def _next_width(widths: list[int], taken: float, left: float) -> int:
    """What fits into two thirds of the seconds left, at the pace of the probes so far. 0 ends the probing."""
    affordable = int(sum(widths) * left / max(taken, MOMENT) * 2 / 3)
    least = 2 if len(widths) < FEWEST_PROBES else 0
    return min(max(affordable, least), 4 * widths[-1], WIDEST_PROBE)


def _search_for(
    engine: Engine, cubes: list[Cube], seconds: float, watch: Callable[[], bool]
) -> tuple[list[Cube], Mark]:
    """Searches for a moment. Returns what is left, and a mark with the time that it took.

    The way down to the first cube is not part of `seconds`.
    """
    driver = Driver(cubes)
    started = time.process_time()
    deadline = math.inf

    def in_time() -> bool:
        nonlocal deadline
        deadline = min(deadline, time.process_time() + seconds)
        return watch() and time.process_time() < deadline

    driver.run(engine, in_time, lambda _: in_time())
    return driver.open, (cubes[0].start, time.process_time() - started)


def _probe(
    engine: Engine, cubes: list[Cube], width: int, watch: Callable[[], bool], chance: random.Random
) -> list[Mark] | None:
    """Goes down the tree in `width` of the open pieces at a time, whose time counts for the others too.

    Most pieces close at once. They are tried before the choice, or a probe would soon end in one of them.
    """
    marks = []
    weight = 1.0
    while cubes:
        step = max(1, len(cubes) / width)
        offset = chance.random()
        chosen = [cubes[int((index + offset) * step)] for index in range(min(width, len(cubes)))]
        weight = weight * step
        cubes = []
        for piece in (piece for cube in chosen for piece in engine.split(cube, PIECES)):
            if not watch():
                return None
            left, (position, seconds) = _search_for(engine, [piece], MOMENT, watch)
            marks.append((position, weight * seconds))
            cubes += left
    return marks


def _pooled(samples: list[list[Mark]], weights: Sequence[float], down: float, up: float) -> Probed:
    """The mean, with a range of at least these factors that widens by two standard errors."""
    estimates = list(map(_total, samples))
    whole = sum(weights)
    mean = fmean(estimates, weights)
    variance = fmean([(estimate - mean) ** 2 for estimate in estimates], weights)
    error = (variance * max(weights) / whole) ** 0.5
    widening = 1 + 2 * error / mean if mean else 1
    marks = [
        (position, seconds * weight / whole)
        for sample, weight in zip(samples, weights, strict=True)
        for position, seconds in sample
    ]
    return Probed(_thinned(marks), down * widening, up * widening)


def _thinned(marks: list[Mark]) -> list[Mark]:
    """Fewer marks for the same time. They are picked at equal steps, so that any stretch keeps its share."""
    step = _total(marks) / MOST_MARKS
    passed = 0.0
    if not step:
        return []
    picks: Counter[Position] = Counter()
    for position, seconds in sorted(marks, key=lambda mark: mark[0].key):
        picks[position] += round((passed + seconds) / step) - round(passed / step)
        passed += seconds
    return [(position, count * step) for position, count in picks.items() if count]


def _total(marks: list[Mark]) -> float:
    return sum(seconds for _, seconds in marks)
