"""Where a case stands, given all attempts on it."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

from smallunsat.campaign.store.records import CRASHED, ENGINE_ERROR, OUT_OF_MEMORY, Attempt, Failure
from smallunsat.engines.cubes import Cube, Position, disagreement, gaps, merged
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula


@dataclass(frozen=True)
class Progress:
    """The attempts are in the order in which they started."""

    case: Case
    attempts: tuple[Attempt, ...] = ()

    @cached_property
    def closed(self) -> dict[str, list[Cube]]:
        """For each search tree. Cubes of different trees say nothing about each other."""
        trees = dict.fromkeys(attempt.tree for attempt in self.attempts)
        return {
            tree: merged(c for each in self.attempts if each.tree == tree for c in each.closed)
            for tree in trees
        }

    @cached_property
    def misfits(self) -> dict[str, list[tuple[Attempt, Position]]]:
        """For each tree whose cubes do not fit together, two positions that show it."""
        misfits = {}
        for tree in self.closed:
            cubes = ((a, cube) for a in self.attempts if a.tree == tree for cube in (*a.closed, *a.open))
            sources = {end: attempt for attempt, cube in cubes for end in (cube.start, cube.end)}
            if pair := disagreement(sources):
                misfits[tree] = [(sources[position], position) for position in pair]
        return misfits

    @cached_property
    def refuting_trees(self) -> list[str]:
        """The trees whose closed cubes leave no gap. This is the only way to "none"."""
        return [tree for tree, cubes in self.closed.items() if not gaps(cubes) and tree not in self.misfits]

    @property
    def is_none(self) -> bool:
        return bool(self.refuting_trees) and not self.case.kind

    @cached_property
    def finds(self) -> list[Formula]:
        return list(dict.fromkeys(formula for attempt in self.attempts for formula in attempt.finds))

    @cached_property
    def witness(self) -> Formula | None:
        return next((attempt.witness for attempt in self.attempts if attempt.witness), None)

    @property
    def is_closed(self) -> bool:
        return bool(self.refuting_trees) or self.witness is not None

    @cached_property
    def cpu_seconds(self) -> float:
        return sum(attempt.cpu_seconds for attempt in self.attempts)

    @cached_property
    def closed_share(self) -> float:
        if self.is_closed:
            return 1.0
        return max((sum(cube.share for cube in cubes) for cubes in self.closed.values()), default=0.0)

    @cached_property
    def failures(self) -> list[Attempt]:
        """The failed attempts since work on the case last got anywhere."""
        failed: list[Attempt] = []
        for attempt in self.attempts:
            if attempt.failure:
                failed.append(attempt)
            elif attempt.closed:
                failed.clear()
        return failed

    @property
    def failure(self) -> Failure | None:
        """Why the case is stuck, if its last attempt failed."""
        return None if self.is_closed or not self.attempts else self.attempts[-1].failure

    @cached_property
    def outgrown_memory(self) -> int:
        """The most megabytes that were not enough. Under a hard limit that can show as any error."""
        failures = (attempt.failure for attempt in self.attempts if attempt.failure)
        return max(
            (
                failure.memory
                for failure in failures
                if failure.cause in (OUT_OF_MEMORY, CRASHED, ENGINE_ERROR)
            ),
            default=0,
        )

    def status(self, budget: float) -> str:
        if self.is_closed:
            return "found" if self.witness else "none" if self.is_none else "done"
        if self.failure:
            return "error"
        return "timeout" if self.cpu_seconds >= budget else "pending"

    def open_cubes(self, tree: str, taken: list[Cube] | None = None) -> list[Cube]:
        """What is neither closed nor `taken`, cut where earlier attempts stopped or split."""
        cuts = self._cuts.get(tree, {})
        keys = list(cuts)
        cubes = []
        for gap in gaps([*self.closed.get(tree, []), *(taken or [])]):
            inside = keys[bisect_left(keys, gap.start.key) : bisect_left(keys, gap.end.key)]
            start = max(
                gap.start, cuts.get(gap.start.key, gap.start), key=lambda position: len(position.text)
            )
            cubes += Cube(start, gap.end).cut_at(cuts[key] for key in inside)
        return cubes

    @cached_property
    def _cuts(self) -> dict[str, dict[tuple[float, ...], Position]]:
        """Of equal positions the deepest is kept: it says that the nodes above it are too hard."""
        cuts: dict[str, dict[tuple[float, ...], Position]] = {}
        starts = ((attempt.tree, cube.start) for attempt in self.attempts for cube in attempt.open)
        for tree, start in sorted(starts, key=lambda entry: (entry[1].key, len(entry[1].text))):
            cuts.setdefault(tree, {})[start.key] = start
        return cuts
