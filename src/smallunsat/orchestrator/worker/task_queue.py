"""The tasks that a worker holds, and what it hands back when it is asked to share."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from smallunsat.orchestrator.jobs import Holding, Order, Task
from smallunsat.store.records import Attempt

# Siblings in a tree differ a lot in size, and many cubes for each worker even that out.
CUBES_PER_WORKER = 8


class TaskQueue:
    def __init__(self, tasks: Iterable[Task]) -> None:
        self.waiting, self.obeyed = deque(tasks), 0

    def holding(self, finished: int, *current: Task) -> Holding:
        return Holding(self.obeyed, (*current, *self.waiting), finished)

    def take(self, order: Order) -> None:
        self.waiting += order.tasks
        self.obeyed = order.number

    def rule_out(self, task: Task, attempt: Attempt | None) -> None:
        """Drops the tasks that were to run only if this one found nothing."""
        if not attempt or attempt.status != "closed":
            level = task.level + (task.finish_level or not (attempt and attempt.witness))
            self.waiting = deque(t for t in self.waiting if t.search != task.search or t.level < level)

    def share_waiting(self, order: Order, current: Task) -> bool:
        """Hands back other searches, or else other cases of the level at hand. False if there are none."""
        searches = list(dict.fromkeys(task.search for task in self.waiting if task.search != current.search))
        siblings = [task for task in self.waiting if task.level == current.level]
        if not order.sharers or not (searches or siblings):
            return False
        step, self.obeyed = order.sharers + 1, order.number
        kept = {current.search, *searches[order.sharers :: step]}
        self.waiting = deque(
            (t for t in self.waiting if t.search in kept) if searches else siblings[order.sharers :: step]
        )
        return True

    def share_cubes(self, order: Order, rest: Task) -> None:
        """Goes on with a part of the task that was stopped for this order, or with nothing."""
        self.waiting, self.obeyed = deque(), order.number
        if order.sharers:
            step = order.sharers + 1
            pieces = math.ceil(CUBES_PER_WORKER * step / len(rest.cubes))
            cubes = [piece for cube in rest.cubes for piece in cube.cut(pieces)]
            allowance = rest.allowance / (min(step, len(cubes)) if order.is_budget_short else 1)
            # A part that is handed back gets a survey order that knows what is closed by now.
            self.waiting.append(
                replace(rest, cubes=tuple(cubes[::step]), allowance=allowance, survey=None, choice=None)
            )
