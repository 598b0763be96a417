"""Where a case stands, given all attempts on it.

No status is ever stored. It is worked out from the attempts: their closed cubes are united for each search
tree, and the case is closed if they leave no gap, or if an attempt has a witness.
"""

from bisect import bisect_left, insort
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile
from typing import Any, Generic

from smallunsat.search.case import AnyCase, Kind, Witness
from smallunsat.search.client import Client
from smallunsat.search.cubes import Cube, Position, gaps
from smallunsat.search.engine import Choice, Engine
from smallunsat.store.causes import OUT_OF_MEMORY, is_sites_fault
from smallunsat.store.packed import tree_of
from smallunsat.store.records import Attempt, Failure, Survey, normalised
from smallunsat.store.trees import Tree, ends_of, is_whole, unite


@dataclass(frozen=True)
class Progress(Generic[AnyCase]):
    """The attempts on one case, in the order in which they started, and what follows from them.

    It never changes. To save time, it builds on an `earlier` progress with fewer attempts.
    """

    case: AnyCase
    client: Client = field(compare=False, repr=False)
    attempts: tuple[Attempt[AnyCase], ...] = ()
    earlier: list["Progress"] = field(default_factory=list, compare=False, repr=False)

    @property
    def kind(self) -> Kind:
        return self.client.kind_of(self.case)

    def by(self, engine: str) -> "Progress[AnyCase]":
        """The progress as if no other engine had tried. With an empty name, all count."""
        if not engine or self.engines in ([], [engine]):
            return self
        if engine not in self._by_engine:
            own = tuple(attempt for attempt in self.attempts if attempt.engine == engine)
            self._by_engine[engine] = Progress(self.case, self.client, own)
        return self._by_engine[engine]

    @cached_property
    def _by_engine(self) -> dict[str, "Progress"]:
        return {}

    @cached_property
    def engines(self) -> list[str]:
        """The engines that have tried the case, in the order in which they first did."""
        return list(dict.fromkeys(attempt.engine for attempt in self.attempts))

    def as_basis(self) -> list["Progress"]:
        """What a later progress can build on. That is never a chain, which would keep all of them alive."""
        return [self] if "_trees" in vars(self) else list(self.earlier)

    @cached_property
    def _trees(self) -> dict[str, Tree]:
        earlier = self.earlier.pop() if self.earlier else None
        known = earlier._trees if earlier else {}
        seen = set(map(id, earlier.attempts)) if earlier else set()
        trees = {}
        for name, own in self._by_tree.items():
            if name in known:
                trees[name] = known[name].after([each for each in own if id(each) not in seen])
            else:
                trees[name] = tree_of(own)
        return trees

    @cached_property
    def _by_tree(self) -> dict[str, list[Attempt]]:
        attempts: dict[str, list[Attempt]] = {}
        for attempt in self.attempts:
            attempts.setdefault(attempt.tree, []).append(attempt)
        return attempts

    def until_closed(self) -> "Progress[AnyCase]":
        """The progress as it was after the attempt that closed the case."""
        if len(self.attempts) < 2 or not self.is_closed or self.misfits:
            return self
        closed: dict[str, list[Cube]] = {}
        count = 0
        for attempt in self.attempts:
            count += 1
            unite(closed.setdefault(attempt.tree, []), attempt.closed)
            if attempt.witness or is_whole(closed[attempt.tree]):
                break
        progress = Progress(self.case, self.client, self.attempts[:count])
        vars(progress)["_trees"] = {name: Tree(cubes) for name, cubes in closed.items()}
        return progress

    @cached_property
    def closed(self) -> dict[str, list[Cube]]:
        """The closed cubes of each search tree. Cubes of different trees say nothing about each other."""
        return {name: tree.closed for name, tree in self._trees.items()}

    @cached_property
    def misfits(self) -> dict[str, list[tuple[Attempt, Position]]]:
        """For each tree whose cubes do not fit together, two positions that show it."""
        misfits = {}
        for name, tree in self._trees.items():
            if tree.misfit:
                sources = {end: each for each in self.attempts if each.tree == name for end in ends_of(each)}
                # A position may come from a save that a later one has replaced.
                latest = [each for each in self.attempts if each.tree == name][-1]
                misfits[name] = [(sources.get(end, latest), end) for end in tree.misfit]
        return misfits

    @cached_property
    def refuting_trees(self) -> list[str]:
        """The trees whose closed cubes leave no gap. This is the only way to "none"."""
        return [tree for tree, cubes in self.closed.items() if is_whole(cubes) and tree not in self.misfits]

    @property
    def is_none(self) -> bool:
        return bool(self.refuting_trees) and self.kind.refutes

    @cached_property
    def finds(self) -> list[Witness]:
        return list(dict.fromkeys(find for attempt in self.attempts for find in attempt.finds))

    @cached_property
    def witness(self) -> Witness | None:
        return next((attempt.witness for attempt in self.attempts if attempt.witness), None)

    @property
    def is_closed(self) -> bool:
        return bool(self.attempts) and (bool(self.refuting_trees) or self.witness is not None)

    @cached_property
    def cpu_seconds(self) -> float:
        return sum(attempt.cpu_seconds for attempt in self.attempts)

    @cached_property
    def cpu_seconds_by_tree(self) -> dict[str, float]:
        return {name: sum(each.cpu_seconds for each in own) for name, own in self._by_tree.items()}

    @cached_property
    def normalised_seconds_by_tree(self) -> dict[str, float]:
        """The CPU time that has gone into each tree, as on a machine of the reference speed."""
        return {
            name: sum(normalised(each.cpu_seconds, each.host) for each in own)
            for name, own in self._by_tree.items()
        }

    @cached_property
    def forecasts(self) -> dict[str, Any]:
        """Where the forecast for each tree is kept once it is made, as every task of the case asks for it."""
        return {}

    @cached_property
    def closed_share(self) -> float:
        """How much of a tree is closed, if siblings were all of one size."""
        if self.is_closed:
            return 1.0
        return max((sum(cube.share for cube in cubes) for cubes in self.closed.values()), default=0.0)

    @cached_property
    def surveyors(self) -> list[Attempt]:
        """The attempts that have made a survey."""
        return [attempt for attempt in self.attempts if attempt.surveys]

    @cached_property
    def surveys(self) -> dict[str, list[Survey]]:
        """The surveys of each tree that has some, the latest last."""
        surveys: dict[str, list[Survey]] = {}
        for attempt in self.surveyors:
            for survey in attempt.surveys:
                insort(surveys.setdefault(attempt.tree, []), survey, key=lambda each: each.after)
        return surveys

    def choice_for(self, engine: type[Engine]) -> Choice | None:
        """The latest choice among this engine's trees.

        A merge can bring a begun tree that this choice was never compared with. The case then goes on in the
        tree that has the least work left, whichever was chosen last.
        """
        latest = next((each for each in reversed(self._choices) if engine.walks(each.tree, self.case)), None)
        if not latest:
            return None
        begun = [tree for tree, cubes in self.closed.items() if cubes and engine.walks(tree, self.case)]
        compared = {tree for each in self._choices if each.tree == latest.tree for tree in each.compared}
        if latest.tree not in begun or set(begun) <= {latest.tree, *compared}:
            return latest
        shortest = min(begun, key=self._work_left)
        return latest if shortest == latest.tree else replace(latest, tree=shortest, compared=())

    def _work_left(self, tree: str) -> tuple[float, float]:
        """Ranks a begun tree by the seconds that the best evidence leaves for it, and then by its cubes."""
        open_share = 1 - sum(cube.share for cube in self.closed[tree])
        if surveys := [survey for survey in self.surveys.get(tree, ()) if survey.marks]:
            marks = surveys[-1].marks
            return sum(seconds for at, seconds in marks if self._trees[tree].is_open(at)), open_share
        spent = self.normalised_seconds_by_tree[tree]
        forecast = next((each.seconds for each in reversed(self._choices) if each.best == tree), 0)
        if forecast > spent:
            return forecast - spent, open_share
        return spent * open_share / max(1 - open_share, 1e-9), open_share

    @cached_property
    def _choices(self) -> list[Choice]:
        return [attempt.choice for attempt in self.attempts if attempt.choice]

    @property
    def last_tree(self) -> str:
        """The tree that closed the case, or else that of its last attempt."""
        if self.refuting_trees:
            return self.refuting_trees[0]
        return self.attempts[-1].tree if self.attempts else ""

    def tree_for(self, engine: type[Engine]) -> str:
        """The tree in which that engine goes on."""
        return choice.tree if (choice := self.choice_for(engine)) else engine.tree

    @property
    def is_begun(self) -> bool:
        """Says whether a job has tried the case. One that the site failed before any work does not count."""
        return any(
            a.cpu_seconds or not (a.failure and is_sites_fault(a.failure.cause)) for a in self.attempts
        )

    @cached_property
    def failures(self) -> list[Attempt]:
        """The attempts that failed by the case's own fault, since work on it last got anywhere."""
        failed: list[Attempt] = []
        for attempt in self.attempts:
            if attempt.has_closed or attempt.files:
                failed.clear()
            if attempt.failure and not is_sites_fault(attempt.failure.cause):
                failed.append(attempt)
        return failed

    @cached_property
    def failure(self) -> Failure | None:
        """Why the case is stuck, if its last attempt failed by its own fault."""
        if self.is_closed or not self.failures:
            return None
        last = self.failures[-1]
        since = takewhile(lambda attempt: attempt is not last, reversed(self.attempts))
        return last.failure if all(attempt.failure for attempt in since) else None

    @cached_property
    def outgrown_memory(self) -> int:
        """The most megabytes that were not enough."""
        failures = (attempt.failure for attempt in self.attempts if attempt.failure)
        return max((failure.memory for failure in failures if failure.cause == OUT_OF_MEMORY), default=0)

    def start_after(self, now: float) -> float:
        """When a further attempt counts as started: after all of these, whatever any host's clock says."""
        return max(now, self.attempts[-1].started + 0.001) if self.attempts else now

    def status(self, budget: float) -> str:
        """The word that a user sees for the case, given its budget in CPU seconds."""
        if self.is_closed:
            if self.witness:
                return "found"
            return "none" if self.is_none else "done"
        if self.failure:
            return "error"
        return "timeout" if self.cpu_seconds >= budget else "pending"

    def open_cubes(self, tree: str, taken: list[Cube] | None = None) -> list[Cube]:
        """What is neither closed nor `taken`, cut where earlier attempts stopped or split."""
        cuts = self._trees.get(tree, Tree()).cuts
        keys = list(cuts)
        cubes = []
        for gap in gaps([*self.closed.get(tree, []), *(taken or [])]):
            inside = keys[bisect_left(keys, gap.start.key) : bisect_left(keys, gap.end.key)]
            start = max(
                gap.start, cuts.get(gap.start.key, gap.start), key=lambda position: len(position.text)
            )
            cubes += Cube(start, gap.end).cut_at(cuts[key] for key in inside)
        return cubes
