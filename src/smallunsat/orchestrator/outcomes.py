"""Takes in what jobs have done: their saves while they run, and their endings.

A job has done well only if its final record says so, whatever the scheduler reports. A job that ends without
one goes to the `FailureJudge`. Either way it is then removed, which opens the cubes that it still held. Files
can show up late on a shared file system, so a record that comes after its job was given up still counts.
"""

from collections.abc import Callable
from dataclasses import replace

from smallunsat.orchestrator.failures.judge import FailureJudge
from smallunsat.orchestrator.job_states import JobStates
from smallunsat.orchestrator.jobs import CALLED_OFF, EVERYTHING, FINISHED, WORKER, Job
from smallunsat.store.records import Record
from smallunsat.store.saves import Saves
from smallunsat.store.store import Store

# How long a job that is reported as finished stays active, while its final record does not show.
RECORD_SECONDS = 10
# How long the record of a job that has ended is still looked for.
LATE_SECONDS = 600


class Outcomes:
    """Brings the store and the jobs' states up to date with the records that workers write."""

    def __init__(
        self, states: JobStates, store: Store, judge: FailureJudge, say: Callable[[str], None]
    ) -> None:
        self._states = states
        self._active = states.active
        self._job_folder = states.job_folder
        self._clock = states.clock
        self._store = store
        self._judge = judge
        self._say = say
        self._saves = Saves(store, states.clock)
        # For each job, the stamp of the last save that was read.
        self._read_stamps: dict[str, object] = {}
        # The jobs that have ended without a final record, each with the time at which that was noticed.
        self._overdue: dict[str, float] = {}
        self._has_news = False

    def take_news(self) -> bool:
        """Says whether a job has saved or ended since the last call."""
        has_news = self._has_news
        self._has_news = False
        return has_news

    @property
    def awaited(self) -> set[str]:
        """The names of the jobs whose records are still looked for."""
        return {*self._active, *self._overdue}

    def remove_unparsable(self, names: set[str]) -> None:
        """Removes those of the jobs whose files cannot be parsed, so that their work is planned again.

        A worker that still runs such a job finds itself called off, and its last save counts.
        """
        for name in sorted(names):
            if reason := self._job_folder.why_unreadable(name):
                self._say(f"{reason}. It is removed, and what the job has not saved is planned again.")
                self._job_folder.remove(name)
                self._overdue[name] = self._clock()

    def set_damaged_aside(self) -> None:
        """Moves the damaged records of ended jobs out of the store, so that their work is redone."""
        for name in list(self._store.damaged):
            # A running job's record may only be half visible, and its next save replaces it.
            if name not in self._active and not self._store.read(name) and name in self._store.damaged:
                path = self._store.set_aside("damaged", name)
                self._say(f"{self._store.damaged.pop(name)}. It is now {path}, and its work is redone.")

    def read_saves(self) -> None:
        """Takes in what jobs have saved since the last look, also after they were given up."""
        files = self._job_folder.files()
        self._states.note_starts(files)
        for job in [job for job in self._active.values() if job.leader]:
            if self._job_folder.exit_note(job.name).name in files:
                self.note_end(job, "")
        for name in [name for name, since in self._overdue.items() if self._clock() > since + LATE_SECONDS]:
            if name not in self._active:
                del self._overdue[name]
        stamps = self._saves.stamps({*self._active, *self._overdue})
        for name in self._read_stamps.keys() - stamps.keys():
            del self._read_stamps[name]
        for name, stamp in stamps.items():
            if stamp != self._read_stamps.get(name) and self._read(name):
                self._read_stamps[name] = stamp
                self._has_news = True

    def _read(self, name: str) -> Record | None:
        """Takes in a job's record, and has the attempts judged that have ended since its last save."""
        record = self._store.read(name)
        if not record:
            return None
        for attempt in record.attempts:
            if attempt.closed or not attempt.failure:
                self._states.history.note_work(
                    attempt.case, is_progress=bool(attempt.closed or attempt.files)
                )
        if name in self._active:
            for attempt in self._states.note_save(name, record):
                self._judge.judge_attempt(self._active[name], attempt, record)
        return record

    def note_end(self, job: Job, ending: str, lost: list[Job] | None = None) -> None:
        """Judges a job that has ended, and removes it. It stays for another call if its record seems late.

        `ending` is the scheduler's word on it. A member that has died with its leader is only added to
        `lost`, as all such members fail as one job.
        """
        name = job.name
        state = self._states.by_name[name]
        has_begun = self._job_folder.claim(name).exists()
        members = [self._active[each] for each in job.members if each in self._active]
        if members and has_begun:
            self._note_end_of_members(job, members, ending)
            if any(member.name in self._active for member in members):
                return
        elif job.leader and (note := self._job_folder.exit_note(name)).exists():
            # It has ended by itself, so its own exit code counts.
            ending = note.read_text().replace("exit 0", FINISHED)
            lost = None
        record = self._read(name)
        is_called_off = EVERYTHING in state.called_off or ending == CALLED_OFF
        if record and record.final:
            self._check_that_it_began(job, record)
        elif not (job.members and has_begun):
            since = self._overdue.setdefault(name, self._clock())
            if ending == FINISHED and self._clock() < since + RECORD_SECONDS:
                return  # the record was there a moment ago
            if not is_called_off or has_begun:
                if lost is not None:
                    lost.append(self._active[name])
                    return
                tasks = tuple(task for each in (self._active[name], *members) for task in each.tasks)
                self._judge.judge_ending(replace(job, tasks=tasks), ending.strip())
        for each in (*job.members, name):
            self._states.remove(each)
        self._has_news = True
        self.set_damaged_aside()

    def _check_that_it_began(self, job: Job, record: Record) -> None:
        """Counts it as a failure if a job has ended in good order without a try at its first tasks.

        An order may come too late for a job through no fault. Its first tasks cannot.
        """
        state = self._states.by_name[job.name]
        had_tasks = state.posted and self._job_folder.winner(job.name) == WORKER and not state.obeyed
        if had_tasks and not record.attempts and not state.called_off:
            self._judge.judge_ending(replace(job, tasks=state.posted), "it was stopped before it could begin")

    def _note_end_of_members(self, leader: Job, members: list[Job], ending: str) -> None:
        """Ends the workers of a multicore job. Those that left no final record count as one failure."""
        lost: list[Job] = []
        for member in members:
            self.note_end(member, ending, lost)
        if lost:
            self._judge.judge_ending(leader, ending.strip(), lost)
            self._has_news = True
        for member in lost:
            self._states.remove(member.name)
