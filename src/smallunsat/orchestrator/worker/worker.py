"""Works through a job's tasks, on one core.

The worker has one thread. While an engine searches, it calls `Worker._may_go_on` often. There the worker
gives a heartbeat, saves when that is due, reads the controller's order, and decides whether to stop. It
answers an order by saving a record that lists what it still holds. When it has no task left, it waits a while
for more. It ends before the scheduler's limit, or on a signal, with a final record.
"""

import json
import math
import os
import signal
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from smallunsat.orchestrator.failures.policy import NEAR_LIMIT, cause_of_error
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import EVERYTHING, HEARTBEAT_SECONDS, WORKER, Job, Order, Task
from smallunsat.orchestrator.worker.engine_cache import EngineCache
from smallunsat.orchestrator.worker.host import this_host
from smallunsat.orchestrator.worker.task_queue import TaskQueue
from smallunsat.orchestrator.worker.watchdog import Watchdog
from smallunsat.orchestrator.worker.work import Work
from smallunsat.search.cubes import Cube
from smallunsat.search.engine import Options
from smallunsat.store.causes import (
    BREACH,
    CRASHED,
    ENGINE_ERROR,
    FILE_SYSTEM,
    OUT_OF_MEMORY,
    OVERRAN,
    PLUGIN_FAILED,
    is_sites_fault,
)
from smallunsat.store.records import Attempt, Failure, Record
from smallunsat.support.errors import BreachError, PluginError, SmallunsatError
from smallunsat.support.files import persistently, try_writing, will_last
from smallunsat.support.processes import (
    peak_megabytes,
    peak_virtual_megabytes,
    virtual_megabytes_allowed,
)
from smallunsat.support.watch import Watch

LOOK_SECONDS = 1.0
# A finished case is saved this soon, as other work may hinge on it.
NEWS_SECONDS = 2.0
SETTING_UP_SECONDS = 5.0
# How long a node may take to see a new file, and the last save to get through.
FILE_SYSTEM_SECONDS = 60


class SavingError(SmallunsatError):
    """The job cannot keep its work. The exit code tells the controller so, as the log may be lost too."""

    exit_code = os.EX_IOERR


class Worker:
    """Runs the tasks of one job, and keeps the job's record up to date."""

    def __init__(self, job_folder: JobFolder, job: Job) -> None:
        self.job_folder = job_folder
        self.job = job
        self.store = job_folder.store()
        self.host = this_host()
        self.attempts: list[Attempt] = []
        self.signalled = False
        self.is_warned_of_limit = False
        self.watchdog: Watchdog | None = None
        # Names a folder that cannot be written, and why. The job then ends, as its work would be in vain.
        self._unwritable = ""
        self._watch = Watch(seconds=job.work_seconds, is_wanted=self._is_wanted)
        self._started = time.monotonic()
        self._last_save = self._started
        self._next_look = self._started
        self._next_beat = self._started
        self._next_report = self._started
        self._called_off: set[str] = set()
        self._queue = TaskQueue(job.tasks if job_folder.wins_tasks(job.name, WORKER) else ())
        self._engines = EngineCache()
        # The order that it has read, and has yet to answer.
        self._order: Order | None = None
        self._work: Work | None = None
        self._saved = 0
        self._last_good_save = self._started

    def _is_wanted(self) -> bool:
        return not (self.signalled or self._unwritable)

    def run(self) -> None:
        """Works until no task comes or the time is up, and then writes the final record."""
        records = self.store.path(self.job.name).parent
        try:
            try_writing(records)
        except OSError as error:
            self._note_if_lasting(error, records)
        try:
            with closing(self._engines):
                while (self._queue.waiting or self._wait_for_tasks()) and self._do_next_task():
                    pass
        except BaseException:
            self.save()
            raise
        self._save_for_good()
        if self._unwritable:
            raise SavingError(self._unwritable)

    def _note_if_lasting(self, error: OSError, folder: Path) -> None:
        """Ends the job if this error of a write will not pass by itself."""
        if will_last(error):
            self._unwritable = f"{folder} cannot be written ({error.strerror})"

    def _wait_for_tasks(self) -> bool:
        """Waits while idle for an order that brings tasks. Returns whether one came in time."""
        watch = self._watch.ending_in(min(self._watch.seconds_left, self.job.max_idle))
        began = time.monotonic()
        self._next_beat = 0
        while watch() and not self._queue.waiting:
            self._read_orders(at_once=True)
            if EVERYTHING in self._called_off:
                break
            if self._order or self._next_beat == 0:
                self._queue.take(self._order or Order(self._queue.obeyed))
                self._answer()
            if not self._queue.waiting:
                self.beat(None)
                # An answer mostly comes within moments, or else not for a while.
                time.sleep(min(LOOK_SECONDS, max(0.05, (time.monotonic() - began) / 2)))
        return bool(self._queue.waiting)

    def _answer(self, *current: Attempt) -> None:
        """Answers the order, by a save that shows what the worker holds now."""
        self._order = None
        self.save(*current)

    def _do_next_task(self) -> bool:
        """Runs the first task of the queue. Returns whether this job is fit for further work."""
        task = self._queue.waiting.popleft()
        attempt = None
        if self.may_work_on(task) and self.job_folder.client.engine_named(task.engine).walks(
            task.tree, task.case
        ):
            self._next_beat = 0
            attempt = self._attempt(task)
            status = attempt.status
            if status == "closed":
                status = "none" if self.job_folder.client.kind_of(task.case).refutes else "done"
            print(f"{task.case}: {status} after {attempt.cpu_seconds:.2f}s", flush=True)
        self._queue.rule_out(task, attempt)
        if attempt and attempt.failure and attempt.failure.cause == BREACH:
            return False
        if attempt and attempt.failure:
            return attempt.failure.cause != OUT_OF_MEMORY and not is_sites_fault(attempt.failure.cause)
        if attempt and self._order and (attempt.status == "timeout" or not self._order.sharers):
            self._hand_back(self._order, task, attempt)
        elif attempt and (attempt.witness or self.is_time_to_save()):
            self.save()
        return True

    def _hand_back(self, order: Order, task: Task, attempt: Attempt) -> None:
        """Obeys an order that asks for work back, after the task has stopped for it."""
        rest = _rest_of(task, attempt)
        if order.sharers and (rest.allowance <= 0 or rest.turn <= 0):
            return  # it is over anyway, and the next task is shared instead
        self._queue.share_cubes(order, rest)
        self._answer()

    def _attempt(self, task: Task) -> Attempt:
        """Runs a task. A failure becomes part of the attempt, beside the cubes that were closed before it."""
        # A job may come back to a case, and each attempt needs a key of its own.
        job = self.job
        before = sum(each.case == task.case and each.engine == task.engine for each in self.attempts)
        work = self._work = Work(f"{job.name}+{before}" if before else job.name, task, self.job_folder.client)
        work.attempt = replace(work.attempt, host=self.host)
        self.beat(task)
        self.report(work.snapshot())
        # Half a slice leaves time to make use of a split.
        patience = min(job.save_interval, job.work_seconds / 2, task.allowance)
        try:
            options = Options(
                patience=patience, smsg=job.smsg, folder=self.store.folder(task.case), slice=job.work_seconds
            )
            self.job_folder.client.load_plugins(task.case, job.plugins)
            work.run(options, lambda: self._may_go_on(work), self._engines)
        except MemoryError:
            self._fail(work, OUT_OF_MEMORY, "an allocation failed")
        except BreachError as error:
            self._fail(work, BREACH, str(error))
        except PluginError as error:
            self._fail(work, PLUGIN_FAILED, str(error))
        except SmallunsatError as error:
            self._fail(
                work, _cause_of(str(error), ENGINE_ERROR, job), str(error).removeprefix(f"{task.case}: ")
            )
        except Exception as error:
            self._fail_by(work, error)
        else:
            if self.is_warned_of_limit and (mapped := peak_virtual_megabytes()) >= job.memory:
                self._fail(work, OUT_OF_MEMORY, f"it was stopped with {mapped}M mapped")
            # With less than half of the slice, it has not had its chance.
            had_slice = self._watch.seconds_left <= 0 and work.snapshot().wall_seconds > job.work_seconds / 2
            if had_slice and not work.attempt.failure and not task.is_advanced_by(work.snapshot()):
                self._fail(work, OVERRAN, "it needs more than limits.slice before it can save anything")
        finally:
            self.report(attempt := work.snapshot(), is_done=True)
            self.attempts.append(attempt)
            self._work = None
        return attempt

    def _may_go_on(self, work: Work) -> bool:
        """Does the worker's chores in the middle of a search, and says whether the search may go on."""
        task = work.task
        self.beat(task, lambda: work.driver.closed)
        if (is_time_to_save := work.has_news or self.is_time_to_save()) or self.is_time_to_report():
            self.report(snapshot := work.snapshot())
            if is_time_to_save:
                self.save(snapshot)
        if not work.attempt.failure and (peak := peak_megabytes()) > self.job.memory:
            self._fail(work, OUT_OF_MEMORY, f"{peak}M in use")
        is_setting_up = not self.attempts and work.driver.position == task.cubes[0].start
        if self._order and self._queue.share_waiting(self._order, task):
            self._answer(work.snapshot())
        is_done_for_now = work.driver.can_pause and (self._order or work.spent >= task.turn)
        has_allowance = work.spent < task.allowance and not is_done_for_now
        return has_allowance and not work.attempt.failure and self.may_work_on(task, is_setting_up)

    def _fail_by(self, work: Work, error: Exception) -> None:
        """Fails the attempt for an error that no engine means to raise."""
        folder = self.store.folder(work.task.case)
        place = Path(str(getattr(error, "filename", "")))
        if isinstance(error, OSError) and will_last(error) and place.is_relative_to(folder.parent):
            self._note_if_lasting(error, folder)
            self._fail(work, FILE_SYSTEM, self._unwritable)
        else:
            traceback.print_exception(error)
            self._fail(work, _cause_of(str(error), CRASHED, self.job), f"{type(error).__name__}: {error}")

    def _fail(self, work: Work, cause: str, detail: str) -> None:
        print(f"{cause}: {detail}", flush=True)
        failure = Failure(cause, detail, str(self.job_folder.log(self.job.name)), self.job.memory)
        work.attempt = replace(work.attempt, failure=failure)

    def _save_for_good(self) -> None:
        """Writes the final record.

        On a full disk it waits for room, for as long as it would take to do the unsaved work again.
        """
        seconds = max(FILE_SYSTEM_SECONDS, time.monotonic() - self._last_good_save)

        def write() -> None:
            self.beat(None)
            self.store.write(self.job.name, Record(tuple(self.attempts)))

        try:
            persistently(write, seconds)
        except OSError as error:
            if not will_last(error):
                raise SavingError(f"the last save failed: {error}") from None
            self._note_if_lasting(error, self.store.path(self.job.name).parent)

    def on_signal(self, number: int, _: object) -> None:
        """Handles a stop signal: the search ends at its next report."""
        self.signalled = True
        # Grid Engine warns of a kill for memory just as it does of one for time.
        self.is_warned_of_limit |= number in (signal.SIGUSR2, signal.SIGXCPU)

    def _read_orders(self, at_once: bool = False) -> None:
        """Reads the job's order and its stop note, at most once in LOOK_SECONDS unless `at_once`."""
        if at_once or time.monotonic() >= self._next_look:
            self._next_look = time.monotonic() + LOOK_SECONDS
            with suppress(OSError):
                self._order = self.job_folder.order(self.job.name, after=self._queue.obeyed)
            self._called_off = self.job_folder.called_off(self.job.name)

    def may_work_on(self, task: Task, is_setting_up: bool = False) -> bool:
        """Says whether the job has time left, and the task's case is not called off."""
        self._read_orders()
        # Otherwise a slice that is shorter than an engine's setting up would never get anywhere.
        margin = self.job.wall_seconds - self.job.work_seconds
        grace = min(SETTING_UP_SECONDS, margin / 4) if is_setting_up else 0
        watch = self._watch.ending_in(self._watch.seconds_left + grace) if grace else self._watch
        return watch() and not {EVERYTHING, task.case.id} & self._called_off

    def beat(self, task: Task | None, closed: Callable[[], Sequence[Cube]] = tuple) -> None:
        """Gives a heartbeat if one is due: often at first, for the progress line, and then more seldom."""
        now = time.monotonic()
        if now >= self._next_beat:
            self._next_beat = now + min(HEARTBEAT_SECONDS, max(1, (now - self._started) / 30))
            try:
                self.job_folder.beat(self.job.name, task.case if task else None, closed())
            except OSError as error:
                self._note_if_lasting(error, self.job_folder.path)

    def is_time_to_report(self) -> bool:
        return time.monotonic() >= self._next_report

    def report(self, current: Attempt, is_done: bool = False) -> None:
        """Tells the watchdog what to save, should the engine not come back."""
        began = time.monotonic()
        if self.watchdog:
            self.watchdog.send(len(self.attempts), is_done, json.dumps(current.to_json()))
        # An attempt with many finds is slow to write out, which must not take over a hundredth of the time.
        self._next_report = began + max(LOOK_SECONDS / 4, 100 * (time.monotonic() - began))

    def is_time_to_save(self) -> bool:
        has_news = self._saved < len(self.attempts)
        return time.monotonic() >= self._last_save + min(
            self.job.save_interval, NEWS_SECONDS if has_news else math.inf
        )

    def save(self, *current: Attempt) -> None:
        """Writes the record so far, with the `current` attempt and the tasks that the worker still holds."""
        self._last_save = time.monotonic()
        rests = (_rest_of(self._work.task, each) for each in current if self._work)
        holding = self._queue.holding(len(self.attempts), *rests).to_json()
        try:
            self.store.write(self.job.name, Record((*self.attempts, *current), False, holding))
            self._saved = len(self.attempts)
            self._last_good_save = self._last_save
        except OSError as error:
            self._note_if_lasting(error, self.store.path(self.job.name).parent)
            # A full disk may well have room again by the next save.
            if not self._unwritable:
                print(f"could not save, going on: {error}", flush=True)


def _rest_of(task: Task, attempt: Attempt) -> Task:
    """The task that would go on where the attempt has stopped."""
    spent = attempt.cpu_seconds
    rest = replace(task, cubes=attempt.open, allowance=task.allowance - spent, turn=task.turn - spent)
    # The request to choose is carried out once the search has got anywhere.
    return replace(rest, tree=attempt.tree, choice=None if attempt.closed else task.choice)


def _cause_of(error: str, default: str, job: Job) -> str:
    """Names the cause of an error. At a hard limit, a lack of memory can show as any error."""
    used = max(peak_megabytes() / job.memory, peak_virtual_megabytes() / virtual_megabytes_allowed())
    return cause_of_error(error, OUT_OF_MEMORY if used >= NEAR_LIMIT else default)
