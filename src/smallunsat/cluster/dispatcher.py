"""Gets jobs onto a scheduler, and tells when each has ended.

Only the scheduler's list says whether a job lives, and only its record whether it succeeded.
Accounting merely explains a failure, so it may lag or be absent.
"""

import shlex
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from smallunsat.campaign.config.settings import Site
from smallunsat.campaign.jobs import EVERYTHING, JobBoard
from smallunsat.campaign.store import Store
from smallunsat.cluster.scheduler import Listed, Scheduler, SchedulerError
from smallunsat.cluster.sge import Drmaa, GridEngine
from smallunsat.cluster.slurm import Slurm
from smallunsat.errors import InputError
from smallunsat.files import write_atomically

SCHEDULERS: dict[str, type[Scheduler]] = {"sge": GridEngine, "slurm": Slurm, "drmaa": Drmaa}
# How long a job that has left the list may take to show up in the store or the accounts.
GRACE_SECONDS = 20
SAVE_SECONDS = 4
SUBMIT_TRIES = 2


@dataclass
class _Watch:
    id: str | None = None
    refusals: int = 0
    missing_since: float | None = None
    verdict: str | None = None


class Dispatcher:
    def __init__(self, scheduler: str, site: Site, results: Path, say: Callable[[str], None]) -> None:
        self.scheduler, self.site, self._say = SCHEDULERS[scheduler](site), site, say
        self.board, self.store = JobBoard(results.absolute()), Store(results / "store")
        self._watches: dict[str, _Watch] = {}
        self._is_down = False

    def poll(self, names: list[str]) -> dict[str, str]:
        """Submits the jobs that are new. Returns how those ended that have."""
        try:
            listing = self.scheduler.listing() if names else {}
        except SchedulerError as error:
            if not self._is_down:
                self._say(f"The scheduler does not answer ({error}). Jobs run on; waiting for it.")
            self._is_down = True
            return {}
        self._is_down = False
        self.board.refresh()
        endings = {}
        for name in names:
            watch = self._watches.setdefault(name, _Watch())
            if name in listing:
                self._look_after(name, watch, listing[name])
            elif ending := self._find_out(name, watch):
                endings[name] = ending
                del self._watches[name]
        return endings

    def cancel(self, names: list[str]) -> None:
        """Lets the workers save, then removes the jobs. Going by name catches half-done submissions."""
        for name in names:
            self.board.call_off(name, {EVERYTHING})
        deadline = time.monotonic() + SAVE_SECONDS
        while time.monotonic() < deadline and any(self._is_at_work(name) for name in names):
            time.sleep(0.2)
        try:
            listing = self.scheduler.listing()
            if ids := [listing[name].id for name in names if name in listing]:
                self.scheduler.cancel(ids)
        except SchedulerError as error:
            self._say(f"Jobs could not be cancelled ({error}). They end by themselves as soon as they run.")

    def _is_at_work(self, name: str) -> bool:
        return self.board.claim(name).exists() and not self._has_finished(name)

    def _has_finished(self, name: str) -> bool:
        record = self.store.peek(name)
        return bool(record and record.final)

    def _look_after(self, name: str, watch: _Watch, listed: Listed) -> None:
        watch.id, watch.missing_since = listed.id, None
        if listed.state == "stuck":
            watch.verdict = f"stuck: {self.scheduler.why_stuck(listed.id)}"
        elif listed.state == "pending" and EVERYTHING in self.board.called_off(name):
            watch.verdict = "called off"
        else:
            return
        try:
            self.scheduler.cancel([listed.id])
        except SchedulerError as error:
            self._say(f"Job {name} could not be cancelled yet: {error}")

    def _find_out(self, name: str, watch: _Watch) -> str | None:
        if self._has_finished(name):
            return "finished"
        if watch.verdict:
            return watch.verdict
        if watch.id is None and not self.board.claim(name).exists():
            return self._submit(name, watch)
        watch.missing_since = watch.missing_since or time.monotonic()
        if (
            watch.id
            and (ending := self.scheduler.ending(watch.id))
            and watch.missing_since + 1 < time.monotonic()
        ):
            return ending
        is_overdue = time.monotonic() - watch.missing_since > GRACE_SECONDS
        return "vanished from the queue without a record" if is_overdue else None

    def _submit(self, name: str, watch: _Watch) -> str | None:
        job = self.board.job(name)
        if not job or EVERYTHING in self.board.called_off(name):
            return "called off"
        try:
            write_atomically(self.board.script(name), self._script(name))
            watch.id = self.scheduler.submit(job, self.board.script(name), self.board.log(name))
        except (SchedulerError, InputError, OSError) as error:
            # It may have gone through all the same. The next listing tells, by the job's name.
            watch.refusals += 1
            return f"refused: {error}" if watch.refusals >= SUBMIT_TRIES else None
        self._say(f"Job {name} is submitted as {watch.id}.")
        return None

    def _script(self, name: str) -> str:
        worker = [sys.executable, "-m", "smallunsat.campaign.worker", str(self.board.results), name]
        lines = [
            "#!/bin/bash",
            "trap '' USR1 USR2  # warnings are for the worker, not for this shell",
            f"exec >> {shlex.quote(str(self.board.log(name)))} 2>&1",
            "set -e",
            f"cd {shlex.quote(str(Path.cwd()))}",
            self.site.setup,
            f"exec {shlex.join(worker)}",
        ]
        return "\n".join(lines) + "\n"
