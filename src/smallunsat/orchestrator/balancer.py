"""Moves work between jobs: each keeps its place, and the cheapest case goes first (docs/clusters.md)."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from smallunsat.orchestrator.job_states import JobStates
from smallunsat.orchestrator.jobs import EVERYTHING, Job, Order
from smallunsat.orchestrator.packing import Demand, Packer

# A job that has waited this long in the queue may well wait much longer.
QUEUED_SECONDS = 5
# In a queue as slow as this, spare jobs line up behind a new search. A quick one ends before they start.
SLOW_QUEUE_SECONDS = 60
# Work has to be so many times cheaper to take a worker from other work.
CHEAPER = 2
# After so many times split_after without an answer, a worker is taken to be at work that cannot be shared.
PATIENCE = 2
# After a job has left without work, no spare ones are submitted for so many times max_idle.
SPARE_PAUSE = 10


class Balancer:
    """Jobs have so many `cores`, and wait `max_idle` seconds for work."""

    def __init__(self, states: JobStates, packer: Callable[[], Packer], cores: int, max_idle: float) -> None:
        self._states, self._packer, self._cores, self._max_idle = states, packer, cores, max_idle

    def deal(self, slots: int) -> list[Job]:
        """Returns new jobs, which get only the work that no running one can take."""
        self._states.withdraw_half_posted()
        self._feed_idle()
        self._states.post(jobs := self._new_jobs(slots - len(self._states.places)))
        try:
            self._ask_back(self._cores * (slots - len(self._states.places)))
            self._dismiss()
            self._states.send_orders()
        except OSError:
            # Posted jobs have to be handed out. The orders are sent again in the next round.
            if not jobs:
                raise
        return [job for job in jobs if not job.leader]

    def _without_work(self, has_started: bool) -> list[Job]:
        """The youngest first, as they have the most time left."""
        pairs = [
            (job, state)
            for job, state in self._states.workers
            if job.max_idle and not job.tasks and not state.order
        ]
        pairs.sort(key=lambda pair: -(pair[1].started or 0))
        return [job for job, state in pairs if (state.started is not None) == has_started]

    def _feed_idle(self) -> None:
        states, idle = self._states, self._without_work(has_started=True)
        for job, state in states.workers if idle else ():
            if job.tasks and state.started is None and states.clock() >= state.since + QUEUED_SECONDS:
                states.take_back(job.name)
        for memory in sorted({job.memory for job in idle}):
            alike = [job for job in idle if job.memory == memory]
            for job, tasks in zip(
                alike, self._packer().loads(len(alike), memory, are_running=True), strict=False
            ):
                states.give(job.name, Order(0, tasks))

    def _new_jobs(self, free: int) -> list[Job]:
        if free <= 0:
            return []
        packer, coming = self._packer(), self._without_work(has_started=False)
        jobs = packer.jobs(free * self._cores + len(coming))
        for empty in coming:
            if fitting := next((job for job in reversed(jobs) if job.memory <= empty.memory), None):
                jobs.remove(fitting)
        jobs += self._spare_jobs(packer, free * self._cores - len(jobs), len(jobs) + len(coming))
        jobs = [replace(job, max_idle=self._max_idle) for job in jobs[: free * self._cores]]
        if self._cores == 1:
            return jobs
        return [
            each
            for first in range(0, len(jobs), self._cores)
            for each in self._crew(jobs[first : first + self._cores])
        ]

    def _spare_jobs(self, packer: Packer, most: int, coming: int) -> list[Job]:
        """A case that has only begun has few cubes to cut, and far more by the time that these start."""
        states = self._states
        if not self._max_idle or states.clock() < states.last_idle_exit + SPARE_PAUSE * self._max_idle:
            return []
        jobs: list[Job] = []
        unused = coming + len(self._without_work(has_started=True))
        long_ago = states.clock() - SLOW_QUEUE_SECONDS
        queued = [job for job, state in states.workers if state.started is None and state.since <= long_ago]
        for demand in (each for each in packer.demands if each.holders and each.rank < math.inf):
            if not (demand.is_divided or any(_holds(job, demand) for job in queued)):
                continue
            budget = sum(
                packer.plan.budget(case) - packer.plan.progress(case).cpu_seconds for case in demand.cases
            )
            wanted = int(min(demand.workers, budget / packer.limits.split_after)) - demand.holders
            wanted, unused = wanted - unused, max(0, unused - max(0, wanted))
            jobs += [packer.job((), demand.cases) for _ in range(min(wanted, most - len(jobs)))]
        return jobs

    def _crew(self, jobs: list[Job]) -> list[Job]:
        """The leader comes last, so that it is never on the job_folder without its crew."""
        memory, setbacks = max(job.memory for job in jobs), max(job.setbacks for job in jobs)
        leader = replace(jobs[0], tasks=(), memory=memory, setbacks=setbacks)
        loads = [job.tasks for job in jobs] + [()] * (self._cores - len(jobs))
        crew = [
            replace(
                leader, name=f"{leader.name}-{number}", tasks=tasks, max_idle=math.inf, leader=leader.name
            )
            for number, tasks in enumerate(loads, 1)
        ]
        return [*crew, replace(leader, cores=self._cores, crew=tuple(job.name for job in crew))]

    def _ask_back(self, free: int) -> None:
        states, packer = self._states, self._packer()
        least, now = packer.limits.split_after, states.clock()
        busy = [(job, state) for job, state in states.workers if job.tasks and state.started is not None]
        ripe = [
            job
            for job, state in sorted(busy, key=lambda pair: pair[1].since)
            if not state.order and now >= state.since + least
        ]
        asked = [
            (job, state.order)
            for job, state in busy
            if state.order and not state.order.tasks and now < state.since + PATIENCE * least
        ]
        if not ripe:
            return
        ranks = {case: demand.rank for demand in reversed(packer.demands) for case in demand.cases}
        idle, coming = (len(self._without_work(has_started)) for has_started in (True, False))
        leaving = sum(not order.sharers for _, order in asked)

        def rank_of(job: Job) -> float:
            return min((ranks[task.case] for task in job.tasks if task.case in ranks), default=math.inf)

        for demand in packer.demands:
            wanted = max(0, demand.workers - demand.holders)
            dearer = sorted(
                (job for job in ripe if rank_of(job) > CHEAPER * demand.rank), key=rank_of, reverse=True
            )
            if demand.tasks:
                # No worker was free for these.
                count = int(
                    min(
                        wanted,
                        1
                        if demand.is_small or not demand.rank
                        else sum(len(task.cubes) for task in demand.tasks),
                    )
                )
                count, leaving = max(0, count - leaving - coming), max(0, leaving - count)
                for job in dearer[:count]:
                    states.give(job.name, Order(0))
                    ripe.remove(job)
            elif holders := [job for job in ripe if _holds(job, demand)]:
                sharers = idle + int(min(max(0, wanted - idle - coming), free + len(dearer)))
                idle, free = 0, max(0, free - sharers + idle)
                sharers -= sum(order.sharers for job, order in asked if _holds(job, demand))
                is_short = any(
                    packer.unreserved_budget(case) < sharers * packer.limits.slice for case in demand.cases
                )
                for job in holders[: max(0, sharers)]:
                    states.give(job.name, Order(0, (), math.ceil(sharers / len(holders)), is_short))
                    ripe.remove(job)

    def _dismiss(self) -> None:
        """Once no job holds work, none can come to those that wait for it."""
        states = self._states
        if any(job.tasks for job in states.active.values()):
            return
        packer = self._packer()
        is_needed = cache(lambda memory: bool(packer.loads(1, memory)))
        for job in states.places:
            if job.max_idle and not is_needed(job.memory):
                for name in (*job.crew, job.name):
                    if name in states.active:
                        states.call_off(name, {EVERYTHING})


def _holds(job: Job, demand: Demand) -> bool:
    return any(task.case in demand.cases for task in job.tasks)
