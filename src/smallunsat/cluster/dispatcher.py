"""Gets jobs onto a scheduler, and tells when each has ended.

A job's final record ends it. Without one, a job is over only if neither the scheduler's list, nor a
question for this very job, nor its heartbeat shows it alive. Accounting merely explains a failure, so it
may lag or be absent. All waits are measured on this host's clock.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from smallunsat.campaign import failures
from smallunsat.campaign.config.settings import Site
from smallunsat.campaign.failures import SiteError, Spell
from smallunsat.campaign.jobs import (
    CALLED_OFF,
    EVERYTHING,
    FINISHED,
    HEARTBEAT_SECONDS,
    Heartbeat,
    Job,
    JobBoard,
)
from smallunsat.campaign.store import Store
from smallunsat.cluster.scheduler import Listed, Scheduler, SchedulerError
from smallunsat.cluster.script import job_script
from smallunsat.cluster.sge import Drmaa, GridEngine
from smallunsat.cluster.slurm import Slurm
from smallunsat.support.errors import InputError
from smallunsat.support.files import write_atomically
from smallunsat.support.units import format_duration

SCHEDULERS: dict[str, type[Scheduler]] = {"sge": GridEngine, "slurm": Slurm, "drmaa": Drmaa}
# How long a job that has left the list may take to show up in the store or the accounts.
GRACE_SECONDS = 20
# The same for the record of a job that ended well. NFS may cache a folder's entries for a minute.
RECORD_SECONDS = 90
# A job that is listed as running, and gives no sign of life for this long, is on a dead node.
SILENT_SECONDS = 900
SILENT = "lost: listed as running, with no sign of life"
# How long a refusal in unknown words is tried again: before any job was taken, and after.
UNCLEAR_SECONDS = (30, 1800)
SAVE_SECONDS = 4
POLLS_BEFORE_A_WORD = 15


@dataclass
class _Watch:
    """`id` is set once this run has seen the job. `ticket` is what an earlier run has noted."""

    job: Job | None
    ticket: str | None
    since: float
    id: str | None = None
    listed: Listed | None = None
    refusals: int = 0
    unclear: Spell | None = None
    verdict: str | None = None
    heartbeat: Heartbeat | None = None
    unfinished_save: object = None

    @property
    def seconds(self) -> float:
        """Since its state last changed, or its worker gave a sign of life."""
        return time.monotonic() - self.since

    def see(self, listed: Listed | None) -> None:
        before, after = (each.state if each else None for each in (self.listed, listed))
        if before != after:
            self.since = time.monotonic()
        self.listed, self.id = listed, listed.id if listed else self.id


class Dispatcher:
    """`say` is for what the user has to know, and `note` for routine. `latency` is Snakemake's."""

    def __init__(
        self,
        scheduler: str,
        site: Site,
        results: Path,
        say: Callable[[str], None],
        note: Callable[[str], None] | None = None,
        latency: float = 0,
    ) -> None:
        self.scheduler, self.site = SCHEDULERS[scheduler](site), site
        self._say, self._note, self._latency = say, note or say, latency
        self.board, self.store = JobBoard(results.absolute()), Store(results / "store")
        self._watches: dict[str, _Watch] = {}
        self._outage: Spell | None = None
        self._refusals: Spell | None = None
        self._idleness: Spell | None = None
        self._waits: dict[str, Spell] = {}
        self._has_answered = self._has_submitted = False

    def poll(self, names: list[str]) -> dict[str, str]:
        """Submits the jobs that are new. Returns how those ended that have."""
        self.board.refresh()
        watches = {name: self._watch(name) for name in names}
        endings = {name: FINISHED for name in names if self._has_finished(name)}
        waiting = {name: watch for name, watch in watches.items() if name not in endings}
        if endings:
            self._refusals = self._idleness = None  # there is room again
        try:
            endings |= self._ask_scheduler(waiting) if waiting else {}
        except SchedulerError as error:
            self._bear_outage(error)
        for name in endings:
            del self._watches[name]
        return endings

    def cancel(self, names: list[str]) -> None:
        """Lets the workers save, then removes the jobs. Going by name catches half-done submissions."""
        self.scheduler.hurry.set()
        with suppress(OSError):
            for name in names:
                self.board.call_off(name, {EVERYTHING})
        deadline = time.monotonic() + SAVE_SECONDS
        ids = {name: watch.id for name in names if (watch := self._watches.get(name)) and watch.id}
        with suppress(SchedulerError):
            listing = self.scheduler.listing() if len(ids) < len(names) else {}
            ids |= {name: listing[name].id for name in names if name in listing}
        with suppress(OSError):
            while time.monotonic() < deadline and any(map(self._is_at_work, names)):
                time.sleep(0.2)
        try:
            if ids:
                self.scheduler.cancel(list(ids.values()))
        except SchedulerError as error:
            self._say(f"Jobs could not be cancelled ({error}). They end by themselves as soon as they run.")

    def _watch(self, name: str) -> _Watch:
        if name not in self._watches:
            path = self.board.ticket(name)
            ticket = path.read_text() if path.exists() else None
            self._watches[name] = _Watch(self.board.job(name), ticket, time.monotonic())
        return self._watches[name]

    def _is_at_work(self, name: str) -> bool:
        return self.board.claim(name).exists() and not self._has_finished(name)

    def _has_finished(self, name: str) -> bool:
        watch, stamp = self._watch(name), self.store.stamp(name)
        if watch.listed and stamp == watch.unfinished_save:
            return False
        if record := self.store.peek(name):
            watch.unfinished_save = None if record.final else stamp
        return bool(record and record.final)

    def _ask_scheduler(self, watches: dict[str, _Watch]) -> dict[str, str]:
        listing = self.scheduler.listing()
        self._has_answered, endings = True, {}
        for name, watch in watches.items():
            if not self.scheduler.hurry.is_set() and (ending := self._follow(name, watch, listing.get(name))):
                endings[name] = ending
        self._outage = None
        unsent = [
            name for name, watch in watches.items() if name not in endings and self._is_unsent(name, watch)
        ]
        # One job that the site will not take must not hold up the others.
        for name in sorted(unsent, key=lambda name: watches[name].refusals):
            if ending := self._submit(name, watches[name]):
                endings[name] = ending
            if ending and ending != CALLED_OFF:
                break
        self._report_waits([watch for name, watch in watches.items() if name not in endings])
        return endings

    def _is_unsent(self, name: str, watch: _Watch) -> bool:
        return not (watch.id or watch.ticket or self.board.claim(name).exists())

    def _follow(self, name: str, watch: _Watch, listed: Listed | None) -> str | None:
        is_unsent = not listed and self._is_unsent(name, watch)
        if not listed and (not is_unsent or (watch.refusals and self._may_submit)):
            listed = self.scheduler.look_up(name, watch.id or watch.ticket)
        watch.see(listed)
        if (heartbeat := self.board.heartbeat(name)) and heartbeat != watch.heartbeat:
            watch.heartbeat, watch.since = heartbeat, time.monotonic()
        if listed:
            return self._look_after(name, watch, listed)
        return None if is_unsent else watch.verdict or self._find_out(name, watch)

    def _look_after(self, name: str, watch: _Watch, listed: Listed) -> str | None:
        limit = min(SILENT_SECONDS, watch.job.wall_seconds if watch.job else SILENT_SECONDS)
        if watch.verdict:
            pass
        elif listed.state == "stuck":
            watch.verdict = f"stuck: {listed.reason or self.scheduler.why_stuck(listed.id)}"
        elif listed.state in ("pending", "suspended") and self._is_called_off(name):
            watch.verdict = CALLED_OFF
        elif listed.state == "running" and watch.seconds > limit + self._latency:
            watch.verdict = f"{SILENT} for {format_duration(limit)}"
        elif listed.state == "over" and watch.seconds > self._grace:
            return self.scheduler.ending(listed.id, name) or "lost: it is over, and stays listed"
        else:
            return None
        try:
            self.scheduler.cancel([listed.id])
        except SchedulerError as error:
            self._say(f"Job {name} could not be cancelled yet: {error}")
        # A dead node never confirms. Should the job run after all, it finds itself called off.
        return watch.verdict if watch.seconds > self._grace else None

    def _is_called_off(self, name: str) -> bool:
        return EVERYTHING in self.board.called_off(name)

    @property
    def _grace(self) -> float:
        return max(GRACE_SECONDS, self._latency)

    def _find_out(self, name: str, watch: _Watch) -> str | None:
        """For a job that has left the scheduler without a final record."""
        job_id = watch.id or watch.ticket
        if not self.board.claim(name).exists() and self._is_called_off(name):
            return CALLED_OFF
        ending = self.scheduler.ending(job_id, name) if job_id and watch.seconds > 1 else None
        if ending and not failures.ended_well(ending):
            return ending
        is_record_due = ending and self.board.claim(name).exists()
        if watch.seconds < max(self._grace, RECORD_SECONDS if is_record_due else 0):
            return None
        return f"{ending}, without a record" if ending else "vanished from the queue without a record"

    @property
    def _may_submit(self) -> bool:
        return not self.scheduler.hurry.is_set() and (not self._refusals or self._refusals.is_due)

    def _submit(self, name: str, watch: _Watch) -> str | None:
        if not watch.job or self._is_called_off(name):
            return CALLED_OFF
        pause = failures.pause_before(watch.job.setbacks, self.site.poll_interval)
        if not self._may_submit or watch.seconds < pause:
            return None
        script = self.board.script(name)
        write_atomically(script, job_script(self.board, name, self.site.setup))
        try:
            job_id = self.scheduler.submit(watch.job, script, self.board.log(name))
        except (SchedulerError, InputError) as error:
            return self._bear_refusal(watch, str(error))
        watch.see(Listed(job_id, "pending"))
        self._refusals, self._has_submitted = None, True
        with suppress(OSError):  # without it, the job is still found by its name
            write_atomically(self.board.ticket(name), job_id)
        self._note(f"Job {name} is submitted as {job_id}.")
        return None

    def _bear_refusal(self, watch: _Watch, words: str) -> str | None:
        """It may have gone through all the same. The next listing tells, by the job's name."""
        watch.refusals, outlook = watch.refusals + 1, failures.outlook(words)
        watch.unclear = (watch.unclear or Spell()) if outlook == "unclear" else None
        if outlook == "lasting" or (
            watch.unclear and watch.unclear.seconds > UNCLEAR_SECONDS[self._has_submitted]
        ):
            return f"refused: {words}"
        self._refusals = self._refusals or Spell()
        self._refusals.back_off()
        self._tell_of_wait(
            "refusal", f"The scheduler takes no job for now ({words}). Waiting, and trying again."
        )
        return None

    def _bear_outage(self, error: SchedulerError) -> None:
        if not self._has_answered and failures.outlook(str(error)) == "lasting":
            raise failures.refusal_error(str(error))
        self._outage = self._outage or Spell()
        self._check_patience(self._outage, str(error))
        if self._outage.take_word() and not self.scheduler.hurry.is_set():
            self._say(f"The scheduler does not answer ({error}). Jobs run on; waiting for it.")
        for watch in self._watches.values():
            watch.since = time.monotonic()

    def _report_waits(self, watches: list[_Watch]) -> None:
        listed = [watch.listed for watch in watches if watch.listed and watch.listed.state != "stuck"]
        for each in (each for each in listed if each.reason):
            self._tell_of_wait(
                each.reason, f"Job {each.id} waits for a reason that may not clear by itself: {each.reason}."
            )
        running = [watch for watch in watches if watch.listed and watch.listed.state == "running"]
        for watch in (watch for watch in running if watch.seconds > 6 * HEARTBEAT_SECONDS):
            self._tell_of_wait("silence", f"Job {watch.id} gives no sign of life. Its node may be down.")
        if running or not watches:
            self._idleness = None
        else:
            self._bear_idleness(next((each for each in listed if each.state != "over"), None))

    def _bear_idleness(self, waiting: Listed | None) -> None:
        self._idleness = idleness = self._idleness or Spell()
        is_long = idleness.seconds > POLLS_BEFORE_A_WORD * self.site.poll_interval
        if idleness.seconds > self.site.max_wait or (is_long and waiting and idleness.take_word()):
            reason = waiting and (waiting.reason or self.scheduler.why_waiting(waiting.id))
            cause = (
                f"job {waiting.id} waits: {reason or 'no reason is given'}" if waiting else "none is taken"
            )
            self._check_patience(idleness, cause)
            self._say(f"No job has run for {format_duration(idleness.seconds)}; {cause}. Still waiting.")

    def _tell_of_wait(self, topic: str, text: str) -> None:
        if self._waits.setdefault(topic, Spell()).take_word() and not self.scheduler.hurry.is_set():
            self._say(text)

    def _check_patience(self, spell: Spell, cause: str) -> None:
        if spell.seconds > self.site.max_wait:
            raise SiteError(
                f"The scheduler has kept the run waiting for {format_duration(spell.seconds)} ({cause}). "
                "To mend it: run `smallunsat doctor`, or raise cluster.max_wait."
            )
