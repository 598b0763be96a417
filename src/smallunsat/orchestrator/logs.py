"""Packs the logs of ended jobs into zip files beside them, and says where a log is (docs/clusters.md).

The logs of failed jobs get zip files of their own, so that one is found without opening all the others.
"""

import os
import shlex
import time
import zipfile
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from smallunsat.store.packing import remove_drafts
from smallunsat.store.packs import sync_folder
from smallunsat.support.files import durable_draft_of, patiently

SUFFIX = ".log"
LOGS_PER_ZIP = 2000
# So many of the latest logs stay plain, as a scheduler may still add to them, and as many of failed jobs.
KEPT_PLAIN = 100


class Logs:
    """The folder with the logs of all jobs."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def names(self) -> list[str]:
        """The names of the jobs whose logs are plain files."""
        try:
            files = patiently(lambda: os.listdir(self._folder))
        except (FileNotFoundError, NotADirectoryError):
            return []
        return sorted(file.removesuffix(SUFFIX) for file in files if file.endswith(SUFFIX))

    def place_of(self, log: str) -> str:
        """Where a failed job's log is: the path that its record has, or the command that prints it."""
        file = os.path.basename(log)
        if file not in self._archives_of_failed or os.path.exists(log):
            return log
        return f"unzip -p {self._archives_of_failed[file]} {shlex.quote(file)}"

    @cached_property
    def _archives_of_failed(self) -> dict[str, str]:
        """For each packed log of a failed job, its zip file as a word for the shell."""
        archives: dict[str, str] = {}
        for path in sorted(self._folder.glob("failed-*.zip")):
            with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
                archives |= dict.fromkeys(archive.namelist(), shlex.quote(str(path)))
        return archives

    def pack(self, names: Collection[str], failed: Sequence[str]) -> None:
        """Packs the logs of these jobs, but for the latest. `failed` has files, the most wanted first."""
        remove_drafts(self._folder)
        stamps = {name + SUFFIX: stamp for name in names if (stamp := self._stamp(name + SUFFIX))}
        files = sorted(stamps, key=stamps.__getitem__)
        of_failed = dict.fromkeys(file for file in failed if file in stamps)
        kept = {*files[-KEPT_PLAIN:], *list(of_failed)[:KEPT_PLAIN]}
        for prefix, is_failed in (("failed", True), ("ended", False)):
            own = [file for file in files if file not in kept and (file in of_failed) == is_failed]
            for start in range(0, len(own), LOGS_PER_ZIP):
                self._move_into_zip(
                    prefix, {file: stamps[file] for file in own[start : start + LOGS_PER_ZIP]}
                )

    def _move_into_zip(self, prefix: str, stamps: dict[str, tuple[int, int]]) -> None:
        """Writes one zip file, and then removes those of its logs that have not grown meanwhile."""
        name = f"{prefix}-{time.strftime('%y%m%d%H%M%S', time.gmtime())}-{os.urandom(4).hex()}.zip"
        with (
            durable_draft_of(self._folder / name) as stream,
            zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
        ):
            for file in stamps:
                archive.write(self._folder / file, file)
        sync_folder(self._folder)
        for file, stamp in stamps.items():
            if self._stamp(file) == stamp:
                (self._folder / file).unlink()

    def _stamp(self, file: str) -> tuple[int, int] | None:
        """When a log last changed, and its size."""
        try:
            facts = patiently((self._folder / file).stat)
        except FileNotFoundError:
            return None
        return facts.st_mtime_ns, facts.st_size
