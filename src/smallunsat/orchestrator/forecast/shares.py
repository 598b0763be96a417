"""How far a case is, by the surveys that jobs have left in the store. Nothing here probes.

The time left is that of a survey's marks that are still open. It is scaled by how long the closed ones really
took, and averaged over the surveys.
"""

import math
from collections.abc import Sequence
from statistics import fmean

from smallunsat.orchestrator.forecast.probes import MOST_MARKS, Forecast
from smallunsat.search.cubes import Cube, merged
from smallunsat.store.progress import Progress
from smallunsat.store.records import Survey
from smallunsat.store.trees import Tree

# A survey's own scale weighs as much as the measured time of this share of its marks.
TRUST = 0.1
# An open case never counts as further than this.
MOST_SHARE = 0.999
# A forecast is not trusted if its range spans more than this factor, or moves the share by more than this.
WIDEST_RANGE = 100
WIDEST_SPREAD = 0.5


def time_left(progress: Progress, tree: str) -> Forecast | None:
    """The CPU time that the open cubes of this tree still need. None if no job has surveyed them.

    It is for hosts like those that the case has run on. It is good enough to share out work by, but a user
    is shown only one that `is_trusted`.
    """
    if tree not in progress.forecasts:
        progress.forecasts[tree] = _time_left(progress, tree, progress.closed.get(tree, []))
    left: Forecast | None = progress.forecasts[tree]
    return left


def _time_left(progress: Progress, tree: str, closed: list[Cube]) -> Forecast | None:
    surveys = [survey for survey in progress.surveys.get(tree, ()) if survey.marks]
    if not surveys:
        return None
    if progress.is_closed:
        return Forecast(0.0, 0.0, 0.0)
    spent = normalised_spent(progress, tree)
    weights = []
    logs = []
    for survey in surveys:
        # The time that was really spent on the marks since closed corrects the scale of the others.
        passed = survey.seconds - open_seconds(survey, progress.closed[tree])
        scale = (max(0, spent - survey.after) + TRUST * survey.seconds) / (passed + TRUST * survey.seconds)
        left = max(open_seconds(survey, closed), survey.seconds / MOST_MARKS / 2)
        # The fewer marks are left, the less they tell.
        unused = left / survey.seconds
        rough = 1 + 2 / (MOST_MARKS * unused)
        weights.append(max(survey.cost, 0.001) * unused)
        logs.append([math.log(scale * left * by) for by in (1, 1 / survey.down / rough, survey.up * rough)])
    pace = _spent(progress, tree) / spent if spent else 1
    return Forecast(*(pace * math.exp(fmean(each, weights)) for each in zip(*logs, strict=True)))


def open_seconds(survey: Survey, closed: list[Cube]) -> float:
    """The seconds of the survey's marks that lie outside these merged cubes."""
    tree = Tree(closed)
    return sum(seconds for position, seconds in survey.marks if tree.is_open(position))


def normalised_spent(progress: Progress, tree: str) -> float:
    """The CPU time that has gone into this tree, as on a machine of the reference speed."""
    return progress.normalised_seconds_by_tree.get(tree, 0)


def _spent(progress: Progress, tree: str) -> float:
    return progress.cpu_seconds_by_tree.get(tree, 0)


def is_trusted(progress: Progress, tree: str, left: Forecast) -> bool:
    """May a user be shown this time left, and the done share that follows from it?

    Only an engine that samples its tree is forecast well enough (docs/performance.md).
    """
    surveyors = {each.engine for each in progress.surveyors if each.tree == tree}
    if not all(progress.client.engine_named(name).can_sample for name in surveyors):
        return False
    if left.high > WIDEST_RANGE * left.low:
        return False
    spent = _spent(progress, tree)
    return not spent or spent / (spent + left.low) - spent / (spent + left.high) <= WIDEST_SPREAD


def done_share(
    progress: Progress, tree: str, left: Forecast | None = None, unsaved: Sequence[Cube] = ()
) -> float | None:
    """The share of the case's CPU time that is behind it. None without a forecast that `is_trusted`.

    `left` stands in for the surveys. `unsaved` are cubes that running jobs have closed since they last saved.
    """
    if progress.is_closed:
        return 1.0
    left = left or time_left(progress, tree)
    if not left or not is_trusted(progress, tree, left):
        return None
    # What went into this engine's trees at other prices is behind it too.
    kin = (name for name in progress.closed if name.partition(":")[0] == tree.partition(":")[0])
    whole = sum(_spent(progress, name) for name in kin) + left.cpu_seconds
    now = _time_left(progress, tree, merged([*progress.closed.get(tree, []), *unsaved])) if unsaved else None
    return min(max(0, 1 - (now or left).cpu_seconds / whole), MOST_SHARE) if whole else 0.0


def joint_share(cases: Sequence[Progress]) -> float | None:
    """The done share of cases that together stand for one, each in the tree that it was last searched in."""
    spent = left = 0.0
    for progress in cases:
        tree = progress.last_tree
        known = time_left(progress, tree)
        if not progress.is_closed and not (known and is_trusted(progress, tree, known)):
            return None
        spent = spent + _spent(progress, tree)
        left = left + (known.cpu_seconds if known else 0)
    return spent / (spent + left) if left else 1.0


def share_words(share: float | None) -> str:
    """Writes the done share of unfinished work, which is never 100%.

    >>> [share_words(share) for share in (None, 0, 0.004, 0.42, 0.999)]
    ['unknown', '0%', '<1%', '42%', '99%']
    """
    if share is None:
        return "unknown"
    return "<1%" if 0 < share < 0.01 else f"{min(share, 0.99):.0%}"
