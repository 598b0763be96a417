"""The campaign as Snakemake sees it: a queue of job files that fills as results come in."""

import json
import logging
import queue
import shutil
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from smallunsat.campaign.config import load_config
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.controller import Controller
from smallunsat.campaign.jobs import EVERYTHING, new_job_name
from smallunsat.campaign.plan.packing import Packer
from smallunsat.engines.sms.smsg import locate
from smallunsat.errors import SmallunsatError, report_error
from smallunsat.paths import DEFAULT_CONFIG
from smallunsat.report import freshness
from smallunsat.report.summary import closing_words

FINISHED = object()
POLL_SECONDS = 0.3
_POLL_CHATTER = ("Waiting for queue input", "Updating jobs with queue input")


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
        self._workflow = workflow
        with _plain_errors():
            self.config = _config_of(workflow)
        self.results = self.config.results
        # Snakemake's marker files are new in each run, so it never judges work by their age.
        self.markers = self.results / "jobs" / f"run-{new_job_name()}"
        self.python = sys.executable
        self.config_json = json.dumps(self.config.source)
        self._ready: deque[object] = deque()
        self._is_wanted = self._is_running = self._is_drained = False
        logger.addFilter(_is_news)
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
            if "smsg" in self.controller.plan.open_cases.values() and not self._is_remote:
                locate(self.config.smsg)
            adopted = self.controller.take_charge()
        for stale in set(self.markers.parent.glob("run-*")) - {self.markers}:
            shutil.rmtree(stale, ignore_errors=True)
        self._ready += (str(self.markers / f"{job.name}.ended") for job in adopted)
        self._is_running = True
        self._workflow.execution_settings.queue_input_wait_time = POLL_SECONDS
        logger.info(
            f"{len(self.controller.plan.open_cases)} cases are open, and {self._slots} slots take them."
        )

    def finish(self) -> None:
        shutil.rmtree(self.markers, ignore_errors=True)
        if not self._is_running:
            return
        text, has_failed = closing_words(self.controller.plan)
        print(text, flush=True)
        if has_failed:
            sys.exit("error: some cases failed; see above. Mend the cause and run the same command again.")

    def abort(self) -> None:
        """Asks the jobs to save and end, as nothing is left to look after them."""
        for name in self.controller.active if self._is_running else ():
            with suppress(OSError):
                self.controller.board.call_off(name, {EVERYTHING})

    def get_nowait(self) -> object:
        if not self._ready and not self._is_drained:
            try:
                self._refill()
            except (SmallunsatError, OSError) as error:
                if self._workflow.dryrun:
                    raise WorkflowError(str(error)) from None
                self._workflow.scheduler.executor_error_callback(WorkflowError(str(error)))
        # One round of planning per poll: the Empty after a batch ends Snakemake's loop.
        self._is_drained = bool(self._ready)
        if not self._ready:
            raise queue.Empty
        return self._ready.popleft()

    def task_done(self) -> None:
        pass

    def _refill(self) -> None:
        if self._workflow.dryrun:
            jobs = Packer(self.controller.plan).jobs(self._slots)
            self._ready += [*(str(self.markers / f"{job.name}.ended") for job in jobs), FINISHED]
        elif self._is_running:
            _coalesce_timers(self._workflow.scheduler)
            markers = ((name, self.markers / f"{name}.ended") for name in self.controller.active)
            endings = {name: text for name, path in markers if path.exists() and (text := path.read_text())}
            jobs = self.controller.step(endings, self._slots)
            self._ready += (str(self.markers / f"{job.name}.ended") for job in jobs)
            if not self.controller.active:
                # Snakemake notices the end of the queue only together with a new entry.
                self.markers.mkdir(parents=True, exist_ok=True)
                (self.markers / "planned").touch()
                self._ready += [str(self.markers / "planned"), FINISHED]

    @property
    def _is_remote(self) -> bool:
        return bool(self._workflow.non_local_exec)

    @property
    def _slots(self) -> int:
        settings = self._workflow.resource_settings
        if self._is_remote:
            return int(min(self.config.site.slots, settings.nodes or sys.maxsize))
        return int(settings.cores or 1)


def _config_of(workflow: Any) -> Config:
    """Read by us, not by Snakemake, whose YAML reader takes 01:30:00 for a number."""
    settings = workflow.config_settings
    default = DEFAULT_CONFIG if DEFAULT_CONFIG.exists() else Path(str(workflow.basedir)) / DEFAULT_CONFIG
    return load_config(list(settings.configfiles) or [default], dict(settings.config))


def _is_news(record: logging.LogRecord) -> bool:
    return not str(record.msg).startswith(_POLL_CHATTER)


def _coalesce_timers(scheduler: Any) -> None:
    """Snakemake starts another endless chain of timer threads with each job. One is enough."""
    if "_schedule_reevalutation" in vars(scheduler):
        return
    waiting = threading.Lock()

    def wake() -> None:
        waiting.release()
        scheduler._open_jobs.release()

    def schedule(delay: float) -> None:
        if waiting.acquire(blocking=False):
            timer = threading.Timer(delay, wake)
            timer.daemon = True
            timer.start()

    scheduler._schedule_reevalutation = schedule
