"""The campaign as Snakemake sees it: a queue of job files that fills as results come in."""

import json
import queue
import re
import shutil
import signal
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from smallunsat.campaign.config import load_config
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.controller import Controller
from smallunsat.campaign.failures import Hiccups
from smallunsat.campaign.jobs import new_job_name
from smallunsat.campaign.kinds import engine_named
from smallunsat.campaign.plan.outline import outline
from smallunsat.campaign.ticker import Ticker, tally
from smallunsat.engines.base import Options
from smallunsat.paths import DEFAULT_CONFIG
from smallunsat.report import freshness
from smallunsat.report.summary import closing_words
from smallunsat.snake.console import Console
from smallunsat.snake.internals import Internals
from smallunsat.snake.metadata import keep_no_metadata
from smallunsat.snake.startup import check_results
from smallunsat.snake.timers import coalesce_timers
from smallunsat.support.errors import InputError, SmallunsatError, report_error
from smallunsat.support.units import format_duration, shortened

FINISHED = object()
POLL_SECONDS = 0.3
_PATH_VARIABLE = re.compile("<.*>")
_SHOWN = 10


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Ends Snakemake with the message alone. It would print a traceback for any exception."""
    try:
        yield
    except (SmallunsatError, OSError) as error:
        sys.exit(report_error(error))


class Feed:
    """Snakemake polls it like a `queue.Queue`, so planning needs no thread or daemon of its own."""

    def __init__(self, workflow: Any) -> None:
        self._snake, self._console = Internals(workflow), Console(workflow)
        with _plain_errors():
            self.config = _config_of(self._snake)
            check_results(self.config.results, is_written=False)
        self.results = self.config.results
        # Snakemake's marker files are new in each run, so it never judges work by their age.
        self.markers = self.results / "jobs" / f"run-{new_job_name().removeprefix('su')}"
        self.python = sys.executable
        # Snakemake would take a <word> in it for a path variable.
        self.config_json = json.dumps(self.config.source).replace("<", "\\u003c")
        self._ready: deque[object] = deque()
        self._is_wanted = self._is_running = self._is_drained = False
        self._hiccups = Hiccups(logger.warning)
        workflow.smallunsat_config = self.config

    @cached_property
    def controller(self) -> Controller:
        return Controller(self.config, logger.info)

    def outstanding(self, _: object = None) -> list[str]:
        """The campaign's marker, unless there is nothing to solve and the tables are up to date."""
        try:
            self._is_wanted = (
                self._is_wanted or self.controller.has_work() or not freshness.is_fresh(self.config)
            )
        except (SmallunsatError, OSError):
            self._is_wanted = True  # `start` meets the same error, where it can be shown plainly
        return [str(self.markers / "campaign")] if self._is_wanted else []

    def start(self) -> None:
        if not self._is_wanted:
            return
        with _plain_errors():
            for engine in set() if self._is_remote else set(self.controller.plan.open_cases.values()):
                engine_named(engine).check_installed(Options(smsg=self.config.smsg))
            check_results(self.results)
            adopted = self.controller.take_charge()
        site = self.config.site
        self.controller.cores, self.controller.max_idle = (
            site.cores_per_job if self._is_remote else 1,
            site.max_idle,
        )
        keep_no_metadata(self._snake["persistence"], self.markers.parent)
        for stale in set(self.markers.parent.glob("run-*")) - {self.markers}:
            shutil.rmtree(stale, ignore_errors=True)
        self._ready += (str(self.markers / f"{job.name}.ended") for job in adopted)
        self._is_running = True
        if not self._is_remote:
            self._pass_on_ctrl_c()
        self._snake.poll_queue_every(POLL_SECONDS)
        logger.info(f"Open cases: {len(self.controller.plan.open_items)}. Slots for them: {self._slots}.")

    def _pass_on_ctrl_c(self) -> None:
        """Snakemake waits for local jobs to end, and a signal to it alone does not reach them."""

        def interrupt(*_: object) -> None:
            self.controller.abandon()
            raise KeyboardInterrupt

        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with suppress(ValueError):  # only the main thread may set a handler
                signal.signal(signal.SIGINT, interrupt)

    def finish(self) -> None:
        shutil.rmtree(self.markers, ignore_errors=True)
        if not self._is_running:
            return
        self.controller.close()
        plan = self.controller.plan
        spent = format_duration(sum(attempt.cpu_seconds for attempt in plan.store.attempts))
        logger.info(f"Progress: {tally(plan)}, {spent} of CPU time")
        text, has_failed = closing_words(plan)
        print(text, flush=True)
        if obstacles := self.controller.obstacles():
            print("\nCases that cannot run:", *shortened(obstacles, _SHOWN), sep="\n  ", flush=True)
        if has_failed or obstacles:
            sys.exit("error: some cases failed; see above. Mend the cause and run the same command again.")

    def abort(self) -> None:
        """Asks the jobs to save and end, as nothing is left to look after them."""
        if self._is_running:
            self._is_running = False
            self.controller.abandon()

    def get_nowait(self) -> object:
        if not self._ready and not self._is_drained:
            try:
                with self._hiccups:
                    self._refill()
            except (SmallunsatError, OSError) as error:
                if self._snake.is_preview:
                    sys.exit(report_error(error))
                self.abort()
                self._snake.fail(error)
        # One round of planning per poll: the Empty after a batch ends Snakemake's loop.
        self._is_drained = bool(self._ready)
        if not self._ready:
            raise queue.Empty
        return self._ready.popleft()

    def task_done(self) -> None:
        pass

    def _refill(self) -> None:
        if self._snake.is_preview:
            self._ready += [
                *(str(self.markers / f"{name}.open") for name in outline(self.controller.plan)),
                FINISHED,
            ]
        elif self._is_running:
            coalesce_timers(self._snake["scheduler"])
            markers = ((name, self.markers / f"{name}.ended") for name in self.controller.active)
            endings = {name: text for name, path in markers if path.exists() and (text := path.read_text())}
            jobs = self.controller.step(endings, self._slots)
            self._ready += (str(self.markers / f"{job.name}.ended") for job in jobs)
            if self._console.meter.is_due:
                self._console.meter.show(
                    self._ticker.line(self.controller.plan, self.controller.active.values(), self._slots)
                )
            if not self.controller.active:
                # Snakemake notices the end of the queue only together with a new entry.
                self.markers.mkdir(parents=True, exist_ok=True)
                (self.markers / "planned").touch()
                self._ready += [str(self.markers / "planned"), FINISHED]

    @cached_property
    def _ticker(self) -> Ticker:
        return Ticker(self.controller.board)

    @property
    def _slots(self) -> int:
        if self._is_remote:
            return int(min(self.config.site.slots, self._snake["resource_settings.nodes"] or sys.maxsize))
        return int(self._snake["resource_settings.cores"] or 1)

    @property
    def _is_remote(self) -> bool:
        return bool(self._snake["non_local_exec"])


def _config_of(snake: Internals) -> Config:
    """Read by us, not by Snakemake, whose YAML reader takes 01:30:00 for a number."""
    default = DEFAULT_CONFIG if DEFAULT_CONFIG.exists() else Path(str(snake["basedir"])) / DEFAULT_CONFIG
    files = list(snake["config_settings.configfiles"]) or [default]
    config = load_config(files, dict(snake["config_settings.config"]), default)
    if _PATH_VARIABLE.search(str(config.results)):
        raise InputError(
            f"{files[-1]}: results: Snakemake cannot use the folder '{config.results}', with <...> in it"
        )
    return config
