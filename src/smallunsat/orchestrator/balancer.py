"""Keeps all running jobs busy, and gives the cheapest search its workers first (docs/clusters.md).

A job may have waited hours in the queue. So it stays when its work runs out, and the work comes to it.
Workers never talk to each other. A cube gets from a busy job to an idle one in four steps:

1. The balancer sees an idle worker and no open cube. It writes a busy worker an `Order` without tasks, which
   says among how many others that worker is to share (`Balancer._ask_back`).
2. The busy worker reads the order. If other tasks are waiting, it drops some (`TaskQueue.share_waiting`). If
   not, it stops at the next point where that loses nothing, cuts what is left into pieces, and drops all but
   its share (`TaskQueue.share_cubes`). It then saves its record, with the cubes that it has closed and holds.
3. The controller reads that record (`JobStates.note_save`). A cube that is neither closed nor held is open,
   so the dropped pieces turn up as tasks in the packer's next `Demand`.
4. The balancer writes the idle worker an `Order` with those tasks (`Balancer._feed_idle`). That worker takes
   them (`TaskQueue.take`), and saves a record that says so.

Each step is the write of one file. So whichever side dies, the files say who holds which cube.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from smallunsat.orchestrator.job_states import JobStates
from smallunsat.orchestrator.jobs import EVERYTHING, Job, Order
from smallunsat.orchestrator.packing import Demand, Packer
from smallunsat.search.case import Case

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


@dataclass
class _Supply:
    """The workers that one round of asking back can count on. Each search takes its part, cheapest first."""

    # Busy workers that may be asked, as they have had their work for `split_after`. The longest comes first.
    interruptible: list[Job]
    # Busy workers that have been asked already, with the order that they have yet to answer.
    asked: list[tuple[Job, Order]]
    # How many of those were asked for all of their work, and so will be idle soon.
    leaving: int
    # How many workers run without work.
    idle: int
    # How many workers without work still wait in the queue.
    queued: int
    # How many more workers the free slots would hold.
    free: int


class Balancer:
    """Decides which worker gets which work, and which new jobs are submitted.

    `packer` gives a fresh view of the open work. A job has a worker for each of its `cores`, and waits
    `max_idle` seconds for work before it ends.
    """

    def __init__(self, states: JobStates, packer: Callable[[], Packer], cores: int, max_idle: float) -> None:
        self._states = states
        self._packer = packer
        self._cores = cores
        self._max_idle = max_idle

    def balance(self, slots: int) -> list[Job]:
        """Makes one round of decisions, for a run that may have `slots` jobs. Returns the jobs to submit.

        New jobs get only the work that no running one can take.
        """
        self._states.withdraw_half_posted()
        self._feed_idle()
        jobs = self._new_jobs(slots - len(self._states.scheduler_jobs))
        self._states.post(jobs)
        try:
            self._ask_back(self._cores * (slots - len(self._states.scheduler_jobs)))
            self._end_idle_jobs()
            self._states.send_orders()
        except OSError:
            # Posted jobs have to be submitted. The orders are sent again in the next round.
            if not jobs:
                raise
        return [job for job in jobs if not job.leader]

    def _without_work(self, has_started: bool) -> list[Job]:
        """The workers that wait for tasks. The youngest come first, as they have the most time left."""
        pairs = [
            (job, state)
            for job, state in self._states.workers
            if job.max_idle and not job.tasks and not state.order
        ]
        pairs.sort(key=lambda pair: -(pair[1].started or 0))
        return [job for job, state in pairs if (state.started is not None) == has_started]

    def _feed_idle(self) -> None:
        """Gives open tasks to the workers that run without any.

        A job that is still queued loses its tasks first, as an idle worker can start on them at once.
        """
        states = self._states
        idle = self._without_work(has_started=True)
        if not idle:
            return
        for job, state in states.workers:
            if job.tasks and state.started is None and states.clock() >= state.since + QUEUED_SECONDS:
                states.take_back(job.name)
        for memory in sorted({job.memory for job in idle}):
            alike = [job for job in idle if job.memory == memory]
            assignments = self._packer().assignments(len(alike), memory, are_running=True)
            for job, tasks in zip(alike, assignments, strict=False):
                states.give(job.name, Order(tasks=tasks))

    def _new_jobs(self, free: int) -> list[Job]:
        """Makes jobs for so many `free` slots: first for the open tasks, and then spare ones."""
        if free <= 0:
            return []
        packer = self._packer()
        coming = self._without_work(has_started=False)
        jobs = packer.jobs(free * self._cores + len(coming))
        # Jobs that are queued without tasks will take the dearest work, so that needs no new job.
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
            for each in self._multicore_job(jobs[first : first + self._cores])
        ]

    def _spare_jobs(self, packer: Packer, most: int, coming: int) -> list[Job]:
        """Makes at `most` so many jobs without tasks, beside the workers that are `coming` anyway.

        Jobs can wait long in the queue. So extra ones are submitted early, and get work when they start. A
        case that has only begun has few cubes to cut, and far more by then.
        """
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
            missing = wanted - unused
            unused = max(0, unused - max(0, wanted))
            jobs += [packer.job((), demand.cases) for _ in range(min(missing, most - len(jobs)))]
        return jobs

    def _multicore_job(self, jobs: list[Job]) -> list[Job]:
        """Turns jobs of one core into the members of one job, and adds their leader.

        The leader comes last, so that its file is never there without those of its members.
        """
        memory = max(job.memory for job in jobs)
        site_failures = max(job.site_failures for job in jobs)
        leader = replace(jobs[0], tasks=(), memory=memory, site_failures=site_failures)
        assignments = [job.tasks for job in jobs] + [()] * (self._cores - len(jobs))
        members = [
            replace(
                leader, name=f"{leader.name}-{number}", tasks=tasks, max_idle=math.inf, leader=leader.name
            )
            for number, tasks in enumerate(assignments, 1)
        ]
        return [*members, replace(leader, cores=self._cores, members=tuple(job.name for job in members))]

    def _ask_back(self, free: int) -> None:
        """Asks busy workers to hand work back, so that a later round can give it to others.

        The searches are served cheapest first. One that can use more workers lacks one of two things:

        - It has open tasks, and no worker was free for them. Then workers leave much dearer work for it.
        - All of its cubes are held. Then its own workers share them with those that are idle or can be had.

        Answers take a while, so what has been asked for already is not asked for again. `free` is how many
        more workers the free slots would hold.
        """
        packer = self._packer()
        supply = self._supply(packer.limits.split_after, free)
        if not supply.interruptible:
            return
        ranks = {case: demand.rank for demand in reversed(packer.demands) for case in demand.cases}
        for demand in packer.demands:
            dearer = _at_dearer_work(supply.interruptible, demand, ranks)
            if demand.tasks:
                self._ask_to_leave(demand, dearer, supply)
            else:
                self._ask_to_share(demand, dearer, supply, packer)

    def _supply(self, split_after: float, free: int) -> _Supply:
        """Sorts the workers by what can be asked or expected of them."""
        now = self._states.clock()
        busy = [
            (job, state) for job, state in self._states.workers if job.tasks and state.started is not None
        ]
        interruptible = [
            job
            for job, state in sorted(busy, key=lambda pair: pair[1].since)
            if not state.order and now >= state.since + split_after
        ]
        asked = [
            (job, state.order)
            for job, state in busy
            if state.order and not state.order.tasks and now < state.since + PATIENCE * split_after
        ]
        return _Supply(
            interruptible,
            asked,
            leaving=sum(not order.sharers for _, order in asked),
            idle=len(self._without_work(has_started=True)),
            queued=len(self._without_work(has_started=False)),
            free=free,
        )

    def _ask_to_leave(self, demand: Demand, dearer: list[Job], supply: _Supply) -> None:
        """Frees workers for a search's open tasks, by asking those at `dearer` work for all they hold."""
        is_one_enough = demand.is_small or not demand.rank
        usable = 1 if is_one_enough else sum(len(task.cubes) for task in demand.tasks)
        needed = int(min(demand.missing_workers, usable))
        count = max(0, needed - supply.leaving - supply.queued)
        supply.leaving = max(0, supply.leaving - needed)
        for job in dearer[:count]:
            self._states.give(job.name, Order())
            supply.interruptible.remove(job)

    def _ask_to_share(self, demand: Demand, dearer: list[Job], supply: _Supply, packer: Packer) -> None:
        """Asks the workers that hold a search's cubes for a part of them.

        There is to be a part for each idle worker. If the search can use more, there is also one for each
        worker that a free slot or the `dearer` work can give.
        """
        holders = [job for job in supply.interruptible if _holds(job, demand)]
        if not holders:
            return
        still_missing = max(0, demand.missing_workers - supply.idle - supply.queued)
        further = int(min(still_missing, supply.free + len(dearer)))
        already_asked = sum(order.sharers for job, order in supply.asked if _holds(job, demand))
        sharers = supply.idle + further - already_asked
        supply.idle = 0
        supply.free = max(0, supply.free - further)
        if sharers <= 0:
            return
        is_short = any(
            packer.unreserved_budget(case) < sharers * packer.limits.slice for case in demand.cases
        )
        order = Order(sharers=math.ceil(sharers / len(holders)), is_budget_short=is_short)
        for job in holders[:sharers]:
            self._states.give(job.name, order)
            supply.interruptible.remove(job)

    def _end_idle_jobs(self) -> None:
        """Calls off the jobs that wait for work, once no job holds any that could come to them."""
        states = self._states
        if any(job.tasks for job in states.active.values()):
            return
        packer = self._packer()
        is_needed = cache(lambda memory: bool(packer.assignments(1, memory)))
        for job in states.scheduler_jobs:
            if job.max_idle and not is_needed(job.memory):
                for name in (*job.members, job.name):
                    if name in states.active:
                        states.call_off(name, {EVERYTHING})


def _at_dearer_work(jobs: list[Job], demand: Demand, ranks: dict[Case, float]) -> list[Job]:
    """The jobs whose cheapest case is much dearer than this search, the dearest first."""

    def rank_of(job: Job) -> float:
        return min((ranks[task.case] for task in job.tasks if task.case in ranks), default=math.inf)

    return sorted((job for job in jobs if rank_of(job) > CHEAPER * demand.rank), key=rank_of, reverse=True)


def _holds(job: Job, demand: Demand) -> bool:
    return any(task.case in demand.cases for task in job.tasks)
