"""The small searches that a plan adds by itself, to find formulas that upper bounds can be built from."""

import math

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.ledger.items import least_mu1_size
from smallunsat.theory import counting

AXIOM_CLAUSES = 8


def axiom_searches(search: Search) -> list[Search]:
    """Small stairway formulas to build on, for a family that MU(1) serves badly or not at all."""
    family = search.family
    if search.strategy != "auto" or family.stairway or family.total <= family.k:
        return []
    if search.measure.deficiency or not family.is_hereditary:
        return []
    if family.k < 4 and least_mu1_size(family) < math.inf:
        return []
    runs = [(1,) * length for length in range(1, min(family.frequent + 1, AXIOM_CLAUSES) + 1)]
    stairways = runs + [(family.k - 1, *run) for run in runs if len(run) < family.frequent]
    return [
        Search(family.with_stairway(each), AXIOM_CLAUSES, engine=search.engine, budget=search.budget)
        for each in stairways
        # The ledger builds and verifies a formula for each family, also if it has no case to search.
        if counting.fewest_clauses(family.with_stairway(each)) <= AXIOM_CLAUSES
    ]
