"""The tasks that a worker holds, and what it hands back when it is asked to share.

To hand work back is just to drop it from the queue. The worker's next save lists what it still holds, and the
controller takes the rest for open (balancer.py). Whole tasks go first, as that does not stop the search. Only
a worker without such tasks cuts the cubes of its current one.
"""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from smallunsat.orchestrator.jobs import Holding, Order, Task
from smallunsat.store.records import Attempt

# Siblings in a tree differ a lot in size, and many cubes for each worker even that out.
CUBES_PER_WORKER = 8


class TaskQueue:
    """The tasks that are `waiting` in a worker, and the number of the last order that it has `obeyed`."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self.waiting = deque(tasks)
        self.obeyed = 0

    def holding(self, finished: int, *current: Task) -> Holding:
        """What the worker tells the controller that it holds: the `current` task and the waiting ones."""
        return Holding(self.obeyed, (*current, *self.waiting), finished)

    def take(self, order: Order) -> None:
        """Adds the tasks that an order brings."""
        self.waiting += order.tasks
        self.obeyed = order.number

    def rule_out(self, task: Task, attempt: Attempt | None) -> None:
        """Drops the tasks that were to run only if this one found nothing."""
        if not attempt or attempt.status != "closed":
            ends_own_level = attempt and attempt.witness and not task.finish_level
            level = task.level if ends_own_level else task.level + 1
            self.waiting = deque(t for t in self.waiting if t.search != task.search or t.level < level)

    def share_waiting(self, order: Order, current: Task) -> bool:
        """Hands back other searches, or else other cases of the current level. False if there are none."""
        searches = list(dict.fromkeys(task.search for task in self.waiting if task.search != current.search))
        siblings = [task for task in self.waiting if task.level == current.level]
        if not order.sharers or not (searches or siblings):
            return False
        step = order.sharers + 1
        self.obeyed = order.number
        kept = {current.search, *searches[order.sharers :: step]}
        if searches:
            self.waiting = deque(task for task in self.waiting if task.search in kept)
        else:
            self.waiting = deque(siblings[order.sharers :: step])
        return True

    def share_cubes(self, order: Order, rest: Task) -> None:
        """Hands back cubes of the task that was stopped for this order, of which the `rest` is left.

        The rest is cut into pieces, and the worker keeps one in every `sharers + 1`. Without sharers it keeps
        nothing.
        """
        self.waiting = deque()
        self.obeyed = order.number
        if order.sharers:
            step = order.sharers + 1
            pieces = math.ceil(CUBES_PER_WORKER * step / len(rest.cubes))
            cubes = [piece for cube in rest.cubes for piece in cube.cut(pieces)]
            allowance = rest.allowance / (min(step, len(cubes)) if order.is_budget_short else 1)
            # A part that is handed back gets a survey request that knows what is closed by now.
            self.waiting.append(
                replace(rest, cubes=tuple(cubes[::step]), allowance=allowance, survey=None, choice=None)
            )
