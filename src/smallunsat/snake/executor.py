"""The Snakemake executor behind the sge, slurm and drmaa profiles (docs/architecture.md says why)."""

import asyncio
import shutil
import sys
import threading
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional

from snakemake.exceptions import WorkflowError
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings, ExecutorSettingsBase

from smallunsat.snake.internals import Internals
from smallunsat.support.errors import InputError, SmallunsatError, report_error
from smallunsat.support.files import write_atomically

common_settings = CommonSettings(
    non_local_exec=True,
    implies_no_shared_fs=False,
    job_deploy_sources=False,
    auto_deploy_default_storage_provider=False,
)
ROUND_SECONDS = 1


@dataclass
class ExecutorSettings(ExecutorSettingsBase):  # type: ignore[misc]
    """The executor's flag, `--smallunsat-scheduler`, which the profiles set."""

    # Snakemake builds the flag from this annotation, and does not understand `str | None`.
    scheduler: Optional[str] = field(default=None, metadata={"help": "sge, slurm or drmaa"})  # noqa: UP045


class Executor(RemoteExecutor):  # type: ignore[misc]
    """Passes Snakemake's jobs to the cluster's `Dispatcher`, and reports back those that have ended."""

    def __init__(self, workflow: Any, logger: Any) -> None:
        # Imported late: Snakemake loads every executor, also for workflows that are not ours.
        from smallunsat.campaign.client import CLIENT
        from smallunsat.cluster.dispatcher import SCHEDULERS, Dispatcher
        from smallunsat.orchestrator.failures.backoff import FileRetry
        from smallunsat.snake.modes import check_jobs_for_our_executor

        self._snake = Internals(workflow)
        name = self._snake["executor_settings.scheduler"]
        try:
            check_jobs_for_our_executor(self._snake)
            if name not in SCHEDULERS:
                raise InputError(f"--smallunsat-scheduler must be one of {', '.join(SCHEDULERS)}")
        except InputError as error:
            sys.exit(report_error(error))
        config = self._snake["smallunsat_feed"].config
        latency = self._snake["execution_settings.latency_wait"]
        self._dispatcher = Dispatcher(
            name, config.site, config.results, CLIENT, logger.warning, logger.info, latency
        )
        self._file_retry = FileRetry(logger.warning)
        self._unfinished: set[str] = set()
        self._polling = threading.Lock()
        self._has_news = False
        self._next_round = 0.0
        super().__init__(workflow, logger)

    def run_job(self, job: Any) -> None:
        """Only notes the job. The poll submits it, unless the scheduler has it already."""
        if missing := [
            command for command in self._dispatcher.scheduler.commands if not shutil.which(command)
        ]:
            raise WorkflowError(
                f"{', '.join(missing)}: not on PATH. Run this on a submit host of the cluster."
            )
        self._unfinished.add(job.wildcards.job)
        self.report_job_submission(SubmittedJobInfo(job=job, external_jobid=job.wildcards.job))
        self._has_news = True

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        """Polls the scheduler once, reports the jobs that have ended, and yields the others."""
        from smallunsat.orchestrator.failures.policy import SiteError

        jobs = {info.external_jobid: info for info in active_jobs}

        def end(name: str, ending: str) -> None:
            """Reports a job as done, however it ended.

            The controller reads the ending in the marker, and retries what failed.
            """
            write_atomically(Path(jobs[name].job.output[0]), ending + "\n")
            self._unfinished.discard(name)
            self.report_job_success(jobs.pop(name))

        self._next_round = time.monotonic() + min(ROUND_SECONDS, self._dispatcher.site.poll_interval)
        try:
            with self._file_retry, self._polling:
                if not self._dispatcher.scheduler.hurry.is_set():
                    self._dispatcher.poll(list(jobs), is_paced=True, on_end=end)
        except (SmallunsatError, OSError) as error:
            if isinstance(error, SiteError):
                self.cancel_jobs(active_jobs)
            self._snake.fail(error)
        for info in jobs.values():
            yield info

    async def sleep(self) -> None:
        await asyncio.sleep(0.1)
        while self.wait and not self._has_news and time.monotonic() < self._next_round:
            await asyncio.sleep(0.1)
        self._has_news = False

    def cancel_jobs(self, active_jobs: list[Any]) -> None:
        """Cancels all unfinished jobs. `active_jobs` is empty during a poll, so our own list is used."""
        self._cancel(self._unfinished)

    def shutdown(self) -> None:
        """Ends the executor. After an error, it also cancels the jobs that were called off."""
        from smallunsat.orchestrator.jobs import EVERYTHING

        job_folder = self._dispatcher.job_folder
        self._cancel({name for name in self._unfinished.copy() if EVERYTHING in job_folder.called_off(name)})
        super().shutdown()

    def _cancel(self, names: set[str]) -> None:
        self._dispatcher.scheduler.hurry.set()
        with self._polling:
            self._dispatcher.cancel(sorted(names))
            self._unfinished.clear()
