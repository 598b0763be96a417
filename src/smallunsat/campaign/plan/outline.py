"""The open work by name, for a dry run and for the picture of the DAG."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan.plan import CampaignPlan

MOST_NAMES = 1000


def outline(plan: CampaignPlan) -> list[str]:
    """A name for each open case. The sub-cases of a case share one, and in a huge plan more cases do."""
    groupings: tuple[Callable[[Item], str], ...] = (
        lambda item: (item.parent() if item.is_finer else item).name,
        lambda item: replace(item, profile="").name,
        lambda item: str(item.family),
    )
    for name_of in groupings:
        counts = Counter((name_of(item), plan.open_cases[item.case]) for item in plan.open_items)
        if len(counts) <= MOST_NAMES:
            break
    problems = plan.problems.due_cases
    for case in problems:
        # A marker's name is that of a file, and a grid's values may hold anything.
        own_name = re.sub(r"[^\w =,.+-]", "_", str(case))[:150]
        counts[own_name if len(problems) <= MOST_NAMES else case.problem, plan.open_cases[case]] += 1
    return [
        f"{name}{f', {count} cases' if count > 1 else ''}, by {engine}"
        for (name, engine), count in counts.items()
    ]
