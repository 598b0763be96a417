"""The work on one task, and the attempt that comes of it."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace

from smallunsat.campaign.jobs import Task
from smallunsat.campaign.kinds import engine_named, kind_of
from smallunsat.campaign.store.records import Attempt
from smallunsat.engines.base import Engine, Options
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
        if self._engine and (type(self._engine), self._engine.case) != (kind, case):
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
        self.attempt = Attempt(job, task.case, task.engine, VERSION, self._engine.tree, started)
        self._running: Engine | type[Engine] = self._engine
        self._finds: dict[Formula, None] = {}
        self._cpu, self._wall = cpu_seconds(), time.monotonic()

    def run(self, options: Options, go_on: Callable[[], bool], bench: Bench) -> None:
        options = replace(options, find_all=self._kind.lists_all, axioms=self.task.axioms)
        with bench.engine(self._engine, self.task.case, options) as engine:
            self._running, self.attempt = engine, replace(self.attempt, version=engine.version)
            self.driver.run(engine, go_on, self._keep)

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
        return time.monotonic() - self._wall if self._engine.is_external else cpu_seconds() - self._cpu

    def snapshot(self) -> Attempt:
        return replace(
            self.attempt,
            closed=tuple(self.driver.closed),
            open=tuple(self.driver.open),
            finds=tuple(self._finds),
            files=tuple(self._running.written) if self._kind.writes else None,
            needs=tuple(self._running.needs),
            cpu_seconds=round(cpu_seconds() - self._cpu, 4),
            wall_seconds=round(time.monotonic() - self._wall, 4),
            peak_megabytes=peak_megabytes(),
        )
