"""Estimates what a campaign's open cases will cost, from a random sample of their cubes.

A probe searches a cube for a moment, cuts what is left into pieces, and goes on in one random piece,
whose time then counts once for every piece. The mean over probes is unbiased (Knuth's estimator), but
its tail is heavy: with few probes it is more often too low than too high.
"""

import argparse
import random
import time
from contextlib import closing
from pathlib import Path
from statistics import mean, stdev

from smallunsat.campaign.config import load_config
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.store import Store
from smallunsat.engines import ENGINES
from smallunsat.engines.base import Engine, Listener, Options
from smallunsat.engines.cubes import Cube
from smallunsat.processes import cpu_seconds
from smallunsat.units import format_duration

PIECES = 4


def probe(engine: Engine, cubes: list[Cube], moment: float, chance: random.Random) -> float:
    total, weight = 0.0, 1
    while cubes:
        weight *= len(cubes)
        started, deadline = cpu_seconds(), time.monotonic() + moment
        listener = Listener(lambda _, deadline=deadline: time.monotonic() < deadline, lambda _: True)
        left = engine.search(chance.choice(cubes), listener)
        total += weight * (cpu_seconds() - started)
        cubes = [piece for cube in left for piece in cube.cut(PIECES)]
    return total


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", type=Path)
    parser.add_argument("--store", type=Path)
    parser.add_argument("--probes", type=int, default=200)
    parser.add_argument("--moment", type=float, default=0.1, help="seconds of search between cuts")
    arguments = parser.parse_args()
    config, chance = load_config([arguments.config]), random.Random(0)
    plan = Plan(config, Store.load(arguments.store or config.store))
    for case, name in plan.open_cases.items():
        cubes = plan.store[case].open_cubes(ENGINES[name].tree)
        with closing(ENGINES[name](case, Options(patience=arguments.moment, smsg=config.smsg))) as engine:
            samples = [probe(engine, cubes, arguments.moment, chance) for _ in range(arguments.probes)]
        error = stdev(samples) / len(samples) ** 0.5
        spent = format_duration(plan.store[case].cpu_seconds)
        print(f"{case}: {spent} spent, {format_duration(mean(samples))} ± {format_duration(error)} left")
