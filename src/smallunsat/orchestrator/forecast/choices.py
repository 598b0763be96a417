"""When a job looks for a smaller search tree for its case (docs/lift.md).

Some engines have many trees for a case, of very different sizes. Looking for a good one pays only for a long
case, and the length is not known at first. So the looking goes in rounds that grow with the search.
"""

from dataclasses import asdict, replace

from smallunsat.orchestrator.forecast.shares import normalised_spent, time_left
from smallunsat.orchestrator.jobs import Task
from smallunsat.orchestrator.plan import Plan
from smallunsat.search.cubes import Cube, gaps
from smallunsat.search.engine import CHOOSING_SHARE, Choice, Choosing, Engine
from smallunsat.store.progress import Progress
from smallunsat.store.records import choice_from_json
from smallunsat.support.units import format_duration, long_duration

# It goes in rounds, so that a case gets somewhere early on. The first may take so many seconds.
FIRST_SECONDS = 2.0
# The next is due after as much search as all rounds have cost, or this much, and may take some times that.
LEAST_SEARCH = 30.0
GROWTH = 4
# There is another round only if it at least doubles their cost, and brings so many seconds.
LEAST_SECONDS = 0.5


def with_choice(plan: Plan, task: Task) -> Task:
    """The task, with a request to choose if a round is due, and with a turn that ends when the next may be.

    Only one task of a case should hold a request.
    """
    engine = plan.store.client.engine_named(task.engine)
    progress = plan.progress(task.case)
    if not engine.can_choose:
        return task
    tree = task.tree
    earlier = progress.choice_for(engine)
    begun = {
        name: cubes for name, cubes in progress.closed.items() if cubes and engine.walks(name, task.case)
    }
    left = time_left(progress, tree)
    cost = earlier.cost if earlier else 0
    known = normalised_spent(progress, tree) + (left.low if left else 0)
    searched = progress.cpu_seconds - cost
    most = CHOOSING_SHARE * plan.budget(task.case)
    wait = max(LEAST_SEARCH, cost) - searched
    if earlier:
        is_surprising = known > Choice.SURPRISE * earlier.seconds and tree == earlier.best
        owed = min(most, Choice.SHARE * (known if is_surprising else earlier.seconds))
        is_owed = owed > 2 * cost + LEAST_SECONDS and (is_surprising or not earlier.is_settled)
        # That is so after a merge, and after a round that was stopped.
        is_undecided = not set(begun) <= {tree, *earlier.compared} or (
            tree != earlier.best and not earlier.compared
        )
        if not is_undecided and not (is_owed and wait <= 0):
            return replace(task, turn=min(task.turn, wait)) if is_owed else task
    # A job has to be left with time to search.
    seconds = min(task.allowance, plan.settings.limits.work_seconds) / 2
    most = min(most, cost + seconds, max(FIRST_SECONDS, cost) if wait > 0 else GROWTH * searched)
    rests = {name: [gap.to_json() for gap in gaps(cubes)] for name, cubes in begun.items()}
    request = {"most_seconds": most, "earlier": earlier and asdict(earlier), "seconds": known, "begun": rests}
    return replace(
        task, choice=request, turn=min(task.turn, most - cost + max(LEAST_SEARCH, most - searched))
    )


def choosing(task: Task) -> Choosing | None:
    """Reads the task's request to choose, if it has one."""
    if not (request := task.choice):
        return None
    begun = {name: list(map(Cube.from_json, cubes)) for name, cubes in request["begun"].items()}
    return Choosing(
        task.tree, request["most_seconds"], choice_from_json(request["earlier"]), request["seconds"], begun
    )


def new_start(progress: Progress, engine: type[Engine], tree: str) -> str:
    """Why the case goes on in this tree, and not in those of its other closed cubes. Empty if it has none."""
    given_up = [
        each
        for each in progress.attempts
        if each.tree != tree and each.engine == engine.name and each.has_closed
    ]
    if not given_up:
        return ""
    spent = format_duration(sum(attempt.cpu_seconds for attempt in given_up))
    if (choice := progress.choice_for(engine)) and engine.walks(given_up[-1].tree, progress.case):
        why = (
            f"other prices are forecast at {long_duration(choice.seconds)}, which is less than what was left"
        )
    else:
        why = f"this release no longer has its search tree {given_up[-1].tree}"
    return f"{why}. The records of its first {spent} stay in the store."
