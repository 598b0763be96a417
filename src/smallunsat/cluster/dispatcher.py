"""Gets jobs onto a scheduler, and tells when each has ended.

A job's final record ends it. Without one, a job is over only if neither the scheduler's list, nor a
question for this very job, nor its heartbeat shows it alive. Accounting merely explains a failure, so it
may lag or be absent. All waits are measured on this host's clock.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from smallunsat.cluster.locations import as_given
from smallunsat.cluster.scheduler import Listed, Listing, Scheduler, SchedulerError, shows_name
from smallunsat.cluster.sge import Drmaa, GridEngine
from smallunsat.cluster.slurm import Slurm
from smallunsat.cluster.submission import Submission
from smallunsat.cluster.submitter import Submitter
from smallunsat.orchestrator.failures.backoff import Backoff
from smallunsat.orchestrator.failures.nodes import Nodes
from smallunsat.orchestrator.failures.policy import (
    SiteError,
    cause_of_ending,
    ended_well,
    patience_with,
    refusal_error,
)
from smallunsat.orchestrator.failures.refusals import keys_at_fault, prospect_of
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import CALLED_OFF, EVERYTHING, FINISHED, HEARTBEAT_SECONDS
from smallunsat.orchestrator.settings import Site
from smallunsat.search.client import Client
from smallunsat.store.saves import Saves
from smallunsat.store.store import Store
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
# A job is deleted once it has been stuck for this long, which is two rounds of Slurm's backfill scheduler.
STUCK_SECONDS = 60
# The same for a job that the scheduler holds, or whose reason has outlasted that time with another job.
HELD_SECONDS = 5
# The heartbeat of a job that is listed is read only when the last news of it is this old.
HEARTBEAT_READING_SECONDS = 3 * HEARTBEAT_SECONDS
# How often final records are looked for.
LOOK_SECONDS = 1
SAVE_SECONDS = 4
POLLS_BEFORE_A_NOTICE = 15


class Dispatcher:
    """Submits jobs, and follows them until they end. Its caller calls `poll` again and again.

    `say` is for what the user has to know, and `note` for routine. `latency` is how many seconds new files
    may take to show.
    """

    def __init__(
        self,
        scheduler: str,
        site: Site,
        results: Path,
        client: Client,
        say: Callable[[str], None],
        note: Callable[[str], None] | None = None,
        latency: float = 0,
    ) -> None:
        self.scheduler = SCHEDULERS[scheduler](site)
        self.site = site
        self._say = say
        self._note = note or say
        self._latency = latency
        self.job_folder = JobFolder(as_given(results), client)
        self.store = Store(results / "store", client)
        self._saves = Saves(self.store, time.monotonic)
        # The files in the job folder at the last look.
        self._files: set[str] = set()
        self._lasting_reasons: set[str] = set()
        self._site_renames = False
        self._nodes = Nodes(say)
        self._submitter = Submitter(
            self.scheduler, self.job_folder, self._nodes, self._note, self._announce_wait
        )
        self._submissions: dict[str, Submission] = {}
        self._outage: Backoff | None = None
        self._idleness: Backoff | None = None
        self._waits: dict[str, Backoff] = {}
        self._has_answered = False
        self._next_query = self._next_look = -math.inf

    def poll(
        self, names: list[str], is_paced: bool = False, on_end: Callable[[str, str], None] | None = None
    ) -> dict[str, str]:
        """Submits jobs that are new, for a short while. Returns how those ended that have.

        If it `is_paced`, the scheduler is asked only once `poll_interval` has passed. `on_end` gets each name
        and ending as soon as they are known, which may be in the middle of a slow command.
        """
        submissions = {name: self._submission(name) for name in names}
        endings: dict[str, str] = {}

        def end(name: str, ending: str | None) -> None:
            if ending == FINISHED:
                self._nodes.has_sound_one |= submissions[name].is_ours
                self._submitter.note_room()
                self._idleness = None
            if ending and name not in endings:
                if on_end:
                    on_end(name, ending)
                endings[name] = ending
                submissions[name].is_over = True

        def look() -> None:
            self._files = self.job_folder.files()
            stamps = self._saves.stamps([name for name in names if name not in endings])
            for name in [name for name, stamp in stamps.items() if self._has_finished(name, stamp)]:
                end(name, FINISHED)
            self._next_look = time.monotonic() + LOOK_SECONDS

        def look_if_due() -> None:
            if time.monotonic() >= self._next_look:
                with suppress(OSError):  # it must not cut a command short; the next poll meets it again
                    look()

        self.scheduler.meanwhile = look_if_due
        try:
            look()
            if len(endings) < len(submissions):
                self._follow_and_submit(
                    submissions, end, not is_paced or time.monotonic() >= self._next_query
                )
        except SchedulerError as error:
            self._wait_out_outage(error)
        finally:
            self.scheduler.meanwhile = None
            for name in endings:
                del self._submissions[name]
        return endings

    def listing(self) -> Listing:
        """Asks the scheduler for the user's jobs. Every listing counts against `poll_interval` here."""
        try:
            listing = self.scheduler.listing()
        finally:
            self._next_query = time.monotonic() + self.site.poll_interval
        self._has_answered = True
        return listing

    def cancel(self, names: list[str]) -> None:
        """Lets the workers save, then removes the jobs. Going by name catches half-done submissions."""
        self.scheduler.hurry.set()
        with suppress(OSError):
            for name in names:
                self.job_folder.call_off(name, {EVERYTHING})
        deadline = time.monotonic() + SAVE_SECONDS
        ids = {
            name: submission.id
            for name in names
            if (submission := self._submissions.get(name)) and submission.id
        }
        with suppress(SchedulerError):
            if unseen := [name for name in names if name not in ids and self._may_be_sent(name)]:
                listing = self.listing()
                ids |= {name: listed.id for name in unseen if (listed := self._find_to_cancel(name, listing))}
        with suppress(OSError):
            while time.monotonic() < deadline and any(map(self._is_at_work, names)):
                time.sleep(0.2)
        try:
            if ids:
                self.scheduler.cancel(list(ids.values()))
        except SchedulerError as error:
            self._say(f"Jobs could not be cancelled ({error}). They end by themselves as soon as they run.")

    def _find_to_cancel(self, name: str, listing: Listing) -> Listed | None:
        try:
            return self._find(name, self._submission(name), listing)
        except OSError:
            return listing.get(name)

    def _find(self, name: str, submission: Submission, listing: Listing) -> Listed | None:
        """Finds a job in the listing.

        It goes by the id. One from an earlier run may be another job's by now, so then the name has to fit.
        """
        listed = listing.by_id.get(submission.id or submission.earlier_id or "")
        if listed and (
            listed.name == submission.alias or (submission.id and listed.name not in self._submissions)
        ):
            return listed
        if name in listing or not (submission.is_in_doubt or submission.earlier_id):
            return listing.get(name)
        return next((each for each in listing.values() if shows_name(each.name, name)), None)

    def _may_be_sent(self, name: str) -> bool:
        """Says whether the job may have been offered. Its script is written before that."""
        try:
            return self.job_folder.script(name).exists()
        except OSError:
            return True

    def _submission(self, name: str) -> Submission:
        """What is known of the job. At first that is what an earlier run has left in its files."""
        if name not in self._submissions:
            path = self.job_folder.id_file(name)
            text = path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""
            earlier_id, _, alias = text.partition("\n")
            submission = Submission(
                self.job_folder.job(name),
                earlier_id or None,
                time.monotonic(),
                alias or name,
                is_in_doubt=self._may_be_sent(name),
            )
            self._submissions[name] = submission
            if earlier_id:
                self._submitter.note_taken(submission.job)
        return self._submissions[name]

    def _is_at_work(self, name: str) -> bool:
        return self.job_folder.claim(name).exists() and not self._is_final(name)

    def _is_final(self, name: str) -> bool:
        record = self.store.peek(name)
        return bool(record and record.final)

    def _has_finished(self, name: str, stamp: object) -> bool:
        """Says whether the job's record is final. It reads each save only once."""
        submission = self._submission(name)
        if stamp == submission.unfinished_save:
            return False
        if record := self.store.peek(name):
            submission.unfinished_save = None if record.final else stamp
        return bool(record and record.final)

    def _follow_and_submit(
        self, submissions: dict[str, Submission], end: Callable[[str, str | None], None], may_ask: bool
    ) -> None:
        """Checks the jobs against a new listing if it `may_ask` for one, and submits the unsent ones."""
        if may_ask:
            listing = self.listing()
            for name, submission in submissions.items():
                if not self.scheduler.hurry.is_set() and not submission.is_over:
                    ending = self._follow(name, submission, self._find(name, submission, listing))
                    end(name, ending and self._blame(name, submission, ending))
            self._outage = None
        if self._has_answered and not self._outage:
            unsent = {
                name: submission
                for name, submission in submissions.items()
                if not submission.is_over and not submission.is_in_doubt and self._is_unsent(name, submission)
            }
            has_jobs = any(
                submission.listed and not submission.is_over for submission in submissions.values()
            )
            for name, ending in self._submitter.send(unsent, has_jobs, self._is_called_off):
                end(name, ending)
        if may_ask:
            self._report_waits([submission for submission in submissions.values() if not submission.is_over])

    def _is_unsent(self, name: str, submission: Submission) -> bool:
        return not (submission.id or submission.earlier_id or self.job_folder.claim(name).name in self._files)

    def _follow(self, name: str, submission: Submission, listed: Listed | None) -> str | None:
        """Brings what is known of one job up to date. Returns its ending, if it is over."""
        is_unsent = not listed and self._is_unsent(name, submission)
        is_due = self._submitter.is_ready or self._is_called_off(name) if is_unsent else True
        if not listed and is_due and (not is_unsent or submission.is_in_doubt):
            listed = self.scheduler.look_up(
                "" if submission.id else submission.alias, submission.id or submission.earlier_id
            )
            submission.is_in_doubt = False
        if listed and not submission.id:
            self._submitter.note_taken(submission.job)
        submission.note_listing(listed)
        self._read_heartbeat(name, submission)
        if listed:
            self._note_alias(name, submission, listed)
            return self._ending_of_listed(name, submission, listed)
        if is_unsent:
            return None
        # A listing of the records can lag. Before a job is given up, its record is asked for by name.
        if self._is_final(name):
            return FINISHED
        return submission.cancel_reason or self._ending_of_unlisted(name, submission)

    def _note_alias(self, name: str, submission: Submission, listed: Listed) -> None:
        """Notes the name that the site has given a job, so that a later run knows it too."""
        if listed.name and listed.name != submission.alias:
            submission.alias = listed.name
            self._site_renames = True
            with suppress(OSError):
                write_atomically(self.job_folder.id_file(name), f"{listed.id}\n{listed.name}")

    def _name_in_accounts(self, name: str, submission: Submission) -> str:
        """The job's name at the scheduler. Empty if the site renames jobs, and this one was never listed."""
        return "" if self._site_renames and submission.id and submission.alias == name else submission.alias

    def _read_heartbeat(self, name: str, submission: Submission) -> None:
        if self.job_folder.heartbeat_file(name).name not in self._files:
            return
        is_running = submission.listed and submission.listed.state == "running"
        if (
            is_running
            and submission.heartbeat
            and submission.seconds < min(HEARTBEAT_READING_SECONDS, self._silence_limit(submission))
        ):
            return
        if (heartbeat := self.job_folder.heartbeat(name)) and heartbeat != submission.heartbeat:
            submission.heartbeat = heartbeat
            submission.since = time.monotonic()
            self._nodes.has_sound_one |= submission.is_ours

    def _silence_limit(self, submission: Submission) -> float:
        return min(SILENT_SECONDS, submission.job.wall_seconds) if submission.job else SILENT_SECONDS

    def _blame(self, name: str, submission: Submission, ending: str) -> str:
        """Puts the ending down to the job's node, where that is likely."""
        job_id = submission.id or submission.earlier_id
        log = self.job_folder.log(name)
        if ending in (CALLED_OFF, FINISHED) or not job_id or not submission.job:
            return ending
        last_words = log.read_text(errors="replace")[-2000:] if log.is_file() else None
        job = submission.job
        ran = 0 if self.job_folder.claim(name).exists() else None
        if ran is None and (reason := self.job_folder.why_unreadable(name)):
            return reason
        cause = cause_of_ending(ending, last_words or "", job.memory * job.cores, job.wall_seconds, ran)
        return self._nodes.judge(
            ending,
            cause,
            lambda: self.scheduler.node_of(job_id, self._name_in_accounts(name, submission)),
            has_begun=ran is not None,
            has_log=last_words is not None,
            avoided=submission.avoided,
        )

    def _ending_of_listed(self, name: str, submission: Submission, listed: Listed) -> str | None:
        """Cancels a listed job that is stuck, silent or called off. Returns its ending once it is over."""
        limit = self._silence_limit(submission)
        if submission.cancel_reason:
            pass
        elif listed.state == "stuck" and submission.seconds >= self._patience_with(listed):
            submission.cancel_reason = f"stuck: {listed.reason or self.scheduler.why_stuck(listed.id)}"
            submission.since = time.monotonic()
            self._lasting_reasons.add(listed.reason)
        elif listed.state in ("pending", "suspended", "stuck") and self._is_called_off(name):
            submission.cancel_reason = CALLED_OFF
        elif listed.state == "running" and submission.seconds > limit + self._latency:
            submission.cancel_reason = f"{SILENT} for {format_duration(limit)}"
        elif listed.state == "over" and submission.seconds > self._grace:
            return self.scheduler.ending(listed.id, submission.alias) or "lost: it is over, and stays listed"
        else:
            return None
        try:
            self.scheduler.cancel([listed.id])
        except SchedulerError as error:
            self._say(f"Job {name} could not be cancelled yet: {error}")
        # A dead node never confirms. Should the job run after all, it finds itself called off.
        return submission.cancel_reason if submission.seconds > self._grace else None

    def _patience_with(self, stuck: Listed) -> float:
        return HELD_SECONDS if stuck.is_held or stuck.reason in self._lasting_reasons else STUCK_SECONDS

    def _is_called_off(self, name: str) -> bool:
        if (
            self.job_folder.job_file(name).name in self._files
            and self.job_folder.stop_note(name).name not in self._files
        ):
            return False
        return EVERYTHING in self.job_folder.called_off(name)

    @property
    def _grace(self) -> float:
        return max(GRACE_SECONDS, self._latency)

    def _ending_of_unlisted(self, name: str, submission: Submission) -> str | None:
        """The ending of a job that has left the scheduler without a final record. None while one may come."""
        job_id = submission.id or submission.earlier_id
        if not self.job_folder.claim(name).exists() and self._is_called_off(name):
            return CALLED_OFF
        alias = self._name_in_accounts(name, submission)
        ending = self.scheduler.ending(job_id, alias) if job_id and submission.seconds > 1 else None
        if ending and not ended_well(ending):
            return ending
        is_record_due = ending and self.job_folder.claim(name).exists()
        if submission.seconds < max(self._grace, RECORD_SECONDS if is_record_due else 0):
            return None
        return f"{ending}, without a record" if ending else "vanished from the queue without a record"

    def _wait_out_outage(self, error: SchedulerError) -> None:
        """Goes on while the scheduler does not answer, unless that cannot pass or has lasted too long.

        Jobs that an earlier run has left there are not called off for a first error.
        """
        words = str(error)
        keys = prospect_of(words) == "lasting" and keys_at_fault(words)
        self._outage = self._outage or Backoff()
        if keys and not self._has_answered:
            has_jobs = any(submission.earlier_id for submission in self._submissions.values())
            if self._outage.seconds >= patience_with(words, has_jobs, has_jobs, has_jobs=False):
                raise refusal_error(words)
        self._check_patience(self._outage, words)
        if self._outage.take_reminder() and not self.scheduler.hurry.is_set():
            advice = f" If that lasts, check {keys}." if keys else ""
            self._say(f"The scheduler does not answer ({error}). Jobs run on; waiting for it.{advice}")
        for submission in self._submissions.values():
            submission.since = time.monotonic()

    def _report_waits(self, submissions: list[Submission]) -> None:
        listed = [
            submission.listed
            for submission in submissions
            if submission.listed and not submission.cancel_reason
        ]
        for each in (each for each in listed if each.reason):
            self._announce_wait(
                each.reason, f"Job {each.id} waits for a reason that may not clear by itself: {each.reason}."
            )
        running = [
            submission
            for submission in submissions
            if submission.listed and submission.listed.state == "running"
        ]
        for submission in (
            submission for submission in running if submission.seconds > 6 * HEARTBEAT_SECONDS
        ):
            self._announce_wait(
                "silence", f"Job {submission.id} gives no sign of life. Its node may be down."
            )
        if running or not submissions:
            self._idleness = None
        else:
            self._wait_out_idleness(next((each for each in listed if each.state != "over"), None))

    def _wait_out_idleness(self, waiting: Listed | None) -> None:
        """Says now and then why no job runs, and ends the run after `max_wait`."""
        self._idleness = idleness = self._idleness or Backoff()
        is_long = idleness.seconds > POLLS_BEFORE_A_NOTICE * self.site.poll_interval
        if idleness.seconds > self.site.max_wait or (is_long and waiting and idleness.take_reminder()):
            reason = waiting and (waiting.reason or self.scheduler.why_waiting(waiting.id))
            cause = (
                f"job {waiting.id} waits: {reason or 'no reason is given'}" if waiting else "none is taken"
            )
            self._check_patience(idleness, cause)
            self._say(f"No job has run for {format_duration(idleness.seconds)}; {cause}. Still waiting.")

    def _announce_wait(self, topic: str, text: str) -> None:
        if self._waits.setdefault(topic, Backoff()).take_reminder() and not self.scheduler.hurry.is_set():
            self._say(text)

    def _check_patience(self, backoff: Backoff, cause: str) -> None:
        if backoff.seconds > self.site.max_wait:
            raise SiteError(
                f"The scheduler has kept the run waiting for {format_duration(backoff.seconds)} ({cause}). "
                "To mend it: run `smallunsat doctor`, or raise cluster.max_wait."
            )
