"""Decides when the records and logs of ended jobs are packed, so that a long campaign leaves few files."""

import os
from collections.abc import Callable, Collection

from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.logs import Logs
from smallunsat.store.lock import hold_lock
from smallunsat.store.packing import pack_records
from smallunsat.store.packs import PACKED_FORMAT
from smallunsat.store.store import Store
from smallunsat.support.watch import Watch

# With fewer records or logs of ended jobs than this, they stay plain files.
MOST_PLAIN = 700
# During a run, the files are counted each time that so many jobs have ended.
JOBS_PER_COUNT = 50


class Housekeeping:
    """Packs the files of one results folder. A job has ended once the job folder has no file for it."""

    def __init__(self, job_folder: JobFolder, say: Callable[[str], None]) -> None:
        self._job_folder = job_folder
        self._logs = Logs(job_folder.logs)
        self._say = say
        self._has_warned = False

    def is_due(self) -> bool:
        return any(self._due(self._job_folder.store(), ()))

    def pack_ahead_of_run(self) -> None:
        """Packs what is due before anything loads the store, as many plain records take much memory."""
        if self.is_due():
            with hold_lock(self._job_folder.results, say=self._say):
                store = self._job_folder.store()
                store.read_packs()
                self.pack(store, has_earlier_jobs=bool(self._job_folder.names()), with_logs=False)

    def pack(
        self, store: Store, has_earlier_jobs: bool, awaited: Collection[str] = (), with_logs: bool = True
    ) -> None:
        """Packs what is due, but not the files of the `awaited` jobs. The caller holds the store's lock.

        The logs need a store with all its records read. A failure is no reason to stop a run.
        """
        # Jobs of an earlier run may be of an earlier release, which could not save into a packed store.
        may_pack_records = not has_earlier_jobs or store.marked_format() >= PACKED_FORMAT
        try:
            records, logs = self._due(store, awaited)
            if records and may_pack_records:
                with Watch("Packing the records of ended jobs") as watch:
                    pack_records(store, records, lambda done: watch.show(f"{done} of {len(records)}"))
            store.summary.save()
            if logs and with_logs:
                self._logs.pack(logs, _logs_of_failures(store))
        except OSError as error:
            if not self._has_warned:
                self._say(f"The files of ended jobs cannot be packed for now ({error}). Nothing is lost.")
            self._has_warned = True

    def _due(self, store: Store, awaited: Collection[str]) -> tuple[list[str], list[str]]:
        """The names of the records and of the logs that are to be packed."""
        alive = {*self._job_folder.names(), *awaited}

        def due_of(names: list[str]) -> list[str]:
            ended = [name for name in names if name not in alive]
            return ended if len(ended) >= MOST_PLAIN else []

        return due_of(store.names()), due_of(self._logs.names())


def _logs_of_failures(store: Store) -> list[str]:
    """The files that failures name as their logs: first those that stop a case, and then the latest."""
    failures = [
        (each.failure is progress.failure, each.started, os.path.basename(each.failure.log))
        for progress in store.of_kind()
        for each in progress.attempts
        if each.failure
    ]
    return [file for _, _, file in sorted(failures, reverse=True)]
