"""Deals the open cubes out to jobs."""

import math
import shutil
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

from smallunsat.campaign.estimate.surveys import survey_order
from smallunsat.campaign.failures import OUT_OF_MEMORY, Tally, fault_of
from smallunsat.campaign.jobs import Job, Task, new_job_name
from smallunsat.campaign.kinds import engine_named, kind_of
from smallunsat.campaign.plan import Level, Plan, SearchPlan
from smallunsat.engines.cubes import Cube
from smallunsat.formula.case import Case

# Siblings differ a lot in size, and several cubes a job even that out.
CUBES_PER_JOB = 4
MOST_TASKS_PER_JOB = 2000
SMALL_SEARCHES_PER_JOB = 8
# A search waits for a wider one until that has had so many seconds, and so many times its own.
WIDER_PATIENCE, WIDER_RATIO = 10, 10


@dataclass(frozen=True)
class _Work:
    """What one search can run now, and what may follow in the same job."""

    tasks: list[Task]
    later: list[Task]
    is_small: bool


class Packer:
    """Only the failures of this run stall a case: those that `tally` has not forgiven, from `since` on."""

    def __init__(
        self, plan: Plan, running: Iterable[Job] = (), since: float = math.inf, tally: Tally | None = None
    ) -> None:
        self.plan, self.limits, self._since = plan, plan.config.limits, since
        self._tally = tally or Tally()
        self._taken: dict[Case, list[Task]] = {}
        for task in chain.from_iterable(job.tasks for job in running):
            self._taken.setdefault(task.case, []).append(task)
        self._surveyed = {case for case, tasks in self._taken.items() if any(task.survey for task in tasks)}
        self._queue_memory = plan.config.site.most_memory(self.limits.wall_seconds)

    def memory(self, case: Case) -> int:
        """Twice what was too little, up to the cap and to what the site takes."""
        cap = min(self.limits.max_memory, self._queue_memory, self._tally.ceiling)
        return int(max(self.limits.memory, min(2 * self.plan.store[case].outgrown_memory, cap)))

    def is_stalled(self, case: Case) -> bool:
        """Is it out of budget, or failing for good?"""
        return self.plan.store[case].cpu_seconds >= self.plan.budget(case) or bool(self.obstacle(case))

    def obstacle(self, case: Case) -> str | None:
        """The failure that keeps the case from running again in this run, and what to change."""
        failures = [
            each.failure
            for each in self.plan.store[case].failures
            if each.failure and each.started >= self._since and each.key not in self._tally.forgiven
        ]
        outgrown = max((failure.memory for failure in failures if failure.cause == OUT_OF_MEMORY), default=0)
        if outgrown and outgrown >= self.memory(case):
            return f"{OUT_OF_MEMORY} with {outgrown}M. To mend it: {self._way_to_more(outgrown)}"
        others = [failure.cause for failure in failures if failure.cause != OUT_OF_MEMORY]
        if len(others) > self.limits.retries:
            return f"{others[-1]}, and limits.retries is used up. To mend it: {fault_of(others[-1]).remedy}"
        return self._tally.given_up.get(case)

    def _way_to_more(self, memory: int) -> str:
        steps = [fault_of(OUT_OF_MEMORY).remedy] if memory >= self.limits.max_memory else []
        if memory >= self._queue_memory:
            steps.append("add a queue with a larger max_memory to cluster.queues")
        elif memory >= self._tally.ceiling:
            steps.append(f"add a queue that takes more to cluster.queues ({self._tally.refusal})")
        return ", and ".join(steps)

    def jobs(self, slots: int) -> list[Job]:
        """At most this many jobs. Searches get equal shares, so that none holds back another."""
        works = self._works() if slots > 0 else []
        small, large = [w for w in works if w.is_small], [w for w in works if not w.is_small]
        # Searches that are new may well be done in seconds, so they share jobs.
        count = min(len(small), max(2, math.ceil(len(small) / SMALL_SEARCHES_PER_JOB)))
        if count + len(large) > slots:
            small, large, count = works, [], slots
        loads = [
            [task for work in small[index::count] for task in work.tasks + work.later]
            for index in range(count)
        ]
        for index, work in enumerate(large):
            loads += self._spread(work, len(range(index, slots - count, len(large))))
        return [self._job(tasks) for tasks in loads if tasks]

    def has_starving_search(self) -> bool:
        """Is there a search with work to do, and no job to its name?"""
        busy = {case.family for case in self._taken}
        return any(busy.isdisjoint(task.case.family for task in work.tasks) for work in self._works())

    def _job(self, tasks: list[Task]) -> Job:
        limits, tasks = self.limits, tasks[:MOST_TASKS_PER_JOB]
        is_shared = len({task.search for task in tasks}) > 1

        def turn(task: Task) -> float:
            """In a shared job a case takes turns that double in length, so the others soon get theirs."""
            spent = self.plan.store[task.case].cpu_seconds
            return max(limits.split_after, spent) if is_shared else math.inf

        tasks = [
            replace(
                task,
                allowance=min(task.allowance, limits.slice),
                turn=turn(task),
                not_before=self.plan.store[task.case].start_after(0),
            )
            for task in tasks
        ]
        tasks = list(map(self._with_survey, tasks))
        memory = max(self.memory(task.case) for task in tasks)
        times = limits.work_seconds, limits.wall_seconds, limits.save_interval
        # A node need not have the PATH of the machine that plans.
        smsg = shutil.which(self.plan.config.smsg) or self.plan.config.smsg
        setbacks = max(self._tally.setbacks.get(task.case, 0) for task in tasks)
        return Job(new_job_name(), tuple(tasks), *times, memory, smsg, setbacks)

    def _with_survey(self, task: Task) -> Task:
        if task.case in self._surveyed or not (order := survey_order(self.plan, task)):
            return task
        self._surveyed.add(task.case)
        return replace(task, survey=order)

    def _spread(self, work: _Work, jobs: int) -> list[list[Task]]:
        if jobs == 1:
            return [work.tasks + work.later]
        pieces = math.ceil(CUBES_PER_JOB * jobs / sum(len(task.cubes) for task in work.tasks))
        loads: list[list[Task]] = [[] for _ in range(jobs)]
        dealt = 0
        for task in work.tasks:
            cubes = [piece for cube in task.cubes for piece in cube.cut(pieces)]
            sharers = min(jobs, len(cubes))
            for offset in range(sharers):
                share = replace(task, cubes=tuple(cubes[offset::sharers]), allowance=_share(task, sharers))
                loads[(dealt + offset) % jobs].append(share)
            dealt += sharers
        loads = [load for load in loads if load]
        return [loads[0] + work.later] if len(loads) == 1 else loads

    def _works(self) -> list[_Work]:
        alive = [(plan, self._live_levels(plan)) for plan in self.plan.searches]
        claimed: set[Case] = set()
        works = []
        for index, (plan, levels) in enumerate(alive):
            if not levels or any(
                _will_settle(other, plan, levels[0].m, its) and self._is_worth_waiting(levels[0], its[0])
                for other, its in alive
            ):
                continue
            tasks, later = self._tasks(index, plan, levels[0], claimed), []
            # A job may go on to the next m only if it holds all that is open below.
            complete = len(tasks) == len(levels[0].items) and not any(t.case in self._taken for t in tasks)
            for level in levels[1:]:
                if not complete or any(self.plan.store[item.case].is_begun for item in level.items):
                    break
                more = self._tasks(index, plan, level, claimed)
                later += more
                complete = len(more) == len(level.items)
            if tasks:
                spent = [self.plan.store[item.case] for item in levels[0].items]
                is_small = len(tasks) < 100 and not any(
                    each.is_begun or each.case in self._taken for each in spent
                )
                works.append(_Work(tasks, later, is_small))
        # The search that has had least goes first.
        return sorted(
            works, key=lambda work: sum(self.plan.store[task.case].cpu_seconds for task in work.tasks)
        )

    def _is_worth_waiting(self, level: Level, wider: Level) -> bool:
        """A narrower family can be far cheaper, so it gets some time once the wider one proves hard."""
        own, other = (
            sum(self.plan.store[item.case].cpu_seconds for item in each.items) for each in (level, wider)
        )
        return other < WIDER_PATIENCE + WIDER_RATIO * own

    def _live_levels(self, plan: SearchPlan) -> list[Level]:
        levels = []
        for level in plan.levels:
            items = [
                item for item in level.items if item.case in self._taken or not self.is_stalled(item.case)
            ]
            if items:
                levels.append(Level(level.m, items))
            if len(items) < len(level.items) and plan.needs_smaller_refuted:
                break
        return levels

    def _must_wait(self, case: Case) -> bool:
        """A folder's files are put in order between its stages, while no job writes there."""
        folder = self.plan.store.folder
        writers = (other for other in self._taken if other != case and kind_of(other).writes)
        return self.is_stalled(case) or bool(kind_of(case).writes and folder(case) in map(folder, writers))

    def _tasks(self, index: int, plan: SearchPlan, level: Level, claimed: set[Case]) -> list[Task]:
        tasks = []
        for case in (item.case for item in level.items if item.case not in claimed):
            engine, progress, running = plan.engine(case), self.plan.store[case], self._taken.get(case, [])
            taken: list[Cube] = [cube for task in running for cube in task.cubes]
            allowance = (
                self.plan.budget(case) - progress.cpu_seconds - sum(task.allowance for task in running)
            )
            if allowance <= 0 or self._must_wait(case) or any(task.engine != engine for task in running):
                continue
            if cubes := progress.open_cubes(engine_named(engine).tree, taken):
                claimed.add(case)
                finish = plan.search.strategy != "auto"
                tasks.append(
                    Task(case, engine, tuple(cubes), max(allowance, 0.5), index, level.m, finish, plan.axioms)
                )
        return sorted(tasks, key=lambda task: self.plan.store[task.case].cpu_seconds)


def _share(task: Task, sharers: int) -> float:
    """Too small a share would be used up by setting the engine up."""
    return max(task.allowance / sharers, min(task.allowance, 1.0))


def _will_settle(wider: SearchPlan, plan: SearchPlan, m: int, levels: list[Level]) -> bool:
    """Is a wider family about to be searched at this m anyway?"""
    family, other = plan.search.family, wider.search.family
    both_auto = plan.search.strategy == wider.search.strategy == "auto" and not (plan.kind or wider.kind)
    is_wider = other.includes(family) and not family.includes(other)
    return both_auto and is_wider and any(level.m == m for level in levels)
