"""Keeps Snakemake from filing a record of each marker. No name is used again, so they would pile up."""

from inspect import iscoroutinefunction
from pathlib import Path
from typing import Any


def keep_no_metadata(persistence: Any, folder: Path) -> None:
    """Makes `persistence` skip the jobs whose output is a marker.

    For the markers of all runs in this folder. The tables keep theirs, which `--report` needs.

    A `persistence` that is built otherwise is left alone.
    """
    prefix = str(folder / "run-")
    started: Any = getattr(persistence, "started", None)
    finished: Any = getattr(persistence, "finished", None)

    def is_marker(job: Any) -> bool:
        return any(str(file).startswith(prefix) for file in getattr(job, "output", ()))

    def start(job: Any, *arguments: Any, **options: Any) -> None:
        if not is_marker(job):
            started(job, *arguments, **options)

    async def finish(job: Any, *arguments: Any, **options: Any) -> None:
        if not is_marker(job):
            await finished(job, *arguments, **options)

    if started and not iscoroutinefunction(started) and iscoroutinefunction(finished):
        persistence.started = start
        persistence.finished = finish
