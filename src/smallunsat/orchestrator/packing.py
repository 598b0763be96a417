"""Ranks the open work, and cuts it into tasks for workers (docs/clusters.md).

For each goal of the plan, the packer takes the lowest open level, leaves out the cubes that jobs hold, and
calls the rest a `Demand`. A new search comes first, as a short turn brings its forecast. After that, the one
with the least time left gets as many workers as it can keep busy, then the next, and so on. The packer only
proposes: the balancer decides who gets the tasks.
"""

import math
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from smallunsat.orchestrator.failures.history import FailureHistory
from smallunsat.orchestrator.failures.policy import fault_of
from smallunsat.orchestrator.forecast.choices import with_choice
from smallunsat.orchestrator.forecast.shares import time_left
from smallunsat.orchestrator.forecast.surveys import survey_request
from smallunsat.orchestrator.jobs import Job, Task, new_job_name
from smallunsat.orchestrator.plan import LEAST_ALLOWANCE, Goal, Level, Plan
from smallunsat.orchestrator.worker.task_queue import CUBES_PER_WORKER
from smallunsat.search.case import Case
from smallunsat.search.cubes import Cube
from smallunsat.store.causes import OUT_OF_MEMORY

MOST_TASKS_PER_JOB = 2000
SMALL_SEARCHES_PER_JOB = 8
# A search waits for a wider one until that has had so many seconds, and so many times its own.
WIDER_PATIENCE = 10
WIDER_RATIO = 10
# While searches have work, cases without an end get up to this share of a run's CPU time.
ENDLESS_SHARE = 0.1


@dataclass(frozen=True)
class Demand:
    """What one search needs now: workers for its open `cases`.

    `tasks` are the cubes that no worker holds, and `later` is what may follow them in the same job. The
    lowest `rank` goes first. It can keep so many `workers` busy, and has so many `holders` now. Its tasks
    make way for others after a `turn`. It `is_small` while it is new, and `is_divided` once it has shown that
    it can be shared.
    """

    cases: frozenset[Case]
    tasks: list[Task]
    later: list[Task]
    holders: int
    is_divided: bool
    rank: float = math.inf
    workers: float = math.inf
    turn: float = math.inf
    is_small: bool = False

    @property
    def missing_workers(self) -> float:
        """How many more workers it could keep busy."""
        return max(0, self.workers - self.holders)


class Packer:
    """Turns a plan into tasks and jobs, leaving out what the `running` jobs hold.

    Only the failures of this run stall a case: those that `history` has not forgiven, from `since` on.
    """

    def __init__(
        self,
        plan: Plan,
        running: Iterable[Job] = (),
        since: float = math.inf,
        history: FailureHistory | None = None,
    ) -> None:
        self.plan = plan
        self.limits = plan.settings.limits
        self._since = since
        self._client = plan.store.client
        self._history = history or FailureHistory()
        self._taken: dict[Case, list[Task]] = {}
        self._holders: dict[Case, set[str]] = {}
        for job in running:
            for task in job.tasks:
                self._taken.setdefault(task.case, []).append(task)
                self._holders.setdefault(task.case, set()).add(job.name)
        self._surveyed = {case for case, tasks in self._taken.items() if any(task.survey for task in tasks)}
        self._choosing = {case for case, tasks in self._taken.items() if any(task.choice for task in tasks)}
        self._queue_memory = plan.settings.site.most_memory(self.limits.wall_seconds)

    def memory(self, case: Case) -> int:
        """The megabytes to ask for: twice what was too little, up to the cap and to what the site takes."""
        cap = min(self.limits.max_memory, self._queue_memory, self._history.ceiling)
        return int(max(self.limits.memory, min(2 * self.plan.progress(case).outgrown_memory, cap)))

    def is_stalled(self, case: Case) -> bool:
        """Says whether the case is out of budget, or failing for good."""
        return self.plan.progress(case).cpu_seconds >= self.plan.budget(case) or bool(self.obstacle(case))

    def obstacle(self, case: Case) -> str | None:
        """The failure that keeps the case from running again in this run, and what to change."""
        failures = [
            each.failure
            for each in self.plan.progress(case).failures
            if each.failure and each.started >= self._since and each.key not in self._history.forgiven
        ]
        outgrown = max((failure.memory for failure in failures if failure.cause == OUT_OF_MEMORY), default=0)
        if outgrown and outgrown >= self.memory(case):
            return f"{OUT_OF_MEMORY} with {outgrown}M. To mend it: {self._way_to_more(outgrown)}"
        others = [failure.cause for failure in failures if failure.cause != OUT_OF_MEMORY]
        if len(others) > self.limits.retries:
            return f"{others[-1]}, and limits.retries is used up. To mend it: {fault_of(others[-1]).remedy}"
        return self._history.given_up.get(case)

    def _way_to_more(self, memory: int) -> str:
        """What the user has to change, for a job to get more than this memory."""
        steps = [fault_of(OUT_OF_MEMORY).remedy] if memory >= self.limits.max_memory else []
        if memory >= self._queue_memory:
            steps.append("add a queue with a larger max_memory to cluster.queues")
        elif memory >= self._history.ceiling:
            steps.append(f"add a queue that takes more to cluster.queues ({self._history.refusal})")
        return ", and ".join(steps)

    def jobs(self, slots: int) -> list[Job]:
        """New jobs with the most urgent tasks, for at most so many workers."""
        return [self.job(tasks) for tasks in self.assignments(slots)]

    def job(self, tasks: tuple[Task, ...], cases: Iterable[Case] = ()) -> Job:
        """A job for these tasks, with enough memory to take on the `cases` later too."""
        limits = self.limits
        cases = [*cases, *(task.case for task in tasks)]
        memory = max(map(self.memory, cases))
        times = limits.work_seconds, limits.wall_seconds, limits.save_interval
        # A node need not have the PATH of the machine that plans.
        smsg = shutil.which(self.plan.settings.smsg) or self.plan.settings.smsg
        site_failures = max(self._history.site_failures.get(case, 0) for case in cases)
        return Job(
            new_job_name(), tasks, *times, memory, smsg, site_failures, plugins=self.plan.settings.plugins
        )

    def assignments(
        self, workers: int, memory: float = math.inf, are_running: bool = False
    ) -> list[tuple[Task, ...]]:
        """The tasks for each of at most so many workers, which have so much memory.

        Workers that `are_running` cost nothing more, so they get work even beyond all demand.
        """
        demands = [each for each in self.demands if each.tasks] if workers > 0 else []
        demands = [each for each in demands if all(self.memory(task.case) <= memory for task in each.tasks)]
        small = [each for each in demands if each.is_small]
        large = [each for each in demands if not each.is_small]
        # Searches that are new may well be done in seconds, so they share workers.
        count = min(workers, len(small), max(2, math.ceil(len(small) / SMALL_SEARCHES_PER_JOB)))
        assignments = [
            [task for each in small[i::count] for task in each.tasks + each.later] for i in range(count)
        ]
        for index, each in enumerate(large):
            left = workers - len(assignments)
            # Where no forecast tells them apart, they get equal shares.
            peers = sum(
                other.workers == math.inf
                for other in large[index:]
                if (other.rank == math.inf) == (each.rank == math.inf)
            )
            wanted = math.ceil(left / peers) if each.workers == math.inf else each.workers - each.holders
            if are_running and index == len(large) - 1:
                wanted = left
            least = 1 if are_running else 0
            assignments += self._spread(each, int(min(left, max(wanted, least))))
        return [self._fitted(tasks[:MOST_TASKS_PER_JOB]) for tasks in assignments]

    def _fitted(self, tasks: list[Task]) -> tuple[Task, ...]:
        """Readies one worker's tasks: limits their time, and adds the surveys and choices that are due."""
        turns = self._turns
        is_shared = len({task.search for task in tasks}) > 1
        fitted = (
            replace(
                task,
                allowance=min(task.allowance, self.limits.slice),
                turn=self.limits.split_after if is_shared else turns.get(task.case, turns[tasks[0].case]),
                not_before=self.plan.store[task.case].start_after(0),
            )
            for task in tasks
        )
        return tuple(self._with_survey(self._with_choice(task)) for task in fitted)

    @cached_property
    def _turns(self) -> dict[Case, float]:
        return {case: each.turn for each in self.demands for case in each.cases}

    def _with_choice(self, task: Task) -> Task:
        if task.case not in self._choosing and (task := with_choice(self.plan, task)).choice:
            self._choosing.add(task.case)
        return task

    def _with_survey(self, task: Task) -> Task:
        if task.case in self._surveyed or not (
            request := survey_request(self.plan, task, self.memory(task.case))
        ):
            return task
        self._surveyed.add(task.case)
        return replace(task, survey=request)

    def _spread(self, demand: Demand, workers: int) -> list[list[Task]]:
        """Cuts a search's open cubes into pieces, and shares those out in turn among so many workers."""
        if workers <= 0:
            return []
        if workers == 1 and not demand.holders:
            return [demand.tasks + demand.later]
        count = sum(len(task.cubes) for task in demand.tasks)
        pieces = math.ceil(CUBES_PER_WORKER * workers / count)
        # Of many cubes, some are left for the workers that will run out next.
        parts = max(workers, min(workers + demand.holders, count // CUBES_PER_WORKER))
        assignments: list[list[Task]] = [[] for _ in range(parts)]
        assigned = 0
        for task in demand.tasks:
            cubes = [piece for cube in task.cubes for piece in cube.cut(pieces)]
            sharers = min(parts, len(cubes))
            for offset in range(sharers):
                share = replace(task, cubes=tuple(cubes[offset::sharers]), allowance=_share(task, sharers))
                assignments[(assigned + offset) % parts].append(share)
            assigned += sharers
        assignments = [tasks for tasks in assignments if tasks]
        return [assignments[0] + demand.later] if len(assignments) == 1 else assignments[:workers]

    @cached_property
    def demands(self) -> list[Demand]:
        """What each search needs now, in the order of their ranks."""
        goals = self.plan.goals
        alive = [self._live_levels(goal) for goal in goals]
        claimed: set[Case] = set()
        demands = []
        for index, (goal, levels) in enumerate(zip(goals, alive, strict=True)):
            if not levels:
                continue
            first = levels[0]
            is_held = any(case in self._taken for case in first.cases)
            if not is_held and any(self._waits_for(alive[wider], first) for wider in goal.wider):
                continue
            tasks = self._tasks(index, goal, first, claimed)
            later = []
            # A job may go on to the next level only if it holds all that is open below.
            complete = len(tasks) == len(first.cases) and not is_held
            for level in levels[1:]:
                if not complete or any(self.plan.progress(case).is_begun for case in level.cases):
                    break
                more = self._tasks(index, goal, level, claimed)
                later += more
                complete = len(more) == len(level.cases)
            if tasks or is_held:
                demands.append(self._demand(first.cases, tasks, later))
        return self._ranked(demands)

    def _demand(self, cases: Sequence[Case], tasks: list[Task], later: list[Task]) -> Demand:
        """Ranks a search by the CPU time that it has left, which also says how many workers it can use."""
        progress = self.plan.progress
        least = self.limits.split_after
        holders = len({name for case in cases for name in self._holders.get(case, ())})
        demand = Demand(frozenset(cases), tasks, later, holders, holders + bool(tasks) > 1)
        spent_in_run = sum(map(self._spent_in_run, cases))
        if not self._client.kind_of(cases[0]).has_end:
            return replace(demand, turn=max(least, spent_in_run))
        costs = [self._cost(case) for case in cases]
        # Without a forecast, a case is taken to be half done.
        rank = sum(
            progress(case).cpu_seconds if cost is None else cost
            for case, cost in zip(cases, costs, strict=True)
        )
        if None not in costs:
            return replace(demand, rank=rank, workers=max(len(cases), math.ceil(rank / least)))
        if spent_in_run:
            return replace(demand, rank=rank)
        # Its first turn brings a forecast.
        is_small = len(cases) < 100 and not holders and not any(progress(case).is_begun for case in cases)
        return replace(demand, rank=0, turn=least, is_small=is_small)

    def _ranked(self, demands: list[Demand]) -> list[Demand]:
        """Sorts the demands. One without an end is put first if such work has had less than its share."""
        store = self.plan.store
        least = self.limits.split_after
        demands.sort(key=lambda each: (each.rank, sum(store[case].cpu_seconds for case in each.cases)))
        if len(demands) == 1:
            return [replace(demands[0], turn=math.inf)]
        endless = [each for each in demands if each.rank == math.inf]
        if endless and not any(each.holders for each in endless):
            spent = [(self._spent_in_run(each.case), each.kind.has_end) for each in store.of_kind()]
            owed = sum(
                seconds * (ENDLESS_SHARE if has_end else ENDLESS_SHARE - 1) for seconds, has_end in spent
            )
            if owed >= least:
                demands.remove(endless[0])
                demands.insert(0, replace(endless[0], rank=0, workers=1, turn=owed))
        return demands

    def _spent_in_run(self, case: Case) -> float:
        return self.plan.store[case].cpu_seconds - self._history.spent_before.get(case, 0)

    def _cost(self, case: Case) -> float | None:
        """The forecast of what is left. One that is nearly used up is no reason to stop sharing."""
        progress = self.plan.progress(case)
        left = time_left(progress, self.plan.tree(case))
        return max(left.cpu_seconds, progress.cpu_seconds / 20) if left else None

    def unreserved_budget(self, case: Case) -> float:
        """The CPU seconds of the case's budget that are neither spent nor given to a running task."""
        reserved = sum(task.allowance for task in self._taken.get(case, []))
        return self.plan.budget(case) - self.plan.progress(case).cpu_seconds - reserved

    def _waits_for(self, wider: list[Level], level: Level) -> bool:
        """Is a wider goal about to settle this level?

        The level itself can be far cheaper, so it gets some time once the wider goal proves hard.
        """
        if not any(each.number == level.number for each in wider):
            return False
        own, other = (
            sum(self.plan.progress(case).cpu_seconds for case in each.cases) for each in (level, wider[0])
        )
        return other < WIDER_PATIENCE + WIDER_RATIO * own

    def _live_levels(self, goal: Goal) -> list[Level]:
        """The goal's levels without their stalled cases, as far as work on them is of use."""
        levels = []
        for level in goal.levels:
            cases = [case for case in level.cases if case in self._taken or not self.is_stalled(case)]
            if cases:
                levels.append(Level(level.number, cases))
            if len(cases) < len(level.cases) and goal.needs_lower_levels:
                break
        return levels

    def _must_wait(self, case: Case) -> bool:
        """Says whether the case gets no task now, as it is stalled or another case writes to its folder.

        A folder's files are put in order between its stages, while no job writes there.
        """
        folder = self.plan.store.folder
        writers = (
            other for other in self._taken if other != case and self._client.kind_of(other).writes_files
        )
        return self.is_stalled(case) or bool(
            self._client.kind_of(case).writes_files and folder(case) in map(folder, writers)
        )

    def _tasks(self, index: int, goal: Goal, level: Level, claimed: set[Case]) -> list[Task]:
        """A task for each open case of the level, the cheapest first. The cases are added to `claimed`."""
        tasks = []
        for case in (case for case in level.cases if case not in claimed):
            engine = goal.engine_for(case)
            progress = self.plan.progress(case)
            running = self._taken.get(case, [])
            tree = progress.tree_for(self._client.engine_named(engine))
            taken: list[Cube] = [cube for task in running if task.tree == tree for cube in task.cubes]
            allowance = self.unreserved_budget(case)
            if allowance <= 0 or self._must_wait(case) or any(task.engine != engine for task in running):
                continue
            if cubes := progress.open_cubes(tree, taken):
                claimed.add(case)
                tasks.append(
                    Task(
                        case,
                        engine,
                        tuple(cubes),
                        max(allowance, LEAST_ALLOWANCE),
                        index,
                        level.number,
                        goal.finishes_levels,
                        goal.axioms,
                        tree=tree,
                    )
                )
        return sorted(
            tasks, key=lambda task: self._cost(task.case) or self.plan.progress(task.case).cpu_seconds
        )


def _share(task: Task, sharers: int) -> float:
    """One sharer's part of the allowance. Too small a part would be used up by setting the engine up."""
    return max(task.allowance / sharers, min(task.allowance, 1.0))
