"""Keeps Snakemake from filing a record of each marker. No name is used again, so they would pile up."""

from base64 import urlsafe_b64decode
from contextlib import suppress
from inspect import iscoroutinefunction
from pathlib import Path
from typing import Any


def keep_no_metadata(persistence: Any, folder: Path) -> None:
    """For the markers of all runs in this folder. The tables keep theirs, which `--report` needs.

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
        persistence.started, persistence.finished = start, finish
    if root := getattr(persistence, "path", None):
        for kind in ("metadata", "incomplete"):
            _sweep(Path(root) / kind, prefix)


def _sweep(records: Path, prefix: str) -> None:
    """Removes what earlier releases have left. A record is named by its file in base64, cut into folders."""
    for path in [path for path in records.rglob("*") if path.is_file()]:
        with suppress(OSError, ValueError):
            name = "".join(part.removeprefix("@") for part in path.relative_to(records).parts)
            if urlsafe_b64decode(name).decode().startswith(prefix):
                path.unlink()
                for parent in path.relative_to(records).parents[:-1]:
                    (records / parent).rmdir()
