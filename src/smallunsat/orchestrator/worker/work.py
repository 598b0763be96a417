"""The work on one task, and the attempt that comes of it.

The engine may first choose a tree. It is then driven through the task's cubes, with pauses for surveys. Each
witness is checked before it is kept.
"""

import time
from collections.abc import Callable
from dataclasses import replace

from smallunsat.orchestrator.forecast.choices import choosing
from smallunsat.orchestrator.forecast.surveys import Surveyor
from smallunsat.orchestrator.jobs import Task
from smallunsat.orchestrator.worker.engine_cache import EngineCache
from smallunsat.search.case import Witness, reject_if_wrong
from smallunsat.search.client import Client
from smallunsat.search.driver import Driver
from smallunsat.search.engine import Engine, Options
from smallunsat.search.sharing import Sharing
from smallunsat.store.records import Attempt
from smallunsat.support.processes import cpu_seconds, peak_megabytes
from smallunsat.version import VERSION


class Work:
    """Runs one task. It writes no record; its caller saves a `snapshot` whenever it likes.

    A campaign's worker has one core. Only a command that does without jobs gives it more `cores`.
    """

    def __init__(self, job: str, task: Task, client: Client, cores: int = 1) -> None:
        self._cores = cores
        self.task = task
        self.driver = Driver(task.cubes)
        self._kind = client.kind_of(task.case)
        self._engine = client.engine_named(task.engine)
        started = max(time.time(), task.not_before)
        self.attempt = Attempt(job, task.case, task.engine, VERSION, task.tree, started)
        self._running: Engine | type[Engine] = self._engine
        # An engine that is used again has listed the files of its earlier tasks.
        self._earlier_files = 0
        self._finds: dict[Witness, None] = {}
        self._cpu = cpu_seconds()
        self._wall = time.monotonic()
        self._surveyor = Surveyor(task, self._engine, task.survey) if task.survey else None
        # The attempt's CPU and wall seconds, while they stand still for a survey.
        self._paused: tuple[float, float] | None = None
        # There is a survey or a choice that no snapshot has had yet, so the worker should save now.
        self.has_news = False

    def run(self, options: Options, watch: Callable[[], bool], engines: EngineCache) -> None:
        """Searches until the cubes are closed, a witness ends the case, or `watch` says to stop."""
        options = replace(
            options, find_all=self._kind.lists_all, axioms=self.task.axioms, tree=self.task.tree
        )
        with engines.engine(self._engine, self.task.case, options, self._kind.reuses_engine) as engine:
            self._running = engine
            self._earlier_files = len(engine.written)
            self.attempt = replace(self.attempt, version=engine.version)
            if self._choose(engine, watch):
                sharing = Sharing(self.driver, engine, self._cores, self._keep, self._kind.lists_all)
                sharing.run(lambda: self._survey_if_due(watch) and watch())

    def _choose(self, engine: Engine, watch: Callable[[], bool]) -> bool:
        """Lets the engine look for a smaller tree, if that is requested. Returns whether to search then."""
        if not (request := choosing(self.task)):
            return True
        request = replace(request, cores=self._cores)
        for choice in self.driver.choose(
            engine, request, watch, None if self._kind.lists_all else self._keep
        ):
            self.attempt = replace(self.attempt, tree=choice.tree, choice=choice)
        # What it was told of the tree that it has left would mislead a survey.
        if self._surveyor and self.attempt.tree != self.task.tree:
            self._surveyor = self._surveyor.for_new_tree(self.attempt.tree)
        # Other jobs may be at work in that tree.
        self.has_news = bool(request.begun)
        return not self.attempt.witness

    def _survey_if_due(self, watch: Callable[[], bool]) -> bool:
        """Makes a survey if one is due. Returns False if `watch` has said to stop.

        It waits until the search has got somewhere, so no slice is in vain.
        """
        surveyor = self._surveyor
        host = self.attempt.host
        if not (surveyor and self.driver.can_pause and surveyor.is_due(self.spent, host)):
            return True
        is_wanted = True
        error: Exception | None = None

        def ask() -> bool:
            # The survey forgives its own errors, but must not swallow the caller's.
            nonlocal is_wanted, error
            try:
                is_wanted = is_wanted and watch()
            except Exception as raised:
                is_wanted = False
                error = raised
            return is_wanted

        if ask():
            self._paused = cpu, wall = self._times()
            try:
                survey = surveyor.survey(cpu, host, self.driver.closed, ask)
            finally:
                self._paused = None
                self._cpu = cpu_seconds() - cpu
                self._wall = time.monotonic() - wall
            self.attempt = replace(self.attempt, surveys=(*self.attempt.surveys, survey))
            self.has_news = bool(survey.marks)
        if error:
            raise error
        return is_wanted

    def _keep(self, witness: Witness) -> bool:
        """Checks a witness, and adds it to the attempt. Returns whether the search goes on."""
        if witness not in self._finds:
            reject_if_wrong(self._kind.problems(witness, self.task.case), self.task.case, self.task.engine)
        if self._kind.refutes:
            self.attempt = replace(self.attempt, witness=witness)
        else:
            self._finds[witness] = None
        return self._kind.lists_all

    @property
    def spent(self) -> float:
        """The seconds that count against the task's allowance."""
        cpu, wall = self._times()
        return wall if self._engine.is_external else cpu

    def _times(self) -> tuple[float, float]:
        return self._paused or (cpu_seconds() - self._cpu, time.monotonic() - self._wall)

    def snapshot(self) -> Attempt:
        """The attempt as it stands now."""
        (cpu, wall) = self._times()
        self.has_news = False
        remarks = self._running.remarks
        return replace(
            self.attempt,
            closed=tuple(self.driver.closed),
            open=tuple(self.driver.open),
            finds=tuple(self._finds),
            remarks=tuple(remarks.get(find, "") for find in self._finds) if remarks else (),
            files=tuple(self._running.written[self._earlier_files :]) if self._kind.writes_files else None,
            needs=tuple(self._running.needs),
            cpu_seconds=round(cpu, 4),
            wall_seconds=round(wall, 4),
            peak_megabytes=peak_megabytes(),
        )
