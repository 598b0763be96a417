"""The prices that a campaign chooses for each open search of the frontier, beside those of a separate search.

That search shares only the sampler with the campaign's. It is an evolution strategy, from prices that are in
proportion to the shares, with a final round among its best. Both results are then forecast afresh.
"""

import argparse
import math
import random
import sys
import time
from pathlib import Path

from common import CHECKOUT, show

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.forecasts import forecastable
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.engines.lift.compiled import Limits, compiled_tree, ends_of
from smallunsat.engines.lift.prices import Prices, prices_in
from smallunsat.formula.case import FormulaCase
from smallunsat.search.cubes import WHOLE
from smallunsat.store.store import Store

BROOD, PARENTS, FINALISTS = 12, 3, 6


def steps(case: FormulaCase, prices: Prices, seconds: float, chance: random.Random) -> float:
    """The mean of samples whose effort doubles while there is time."""
    tree, end = compiled_tree(case, prices, Limits()), time.process_time() + seconds
    effort, efforts, total = 2.0, 0.0, 0.0
    while not efforts or time.process_time() < end:
        began, order = time.process_time(), (effort, chance.getrandbits(32), False, math.inf, math.inf)
        if not (
            sample := tree.sample(
                [ends_of(WHOLE)], order, lambda _: time.process_time() < end + 2, 0.05, None
            )
        ):
            break
        efforts, total = efforts + effort, total + effort * sample[1]
        effort *= 1 + (time.process_time() - began < seconds / 6)
    return total / efforts if efforts else math.inf


def varied(prices: Prices, spread: float, chance: random.Random) -> Prices:
    values = [
        max(1, round(value * chance.lognormvariate(0, spread) ** (chance.random() < 0.6))) for value in prices
    ]
    half = len(prices) // 2
    return (*sorted(values[:half]), *sorted(values[half:]))


def search_apart(case: FormulaCase, seconds: float, chance: random.Random) -> Prices:
    widths, end = range(case.family.k - 1), time.process_time() + 0.75 * seconds
    parents, met = [(*(100 << holes for holes in widths), *(105 + 35 * holes for holes in widths))], {}
    while (left := end - time.process_time()) > 0:
        spread = 0.05 + 0.2 * left / seconds
        brood = {*parents, *(varied(chance.choice(parents), spread, chance) for _ in range(BROOD))}
        met |= (results := {each: steps(case, each, seconds / 600, chance) for each in brood})
        parents = sorted(results, key=results.__getitem__)[:PARENTS]
    finalists = {*parents, *sorted(met, key=met.__getitem__)[: FINALISTS - PARENTS]}
    return min(finalists, key=lambda each: steps(case, each, seconds / 4 / len(finalists), chance))


def compare(plan: CampaignPlan, case: FormulaCase, seconds: float) -> list[object]:
    chance, ours = random.Random(case.id), prices_in(plan.tree(case), case.family)
    assert ours
    theirs = search_apart(case, seconds, chance)
    chosen, apart = (steps(case, prices, seconds / 15, chance) for prices in (ours, theirs))
    row: list[object] = [case, ours, f"{chosen:.2g}", theirs, f"{apart:.2g}", f"{chosen / apart:.2f}"]
    print(*row, file=sys.stderr, flush=True)
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=300, help="for each separate search")
    parser.add_argument("--store", type=Path, default=CHECKOUT / "examples/frontier-store")
    arguments = parser.parse_args()
    frontier = CampaignPlan(
        load_config([CHECKOUT / "config/frontier.yaml"]), Store.load(arguments.store, CLIENT)
    )
    rows = [compare(frontier, case, arguments.seconds) for case in forecastable(frontier)]
    show("Prices", ["case", "chosen", "its steps", "separate search", "its steps", "ratio"], rows)
