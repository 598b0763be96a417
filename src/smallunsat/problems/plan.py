"""Where each point of a problem's grid stands, and which of its cases are open."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from smallunsat.orchestrator.plan import Goal, Level, Plan
from smallunsat.orchestrator.settings import Settings
from smallunsat.problems.cases import (
    DECISION,
    LISTING,
    SMSG,
    SOURCE,
    Instance,
    Pairs,
    ProblemCase,
    Source,
    find_naming,
)
from smallunsat.problems.settings import Point, Problem
from smallunsat.store.progress import Progress
from smallunsat.store.records import Attempt
from smallunsat.store.store import Store


@dataclass(frozen=True)
class Standing:
    """How far a point is. It has no `instance` until the store has the `sources` that are still open."""

    problem: Problem
    point: Point
    sources: tuple[Source, ...]
    instance: Instance | None

    @property
    def cases(self) -> Sequence[ProblemCase]:
        """The cases that the point is at: its instance, or else the sources that it still needs."""
        return [self.instance] if self.instance else self.sources


def engine_for(case: ProblemCase) -> str:
    if not isinstance(case, Instance):
        return "problem-encode"
    if case.solver == SMSG:
        return "problem-smsg"
    return "problem-command" if case.solver else "problem-pysat"


class ProblemPlan(Plan[ProblemCase]):
    """The open cases of the problems. A run works on those that are `chosen`, by default on all."""

    def __init__(
        self,
        settings: Settings,
        store: Store,
        problems: Sequence[Problem],
        chosen: Sequence[Problem] | None = None,
    ) -> None:
        super().__init__(settings, store)
        self.problems = problems
        self._chosen = {problem.name for problem in (problems if chosen is None else chosen)}
        self._stored: dict[tuple[str, str, str], list[Progress[Source]]] = {}
        for progress in store.of_kind(SOURCE):
            self._stored.setdefault(_origin(progress.case), []).append(progress)
        self.standings = [self._standing(problem, point) for problem in problems for point in problem.points]
        self._budgets: dict[ProblemCase, float] = {}
        for standing in self.standings:
            for case in standing.cases:
                budget = standing.problem.budget or settings.limits.budget
                self._budgets[case] = max(budget, self._budgets.get(case, 0))

    def _standing(self, problem: Problem, point: Point) -> Standing:
        encodings = self._outputs(point.encoding)
        cubes = self._outputs(point.cubes) if point.cubes else [""]
        if not (encodings and cubes):
            wanted = ((point.encoding, encodings), (point.cubes, cubes))
            return Standing(problem, point, tuple(each for each, have in wanted if each and not have), None)
        # An encoder's output may vary, and merged stores then have several. That with most work counts.
        instances = (point.instance(encoding, each) for encoding in encodings for each in cubes)
        best = max(instances, key=lambda case: (self.store[case].is_closed, self.store[case].cpu_seconds))
        return Standing(problem, point, (), best)

    def _outputs(self, wanted: Source) -> list[str]:
        """The stored files that the same command makes from the same inputs, as paths below `files`.

        The same scripts may have made the very same content from other data. That file counts too, so that
        its work is kept when a file changes that the encoder only seems to read.
        """
        made = [
            (progress.case, attempt)
            for progress in self._stored.get(_origin(wanted), ())
            for attempt in progress.attempts
            if attempt.has_closed and attempt.files
        ]
        current = {attempt.files for case, attempt in made if _is_made_from(wanted.inputs, case, attempt)}
        return [
            f"{self.store.folder(case).name}/{name}"
            for case, attempt in made
            if attempt.files in current and case.scripts == wanted.scripts
            for name in attempt.files or ()
        ]

    @cached_property
    def goals(self) -> list[Goal]:
        """One for each open case, so that the quick ones of a grid do not wait for the slow."""
        goals: dict[ProblemCase, Goal] = {}
        for standing in self.standings:
            problem = standing.problem
            key = f"`budget` in the problem {problem.name}" if problem.budget else Goal.budget_key
            for case in standing.cases:
                if problem.name in self._chosen and not self.store[case].is_closed:
                    goals.setdefault(case, Goal([Level(0, [case])], engine_for, budget_key=key))
        return list(goals.values())

    @cached_property
    def open_cases(self) -> dict[ProblemCase, str]:
        """Also those of the problems that this run leaves out."""
        cases = (case for standing in self.standings for case in standing.cases)
        return {case: engine_for(case) for case in cases if not self.store[case].is_closed}

    @property
    def due_standings(self) -> list[Standing]:
        """Those of the points that this run works on."""
        chosen = (each for each in self.standings if each.problem.name in self._chosen)
        return [each for each in chosen if each.cases[0] in self.open_cases]

    @property
    def engines_ahead(self) -> set[str]:
        """Those that this run will need, once the store has the encodings."""
        return {engine_for(each.point.instance("", "")) for each in self.due_standings}

    def budget(self, case: ProblemCase) -> float:
        return self._budgets.get(case, self.settings.limits.budget)

    def status(self, standing: Standing) -> str:
        """found, none, timeout, error or pending."""
        if standing.instance and (verdict := self.verdict(standing.instance)):
            return verdict
        statuses = {self.store[each].status(self.budget(each)) for each in standing.cases}
        return next((each for each in ("error", "timeout") if each in statuses), "pending")

    def verdict(self, case: Instance) -> str:
        """found or none, or empty while it is open. A finished listing is `found` if it has any solution."""
        progress = self.store[case]
        if not progress.is_closed:
            return ""
        if case.kind == LISTING:
            return "found" if any(attempt.files for attempt in progress.attempts) else "none"
        return progress.status(self.budget(case))

    def news_since(self, earlier: "ProblemPlan") -> list[str]:
        closed = (each for each in self.standings if each.instance and each.instance not in self.open_cases)
        return [
            f"  {each.instance}: {self.status(each)}"
            for each in closed
            if each.instance in earlier.open_cases
        ]

    @cached_property
    def other_instances(self) -> list[Instance]:
        """Those in the store that are no point's now, as the config, an encoder or a flag has changed."""
        current = {standing.instance for standing in self.standings}
        return [each.case for each in self.store.of_kind(DECISION, LISTING) if each.case not in current]


def _origin(source: Source) -> tuple[str, str, str]:
    return source.content, source.command, source.file


def _is_made_from(inputs: Pairs, source: Source, attempt: Attempt) -> bool:
    """Whether the attempt had just these inputs. A file that its command wrote is none."""
    return all(find_naming(path) in attempt.finds for path, _ in set(inputs) ^ set(source.inputs))
