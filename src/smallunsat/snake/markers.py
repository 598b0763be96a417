"""The files that stand for a campaign's jobs in Snakemake's DAG, and the news that a job has ended."""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from smallunsat.orchestrator.jobs import FINISHED, new_job_name
from smallunsat.snake.internals import Internals
from smallunsat.support.files import write_atomically

FAILED = "Snakemake's executor reports that it failed"


class Markers:
    """The markers of one run. They are new in each run, so that Snakemake never judges work by their age.

    A job's marker is its only declared output, and says how the job ended. `endings` holds that text by the
    job's name, from when the executor reports the job until the controller has taken it in.
    """

    def __init__(self, results: Path) -> None:
        self.folder = results / "jobs" / f"run-{new_job_name().removeprefix('su')}"
        # The run is a wildcard, as a second Snakemake on a node has to arrive at the same file.
        self.pattern = results / "jobs" / "run-{run_id}" / "{job}.ended"
        self.endings: dict[str, str] = {}

    def of_job(self, name: str) -> str:
        return str(self.folder / f"{name}.ended")

    def of_open_work(self, name: str) -> str:
        return str(self.folder / f"{name}.open")

    def remove_those_of_earlier_runs(self) -> None:
        for stale in set(self.folder.parent.glob("run-*")) - {self.folder}:
            shutil.rmtree(stale, ignore_errors=True)

    def listen(self, snake: Internals) -> None:
        """Collects the endings as the executor reports them.

        To Snakemake each of our jobs then succeeds, as the controller decides what a failure means. Otherwise
        one job that a scheduler kills would end the whole run.
        """
        succeed = snake["scheduler.finish_callback"]
        fail = snake["scheduler.error_callback"]

        def on_success(job: Any) -> None:
            self._note_ending(job, FINISHED)
            succeed(job)

        def on_error(job: Any) -> None:
            if self._note_ending(job, FAILED):
                succeed(job)
            else:
                fail(job)

        snake["scheduler.finish_callback"] = on_success
        snake["scheduler.error_callback"] = on_error

    def _note_ending(self, job: Any, report: str) -> bool:
        """Notes how a job ended, by its marker or else by the report. Returns whether it is ours."""
        marker = next((Path(file) for file in job.output if Path(file).suffix == ".ended"), None)
        if not marker or marker.parent != self.folder:
            return False
        ending = ""
        with suppress(OSError):
            ending = marker.read_text()
        if not ending:
            with suppress(OSError):  # Snakemake will name the missing file
                write_atomically(marker, report)
        self.endings[marker.stem] = ending or report
        return True
