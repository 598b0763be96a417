"""Runs the rounds of a search in lanes, one for each core (docs/constructions.md).

A lane is an explorer with seeds of its own, which works in batches of fixed work. Before a batch it takes in
the blocks that the lanes before it had found some batches earlier. So a lane's rounds depend on the seed, and
neither on the clock nor on the number of cores. More cores add lanes. The first is the search on one core.
"""

import math
from dataclasses import dataclass

from smallunsat.constructions.explorer import Explorer
from smallunsat.constructions.library import Library
from smallunsat.support.team import Team
from smallunsat.support.watch import Watch, insist, may_go_on
from smallunsat.theory.derivation import Derivation, steps_of

BATCH_WORK = 250_000_000
# A lane can be so many batches ahead of an earlier one before it has to wait.
LAG = 4


@dataclass(frozen=True)
class Blocks:
    """Derivations that can be sent. With their `steps` first, pickling them needs no deep recursion."""

    steps: list[Derivation]
    blocks: list[Derivation]

    @classmethod
    def of(cls, blocks: list[Derivation]) -> "Blocks":
        return cls([step for block in blocks for step in steps_of(block)], blocks)


@dataclass(frozen=True)
class Batch:
    """A lane's task: to take in the `news`, and to work through one more batch."""

    lane: int
    news: Blocks


@dataclass(frozen=True)
class Report:
    """What a batch has brought: blocks for the later lanes, and ever smaller goals."""

    finds: Blocks
    goals: Blocks
    rounds: int
    is_over: bool


class Lanes:
    """A search that ends with its `watch`, at a goal of `least_size`, or after `most_work` in a lane."""

    def __init__(
        self, library: Library, seed: int, watch: Watch, least_size: int, most_work: float = math.inf
    ) -> None:
        self._library = library
        self._seed = seed
        self._watch = watch
        self._least_size = least_size
        self._most_work = most_work
        self._explorer = Explorer(library, self._is_wanted)
        # These three are of the lane in this process.
        self._number = 0
        self._best = math.inf
        self._known = set(library.blocks)
        # Of all lanes.
        self.rounds = 0
        self._goals: list[tuple[int, int, Derivation]] = []

    def run(self, cores: int) -> list[Derivation]:
        """The goals that it finds, the smallest first. Of equal ones, the earlier lane has the first."""
        batch = Batch(0, Blocks.of([]))
        # All lanes go on from the first batch, which is often all that a small family needs.
        is_over = self._take(batch, self._work_on(batch))
        while cores == 1 and not is_over:
            is_over = self._take(batch, self._work_on(batch))
        if not is_over:
            with Team(cores, self._work_on) as team:
                self._share(team)
        return [goal for *_, goal in sorted(self._goals, key=lambda entry: entry[:2])]

    def _share(self, team: Team[Batch, Report]) -> None:
        """Keeps the lanes at work. Each sees the end of the search's time by itself."""
        finds: list[list[list[Derivation]]] = [[] for _ in range(team.size)]
        running = set(range(team.size))
        while running and min((size for size, *_ in self._goals), default=math.inf) > self._least_size:
            for lane in sorted(running - team.tasks.keys()):
                due = len(finds[lane]) - LAG
                if all(len(finds[other]) > due or other not in running for other in range(lane)):
                    news = [own[due] for own in finds[:lane] if 0 <= due < len(own)]
                    team.give(Batch(lane, Blocks.of([block for each in news for block in each])), lane)
            insist(may_go_on)
            for batch, report in team.results():
                finds[batch.lane].append(report.finds.blocks)
                if self._take(batch, report):
                    running.remove(batch.lane)

    def _take(self, batch: Batch, report: Report) -> bool:
        """Keeps the goals of a batch. Returns whether its lane has ended."""
        self.rounds += report.rounds
        self._goals += [(goal.size, batch.lane, goal) for goal in report.goals.blocks]
        best = f"{min(size for size, *_ in self._goals):,} clauses" if self._goals else "no formula yet"
        self._watch.show(f"round {self.rounds:,}, {best}")
        return report.is_over

    def _is_wanted(self) -> bool:
        return self._watch() and may_go_on()

    def _work_on(self, batch: Batch) -> Report:
        explorer = self._explorer
        library = self._library
        explorer.adopt(batch.news.blocks)
        self._known.update(batch.news.blocks)
        end = explorer.work + BATCH_WORK
        first = self._number
        name = f"{self._seed} lane {batch.lane}" if batch.lane else str(self._seed)
        goals = []
        while True:
            is_over = (
                not self._is_wanted() or explorer.work > self._most_work or self._best <= self._least_size
            )
            if is_over:
                explorer.flush()
            if library.goal and library.goal.size < self._best:
                self._best = library.goal.size
                goals.append(library.goal)
            if is_over:
                break
            explorer.run_round(f"{name} {self._number}")
            self._number += 1
            if explorer.work >= end:
                break
        finds = [block for block in library.blocks if block.skeleton and block not in self._known]
        self._known.update(finds)
        return Report(Blocks.of(finds), Blocks.of(goals), self._number - first, is_over)
