"""Whatever an engine does in mid-slice, the work that it has reported is saved."""

import errno
import re
import shutil
import signal
import sys
from contextlib import nullcontext

import pytest
from helpers import case_of, wait_for

from smallunsat.campaign.client import CLIENT
from smallunsat.certificate.pieces import Pieces
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import Job, Task
from smallunsat.orchestrator.worker.start import run_job
from smallunsat.orchestrator.worker.worker import SavingError, Worker
from smallunsat.search.cubes import START, WHOLE, Cube, Position
from smallunsat.store.causes import CRASHED, DISK_FULL, ENGINE_ERROR, OUT_OF_MEMORY, OVERRAN, is_sites_fault
from smallunsat.support.errors import EngineError, InputError

HALF = Position("1/2")
TASKS = (
    Task(case_of("3,4", 8, None), "lift", (WHOLE,), 60, tree=LiftEngine.tree),
    Task(case_of("3,4", 9, None), "lift", (WHOLE,), 60, tree=LiftEngine.tree),
)
# The second case ends up in compiled code that holds the interpreter's lock and heeds no signal.
HANGING_WORKER = """
import sys, time
from smallunsat.campaign.client import CLIENT
from smallunsat.orchestrator.worker import start, worker
from smallunsat.search.cubes import Position
from smallunsat.engines.lift.engine import LiftEngine

def search(self, cube, listener):
    if self.case.m == 8:
        return []
    listener.progress(Position(sys.argv[1]))
    print("hanging", flush=True)
    while True:
        __import__("ctypes").PyDLL(None).sleep(1000)

LiftEngine.search, worker.Worker.is_time_to_report = search, lambda _: True
start.run_worker(CLIENT, ["results", "su1"])
"""


def posted(folder, work_seconds, wall_seconds):
    job_folder, job = (
        JobFolder(folder.path / "results", CLIENT),
        Job("su1", TASKS, work_seconds, wall_seconds, 600, 10**5),
    )
    job_folder.post(job)
    return job_folder, job


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (MemoryError(), OUT_OF_MEMORY),
        (EngineError("std::bad_alloc"), OUT_OF_MEMORY),
        (EngineError("nonsense"), ENGINE_ERROR),
        (KeyError(3), CRASHED),
        (OSError(errno.ENOSPC, "No space left on device"), DISK_FULL),
        (SystemExit(), None),
    ],
)
def test_an_exception_keeps_the_progress_made(folder, monkeypatch, error, cause):
    def search(self, cube, listener):
        listener.progress(HALF)
        raise error

    monkeypatch.setattr(LiftEngine, "search", search)
    worker = Worker(*posted(folder, 60, 80))
    with nullcontext() if cause else pytest.raises(SystemExit):
        worker.run()
    attempt = folder.store.records["su1"].attempts[0]
    assert (attempt.closed, attempt.open) == ((Cube(START, HALF),), (Cube(HALF),))
    assert (attempt.failure and attempt.failure.cause) == cause


@pytest.mark.parametrize(("position", "is_warned"), [("1/2", False), ("", True)])
def test_the_watchdog_saves_for_an_engine_that_does_not_come_back(folder, position, is_warned):
    posted(folder, *(1000, 1020) if is_warned else (3, 4))
    process = folder.start(sys.executable, "-c", HANGING_WORKER, position)
    if is_warned:
        wait_for(lambda: "hanging" in process.output.read_text())
        process.send_signal(signal.SIGUSR2)
    folder.finish(process, code=-signal.SIGKILL)
    record = folder.store.records["su1"]
    done, cut = record.attempts
    assert record.final and done.status == "closed"
    if position:
        assert cut.closed == (Cube(START, HALF),) and not cut.failure
    else:
        assert not cut.closed and cut.failure.cause == OVERRAN


# Its log is always full, and its store until the second try of the last save.
FULL_DISK = """
import errno, itertools, os, runpy
from smallunsat.store.store import Store
saves, write = itertools.count(1), Store.write

def write_if_there_is_room(store, name, record):
    if not record.final or next(saves) == 1:
        raise OSError(errno.ENOSPC, "No space left on device")
    write(store, name, record)

Store.write = write_if_there_is_room
for descriptor in (1, 2):
    os.dup2(os.open("/dev/full", os.O_WRONLY), descriptor)
runpy.run_module("smallunsat.campaign.worker", run_name="__main__")
"""


def test_a_full_disk_costs_neither_the_job_nor_its_work(folder):
    JobFolder(folder.path / "results", CLIENT).post(Job("su1", TASKS, 60, 80, 0, 10**5))
    folder.run(sys.executable, "-c", FULL_DISK, "results", "su1")
    record = folder.store.records["su1"]
    assert record.final and [attempt.status for attempt in record.attempts] == ["closed", "closed"]


@pytest.mark.parametrize("name", ["store/records", "store/files", "jobs"])
def test_a_folder_that_becomes_unwritable_ends_the_job_and_is_named(folder, monkeypatch, name):
    job_folder = JobFolder(folder.path / "results", CLIENT)
    place = job_folder.results / name

    def search(self, cube, listener):
        shutil.rmtree(place, ignore_errors=True)
        place.touch()
        Pieces(self.options.folder).add(b"records")
        monkeypatch.setattr(worker, "_next_beat", 0)
        assert not listener.progress(HALF)
        return [Cube(HALF)]

    monkeypatch.setattr(LiftEngine, "search", search)
    job_folder.post(job := Job("su1", TASKS, 60, 80, 0, 10**5))
    worker = Worker(job_folder, job)
    with pytest.raises(SavingError, match=f"{re.escape(str(place))}.* cannot be written"):
        worker.run()
    (attempt,) = worker.attempts
    assert not attempt.failure or is_sites_fault(attempt.failure.cause)
    assert name == "store/records" or folder.store.records["su1"].final


def test_no_work_begins_if_it_could_not_be_saved(folder):
    worker = Worker(*posted(folder, 60, 80))
    worker.store.root.mkdir()
    (worker.store.root / "records").touch()
    with pytest.raises(SavingError, match="records cannot be written"):
        worker.run()
    assert not worker.attempts


def test_a_job_file_that_cannot_be_parsed_is_named_without_a_wait(folder, monkeypatch):
    job_folder, _ = posted(folder, 60, 80)
    job_folder.job_file("su1").write_text("{")
    monkeypatch.setattr("time.sleep", pytest.fail)
    with pytest.raises(InputError, match=r"su1\.json cannot be parsed"):
        run_job(job_folder, "su1", 0)
