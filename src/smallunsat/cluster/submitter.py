"""Offers jobs to the scheduler at a steady pace, and tries again when it refuses."""

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from smallunsat.cluster.scheduler import Listed, Scheduler, SchedulerError
from smallunsat.cluster.script import job_script
from smallunsat.cluster.submission import Submission
from smallunsat.orchestrator.failures.backoff import Backoff
from smallunsat.orchestrator.failures.nodes import Nodes
from smallunsat.orchestrator.failures.policy import patience_with, pause_before
from smallunsat.orchestrator.failures.refusals import cause_in, keys_at_fault, prospect_of
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import CALLED_OFF, Job
from smallunsat.support.errors import InputError
from smallunsat.support.files import write_atomically

# No submission begins later than this in one round, so that the jobs out there are looked after.
ROUND_SECONDS = 1.5


class Submitter:
    """Submits jobs, and decides how long a refused one is offered again.

    `note` is for routine, and `announce_wait` takes a topic and what the user has to know of it.
    """

    def __init__(
        self,
        scheduler: Scheduler,
        job_folder: JobFolder,
        nodes: Nodes,
        note: Callable[[str], None],
        announce_wait: Callable[[str, str], None],
    ) -> None:
        self._scheduler = scheduler
        self._site = scheduler.site
        self._job_folder = job_folder
        self._nodes = nodes
        self._note = note
        self._announce_wait = announce_wait
        self._refusals: Backoff | None = None
        self._taken: set[tuple[int, int, int]] = set()
        self._next_turn = -math.inf

    @property
    def is_ready(self) -> bool:
        return not self._scheduler.hurry.is_set() and (not self._refusals or self._refusals.is_due)

    def note_room(self) -> None:
        """Notes that a job has ended, so that a full queue is tried again at once."""
        self._refusals = None

    def note_taken(self, job: Job | None) -> None:
        """Remembers a request that the site has taken, which shows that such requests are sound."""
        if job:
            self._taken.add((job.wall_seconds, job.memory, job.cores))

    def send(
        self, unsent: dict[str, Submission], has_jobs: bool, is_called_off: Callable[[str], bool]
    ) -> Iterator[tuple[str, str]]:
        """Submits jobs for one short round.

        Yields the jobs that will never run, with their endings. `has_jobs`: others are queued.
        """
        deadline = time.monotonic() + ROUND_SECONDS
        # One job that the site will not take must not hold up the others.
        for name, submission in sorted(unsent.items(), key=lambda item: item[1].refusals):
            if is_called_off(name):
                yield name, CALLED_OFF
            elif not submission.job:
                yield name, self._job_folder.why_unreadable(name) or CALLED_OFF
            elif (
                submission.seconds >= pause_before(submission.job.site_failures, self._site.poll_interval)
                and self._await_turn(deadline)
                and (words := self._offer(submission.job, submission))
                and self._gives_up(submission.job, submission, words, has_jobs)
            ):
                yield name, f"refused: {words}"
                return

    def _await_turn(self, deadline: float) -> bool:
        """Waits until the next job may be offered. False if that is not before the deadline."""
        now = time.monotonic()
        if not self.is_ready or max(now, self._next_turn) > deadline:
            return False
        if now < self._next_turn:
            time.sleep(self._next_turn - now)
        return self.is_ready

    def _offer(self, job: Job, submission: Submission) -> str | None:
        """Submits one job. Returns the scheduler's words, if it refuses."""
        script = self._job_folder.script(job.name)
        write_atomically(script, os.fsencode(job_script(self._job_folder, job.name, self._site.setup)))
        submission.avoided = self._scheduler.avoided = self._nodes.avoided
        # After an error it may have gone through all the same. The next listing tells, by the job's name.
        submission.is_ours = submission.is_in_doubt = True
        try:
            job_id = self._scheduler.submit(job, script, self._job_folder.log(job.name))
        except (SchedulerError, InputError) as error:
            return None if submission.is_over else str(error)
        finally:
            self._next_turn = time.monotonic() + self._site.submit_interval
        submission.note_listing(Listed(job_id, "pending", name=job.name))
        self._refusals = None
        submission.is_in_doubt = False
        self.note_taken(job)
        if not submission.is_over:  # a short job can end before a slow sbatch does
            with suppress(OSError):  # without it, the job is still found by its name
                write_atomically(self._job_folder.id_file(job.name), job_id)
        self._note(f"Job {job.name} is submitted as {job_id}.")
        return None

    def _gives_up(self, job: Job, submission: Submission, words: str, has_jobs: bool) -> bool:
        """Says whether a refusal is the job's end. Otherwise the next offer is put off."""
        is_passing = prospect_of(words) == "passing"
        if submission.avoided and (not is_passing or "node" in cause_in(words).lower()):
            self._nodes.readmit(submission.avoided, words)
            return False
        submission.refusals += 1
        submission.refused = None if is_passing else submission.refused or Backoff()
        patience = patience_with(words, self._is_like_taken(job), bool(self._taken), has_jobs)
        if submission.refused and submission.refused.seconds >= patience:
            return True
        self._refusals = self._refusals or Backoff()
        self._refusals.back_off()
        keys = not is_passing and keys_at_fault(words)
        advice = f" If that lasts, check {keys}." if keys else ""
        self._announce_wait(
            "refusal", f"The scheduler takes no job for now ({words}). Waiting, and trying again.{advice}"
        )
        return False

    def _is_like_taken(self, job: Job) -> bool:
        """Has the same queue taken a job that asked for no less?"""
        request = (job.wall_seconds, job.memory, job.cores)
        for taken in self._taken:
            with suppress(InputError):  # planned under an earlier config
                is_no_less = all(ours <= its for ours, its in zip(request, taken, strict=True))
                if is_no_less and self._site.route(*taken) == self._site.route(*request):
                    return True
        return False
