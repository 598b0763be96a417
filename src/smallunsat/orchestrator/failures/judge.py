"""Decides what a failure means for its case and for the run, and tells the user.

A worker that sees a failure writes it into its attempt. A job that dies writes nothing, so its cause is read
from the scheduler's words and the log, and the judge writes a record for it. A fault of the site is counted
in the run's `FailureHistory`. Trouble that no job can get past ends the run with a `SiteError`.
"""

from collections.abc import Callable, Sequence

from smallunsat.orchestrator.failures.policy import (
    SiteError,
    cause_of_ending,
    may_be_too_large,
    refusal_error,
)
from smallunsat.orchestrator.job_states import JobStates
from smallunsat.orchestrator.jobs import Job, Task
from smallunsat.orchestrator.plan import Plan
from smallunsat.orchestrator.settings import Limits
from smallunsat.search.case import Case
from smallunsat.store.causes import KILLED, OUT_OF_MEMORY, REFUSED, is_sites_fault
from smallunsat.store.records import Attempt, Failure, Record
from smallunsat.store.store import Store
from smallunsat.support.files import why_unwritable
from smallunsat.support.units import format_duration


class FailureJudge:
    """Applies the failure policy to the attempts and jobs of one run. `plan` gives the current plan."""

    def __init__(
        self,
        states: JobStates,
        store: Store,
        limits: Limits,
        plan: Callable[[], Plan],
        say: Callable[[str], None],
    ) -> None:
        self._states = states
        self._job_folder = states.job_folder
        self._history = states.history
        self._store = store
        self._limits = limits
        self._plan = plan
        self._say = say

    def judge_attempt(self, job: Job, attempt: Attempt, record: Record) -> None:
        """Reports an ended attempt that has failed or was in vain, and counts it if the site is at fault."""
        if failure := attempt.failure:
            self._check_folders(attempt.case)
            self._say(f"{attempt.case} failed: {failure.detail} (log: {failure.log})")
            if is_sites_fault(failure.cause):
                self._count_site_failure(job, attempt, failure.cause, failure.detail)
        elif self._is_in_vain(job, attempt, record):
            words = f"it was stopped after {format_duration(attempt.wall_seconds)}, before it could save"
            self._say(f"{attempt.case} starts over: {words}.")
            self._count_site_failure(job, attempt, KILLED, words)

    def _check_folders(self, *cases: Case) -> None:
        """Ends the run if work on these cases failed for a folder that no job can write."""
        written = {
            self._store.folder(case) for case in cases if self._store.client.kind_of(case).writes_files
        }
        for folder in (self._store.root / "records", self._job_folder.logs, *sorted(written)):
            if reason := why_unwritable(folder):
                raise SiteError(f"{folder} cannot be written ({reason}). Mend that, and run again.")

    def _is_in_vain(self, job: Job, attempt: Attempt, record: Record) -> bool:
        """Says whether the attempt took a while, and will be made again just as it was."""
        state = self._states.by_name[job.name]
        whole = sum(each.wall_seconds for each in record.attempts)
        is_long = attempt.wall_seconds > min(whole / 2, self._limits.split_after)
        tasks = (task for task in state.given if task.case == attempt.case)
        is_stuck = (
            is_long and not state.called_off and not all(task.is_advanced_by(attempt) for task in tasks)
        )
        status = self._plan().progress(attempt.case).status(self._plan().budget(attempt.case))
        return is_stuck and status == "pending"

    def judge_ending(self, job: Job, ending: str, members: Sequence[Job] = ()) -> None:
        """Finds out why a job left no final record, and acts on that. The `members` have died with it."""
        self._check_folders(*(task.case for task in job.tasks))
        log = self._job_folder.log(job.name)
        last_words = log.read_text(errors="replace")[-2000:].strip() if log.is_file() else ""
        now = self._states.clock()
        has_begun = self._job_folder.claim(job.name).exists()
        ran = now - (self._states.by_name[job.name].started or now) if has_begun else None
        if not has_begun and (reason := self._job_folder.why_unreadable(job.name)):
            last_words = "" if reason in ending else reason
        cause = cause_of_ending(ending, last_words, job.memory * job.cores, job.wall_seconds, ran)
        if self._states.by_name[job.name].is_adopted and cause == REFUSED:
            return  # it was planned under an earlier config
        if job.memory > self._limits.memory and may_be_too_large(ending):
            self._history.note_too_large(job.memory, ending)
            self._say(f"The site takes no job of {job.memory}M ({ending}). Jobs now ask for less.")
        elif cause == REFUSED:
            raise refusal_error(ending)
        else:
            detail = "; ".join([ending, *last_words.splitlines()[-1:]])
            self._record_failure(job, Failure(cause, detail, str(log), job.memory), members or [job])

    def _record_failure(self, job: Job, failure: Failure, workers: Sequence[Job]) -> None:
        """Writes the record that a dead job could not, with an attempt for each case that it was at."""
        name = f"{workers[0].name}-failed"
        tasks: dict[Case, Task] = {}
        known: dict[Case, int] = {}
        for worker in workers:
            for task in self._current_tasks(worker):
                tasks.setdefault(task.case, task)
                known[task.case] = max(known.get(task.case, 0), self._states.by_name[worker.name].known)
        is_sites = is_sites_fault(failure.cause)
        # Each record of such a failure uses up a retry, so jobs that fail side by side leave only one.
        uses_retry = not is_sites and failure.cause != OUT_OF_MEMORY
        cases = [
            case for case in tasks if not uses_retry or self._history.take_event((case, "own"), known[case])
        ]

        def attempt_at(task: Task) -> Attempt:
            started = self._store[task.case].start_after(self._states.clock())
            return Attempt(name, task.case, task.engine, "", task.tree, started, failure=failure)

        record = Record(tuple(attempt_at(tasks[case]) for case in cases))
        if record.attempts:
            self._store.write(name, record)
        whose = " No case is blamed." if is_sites or not tasks else ""
        self._say(
            f"Job {job.name} failed: {failure.cause} ({failure.detail}).{whose} "
            f"What it saved is kept. Log: {failure.log}"
        )
        if not is_sites:
            return
        for case in cases:
            self._history.note_site_failure(
                case, known[case], failure.cause, failure.detail, self._limits.retries
            )

    def _current_tasks(self, job: Job) -> list[Task]:
        """The tasks of the case that the job was at. If it never got to one, all that it began with."""
        heartbeat = self._job_folder.heartbeat(job.name)
        return [task for task in job.tasks if heartbeat and task.case.id == heartbeat.case] or job.first_tasks

    def _count_site_failure(self, job: Job, attempt: Attempt, cause: str, detail: str) -> None:
        known = self._states.by_name[job.name].known
        self._history.note_site_failure(attempt.case, known, cause, detail, self._limits.retries)
