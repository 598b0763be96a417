"""The work on one task, and the attempt that comes of it."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace

from smallunsat.campaign.estimate.choices import choosing
from smallunsat.campaign.estimate.surveys import Surveyor
from smallunsat.campaign.jobs import Task
from smallunsat.campaign.kinds import engine_named, kind_of
from smallunsat.campaign.store.records import Attempt
from smallunsat.engines.base import Engine, Options
from smallunsat.engines.cubes import WHOLE
from smallunsat.engines.driver import Driver
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula
from smallunsat.support.errors import EngineError
from smallunsat.support.processes import cpu_seconds, peak_megabytes
from smallunsat.version import VERSION


class Bench:
    """Keeps an engine from one task to the next of its case, which spares setting it up again."""

    def __init__(self) -> None:
        self._engine: Engine | None = None

    @contextmanager
    def engine(self, kind: type[Engine], case: Case, options: Options) -> Iterator[Engine]:
        if self._engine and (type(self._engine), self._engine.case, self._engine.own_tree) != (
            kind,
            case,
            options.tree,
        ):
            self.close()
        engine, self._engine = self._engine, None
        with ExitStack() as stack:
            yield (engine := stack.enter_context(closing(engine or kind(case, options))))
            # A kind's own engine goes by its task's axioms, or lists its task's files.
            if not kind_of(case).engine:
                self._engine = engine
                stack.pop_all()

    def close(self) -> None:
        if self._engine:
            self._engine.close()
            self._engine = None


class Work:
    def __init__(self, job: str, task: Task) -> None:
        self.task, self.driver = task, Driver(task.cubes)
        self._kind, self._engine = kind_of(task.case), engine_named(task.engine)
        started = max(time.time(), task.not_before)
        self.attempt = Attempt(job, task.case, task.engine, VERSION, task.tree, started)
        self._running: Engine | type[Engine] = self._engine
        self._finds: dict[Formula, None] = {}
        self._cpu, self._wall = cpu_seconds(), time.monotonic()
        self._surveyor = Surveyor(task, task.survey) if task.survey else None
        # The attempt's CPU and wall seconds, while they stand still for a survey.
        self._paused: tuple[float, float] | None = None
        # There is a survey or a choice that no snapshot has had yet, so the worker should save now.
        self.has_news = False

    def run(self, options: Options, go_on: Callable[[], bool], bench: Bench) -> None:
        options = replace(
            options, find_all=self._kind.lists_all, axioms=self.task.axioms, tree=self.task.tree
        )
        with bench.engine(self._engine, self.task.case, options) as engine:
            self._running, self.attempt = engine, replace(self.attempt, version=engine.version)
            if self._choose(engine, go_on):
                self.driver.run(engine, lambda: self._survey_if_due(go_on) and go_on(), self._keep)

    def _choose(self, engine: Engine, go_on: Callable[[], bool]) -> bool:
        """Returns whether the search is still to be made."""
        if not (order := choosing(self.task)):
            return True
        for choice in engine.choose(order, go_on, None if self._kind.lists_all else self._keep):
            if choice.tree != self.attempt.tree:
                self.driver = Driver(
                    {**order.begun, self.task.tree: self.task.cubes}.get(choice.tree, [WHOLE])
                )
            self.attempt = replace(self.attempt, tree=choice.tree, choice=choice)
        # What it was told of the tree that it has left would mislead a survey.
        if self._surveyor and self.attempt.tree != self.task.tree:
            self._surveyor = self._surveyor.for_new_tree(self.attempt.tree)
        # Other jobs may be at work in that tree.
        self.has_news = bool(order.begun)
        return not self.attempt.witness

    def _survey_if_due(self, go_on: Callable[[], bool]) -> bool:
        """False if `go_on` was. It waits until the search has got somewhere, so no slice is in vain."""
        surveyor, host = self._surveyor, self.attempt.host
        if not (surveyor and self.driver.can_pause and surveyor.is_due(self.spent, host)):
            return True
        is_wanted = True
        error: Exception | None = None

        def ask() -> bool:
            # The survey forgives its own errors, but must not swallow the caller's.
            nonlocal is_wanted, error
            try:
                is_wanted = is_wanted and go_on()
            except Exception as raised:
                is_wanted, error = False, raised
            return is_wanted

        if ask():
            self._paused = cpu, wall = self._times()
            try:
                survey = surveyor.survey(cpu, host, self.driver.closed, ask)
            finally:
                self._paused, self._cpu, self._wall = None, cpu_seconds() - cpu, time.monotonic() - wall
            self.attempt = replace(self.attempt, surveys=(*self.attempt.surveys, survey))
            self.has_news = bool(survey.marks)
        if error:
            raise error
        return is_wanted

    def _keep(self, formula: Formula) -> bool:
        case, engine = self.task.case, self.task.engine
        if formula not in self._finds and (problems := self._kind.problems(formula, case)):
            raise EngineError(f"{case}: engine {engine} gave a wrong witness: {'; '.join(problems)}")
        if self._kind.refutes:
            self.attempt = replace(self.attempt, witness=formula)
        else:
            self._finds[formula] = None
        return self._kind.lists_all

    @property
    def spent(self) -> float:
        cpu, wall = self._times()
        return wall if self._engine.is_external else cpu

    def _times(self) -> tuple[float, float]:
        return self._paused or (cpu_seconds() - self._cpu, time.monotonic() - self._wall)

    def snapshot(self) -> Attempt:
        (cpu, wall), self.has_news = self._times(), False
        return replace(
            self.attempt,
            closed=tuple(self.driver.closed),
            open=tuple(self.driver.open),
            finds=tuple(self._finds),
            files=tuple(self._running.written) if self._kind.writes else None,
            needs=tuple(self._running.needs),
            cpu_seconds=round(cpu, 4),
            wall_seconds=round(wall, 4),
            peak_megabytes=peak_megabytes(),
        )
