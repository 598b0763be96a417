"""The campaign as Snakemake sees it: a queue of job files that fills as results come in."""

import json
import math
import queue
import shutil
import signal
import sys
from collections import deque
from contextlib import suppress
from functools import cached_property
from typing import Any

from snakemake.logging import logger

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.controller import controller_for
from smallunsat.campaign.plan.outline import outline
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.orchestrator.controller import Controller
from smallunsat.orchestrator.failures.backoff import FileRetry
from smallunsat.orchestrator.housekeeping import Housekeeping
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import Job
from smallunsat.orchestrator.progress_line import ProgressLine, tally
from smallunsat.problems.checks import check_problems
from smallunsat.report import freshness
from smallunsat.report.terminal.summary import closing_words
from smallunsat.search.engine import Options
from smallunsat.snake.console import Console
from smallunsat.snake.internals import Internals
from smallunsat.snake.markers import Markers
from smallunsat.snake.metadata import keep_no_metadata
from smallunsat.snake.modes import check_campaign
from smallunsat.snake.startup import check_results
from smallunsat.snake.timers import coalesce_timers
from smallunsat.support.errors import SmallunsatError, report_error
from smallunsat.support.units import format_duration, shortened

FINISHED = object()
POLL_SECONDS = 0.3
# A foreign executor starts a second Snakemake on the node, which needs this much on top of the job.
SNAKEMAKE_MEGABYTES = 256
SNAKEMAKE_MINUTES = 2
_SHOWN = 10


class Feed:
    """Gives Snakemake the campaign's jobs. It polls this like a `queue.Queue`, so planning needs no thread.

    The campaign starts at the first poll by Snakemake's scheduler. If it cannot, `refusal` says why.
    """

    def __init__(self, snake: Internals, config: Config) -> None:
        self._snake = snake
        self._console = Console(snake)
        self.config = config
        self.results = config.results
        self.job_folder = JobFolder(config.results, CLIENT)
        self._housekeeping = Housekeeping(self.job_folder, logger.info)
        self.markers = Markers(config.results)
        self.python = sys.executable
        # Snakemake would take a <word> in it for a path variable.
        self.config_json = json.dumps(config.source).replace("<", "\\u003c")
        self.refusal: SmallunsatError | OSError | None = None
        self.has_failed = False
        self._ready: deque[object] = deque()
        self._is_wanted = False
        self._has_started = False
        self._is_running = False
        self._is_drained = False
        self._file_retry = FileRetry(logger.warning)

    @cached_property
    def controller(self) -> Controller[CampaignPlan]:
        return controller_for(self.config, logger.info)

    def outstanding(self, _: object = None) -> list[str]:
        """The campaign's marker, unless there is nothing to solve and the tables are up to date."""
        # The campaign is not for a Snakemake on a node to run, nor for `--report-after-run` to run again.
        if not self._snake["is_main_process"] or (self._has_started and not self._is_running):
            return []
        try:
            self._is_wanted = (
                self._is_wanted
                or self._housekeeping.is_due()
                or self.controller.has_work()
                or not freshness.is_fresh(self.controller.plan)
            )
        except (SmallunsatError, OSError):
            self._is_wanted = True  # `_start` meets the same error, where it can be shown plainly
        return [str(self.markers.folder / "campaign")] if self._is_wanted else []

    def cores_of(self, wildcards: Any) -> int:
        return self._request(wildcards).cores

    def megabytes_of(self, wildcards: Any) -> int:
        job = self._request(wildcards)
        extra = SNAKEMAKE_MEGABYTES if self._snake.has_foreign_executor else 0
        return job.memory * job.cores + extra

    def minutes_of(self, wildcards: Any) -> int:
        return math.ceil(self._request(wildcards).wall_seconds / 60) + SNAKEMAKE_MINUTES

    def _request(self, wildcards: Any) -> Job:
        """The job, for what it asks of a scheduler. Outside a run, one with the config's limits stands in."""
        job = self.controller.active.get(wildcards.job) if self._is_running else None
        limits = self.config.limits
        return job or Job(
            "", (), limits.work_seconds, limits.wall_seconds, limits.save_interval, limits.memory
        )

    @property
    def seconds_spent(self) -> str:
        """The worker's last argument, which tells it that it is on a node and may see its files late."""
        return "" if self._snake["is_main_process"] else "0"

    def _start(self) -> None:
        """Checks that the campaign can run, locks its folder, and takes over the jobs of an earlier run."""
        self._has_started = True
        check_campaign(self._snake, self.markers)
        self._housekeeping.pack_ahead_of_run()
        plan = self.controller.plan
        check_problems(plan.problems, runs_here=not self._is_remote)
        if not self._is_remote:
            for engine in {*plan.open_cases.values(), *plan.problems.engines_ahead}:
                CLIENT.engine_named(engine).check_installed(Options(smsg=self.config.smsg))
        check_results(self.results)
        adopted = self.controller.take_charge()
        self._is_running = True
        self.controller.cores = self.config.site.cores_per_job if self._is_remote else 1
        # Jobs that wait for work are submitted ahead of need, and only our executor can withdraw them.
        self.controller.max_idle = 0 if self._snake.has_foreign_executor else self.config.site.max_idle
        keep_no_metadata(self._snake["persistence"], self.markers.folder.parent)
        coalesce_timers(self._snake["scheduler"])
        self.markers.remove_those_of_earlier_runs()
        self.markers.listen(self._snake)
        self._ready += (self.markers.of_job(job.name) for job in adopted)
        self._snake.poll_queue_every(POLL_SECONDS)
        logger.info(f"Open cases: {len(self.controller.plan.due_cases)}. Slots for them: {self._slots}.")

    def pass_on_ctrl_c(self) -> None:
        """Makes Ctrl-C ask the jobs to save and end.

        Snakemake waits for its jobs to end, and a signal to it alone does not reach them.

        Call it ahead of the run. During a poll, asyncio has put a handler of its own in place.
        """

        def interrupt(*_: object) -> None:
            if self._is_running and not self._snake.has_our_executor:
                self.controller.abandon()
            raise KeyboardInterrupt

        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with suppress(ValueError):  # only the main thread may set a handler
                signal.signal(signal.SIGINT, interrupt)

    def finish(self) -> None:
        """Unlocks the folder, and prints how the campaign stands. A second call does nothing."""
        if not self._is_running:
            return
        self._is_running = False
        shutil.rmtree(self.markers.folder, ignore_errors=True)
        self.controller.close()
        plan = self.controller.plan
        spent = format_duration(sum(attempt.cpu_seconds for attempt in plan.store.attempts))
        logger.info(f"Progress: {tally(plan)}, {spent} of CPU time")
        text, has_failed = closing_words(plan)
        print(text, flush=True)
        if obstacles := self.controller.obstacles():
            print("\nCases that cannot run:", *shortened(obstacles, _SHOWN), sep="\n  ", flush=True)
        self.has_failed = has_failed or bool(obstacles)

    def abort(self) -> None:
        """Asks the jobs to save and end, as nothing is left to look after them."""
        self._console.meter.clear()
        if self._is_running:
            self._is_running = False
            self.controller.abandon()

    def get_nowait(self) -> object:
        """The marker of the next job to run. Raises `queue.Empty` if there is none for the moment."""
        if not (self._has_started or self._snake.is_preview) and self._snake["scheduler"]:
            try:
                self._start()
            except (SmallunsatError, OSError) as error:
                self.refusal = error
                raise
        if not self._ready and not self._is_drained:
            try:
                with self._file_retry:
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
        """Queues the markers of new jobs, or in a preview those of the open cases."""
        if self._snake.is_preview:
            self._ready += map(self.markers.of_open_work, outline(self.controller.plan))
            self._ready.append(FINISHED)
        elif self._is_running:
            self._ready += (self.markers.of_job(job.name) for job in self._step())
            if not self.controller.active:
                self._end_queue()
            elif self._console.meter.is_due:
                self._console.meter.show(
                    self._progress_line.line(
                        self.controller.plan, self.controller.active.values(), self._slots
                    )
                )

    def _step(self) -> list[Job]:
        """Tells the controller which of its jobs have ended, and returns the new ones."""
        endings = self.markers.endings
        for name in endings.copy().keys() - self.controller.active.keys():
            del endings[name]
        return self.controller.step(endings.copy(), self._slots)

    def _end_queue(self) -> None:
        """Tells Snakemake that no more jobs will come."""
        self._console.meter.clear()
        # Snakemake notices the end of the queue only together with a new entry.
        last = self.markers.folder / "planned"
        last.parent.mkdir(parents=True, exist_ok=True)
        last.touch()
        self._ready += [str(last), FINISHED]

    @cached_property
    def _progress_line(self) -> ProgressLine:
        return ProgressLine(self.controller.job_folder)

    @property
    def _slots(self) -> int:
        if self._is_remote:
            return int(min(self.config.site.slots, self._snake["resource_settings.nodes"] or sys.maxsize))
        return int(self._snake["resource_settings.cores"] or 1)

    @property
    def _is_remote(self) -> bool:
        return bool(self._snake["non_local_exec"])
