"""A run packs the files of ended jobs, and a user sees the same results."""

import errno
import os
import shlex
import zipfile
from dataclasses import replace

import pytest
from helpers import attempt, case_of, run_here, store_with

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.controller import controller_for
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.status import status_of
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.orchestrator import controller, housekeeping, logs
from smallunsat.orchestrator.forecast import shares
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.packing import Packer
from smallunsat.report.tables.data import cases_table
from smallunsat.search.cubes import WHOLE, Position
from smallunsat.search.engine import Choice
from smallunsat.store import progress
from smallunsat.store.packs import packs_in
from smallunsat.store.records import Failure, Host, Record, Survey
from smallunsat.store.store import Store

SEARCH = {"family": "3,5", "max_clauses": 9}
CASE = case_of("3,5", 8, None)


@pytest.fixture(autouse=True)
def few_files(monkeypatch):
    monkeypatch.setattr(housekeeping, "MOST_PLAIN", 10)
    monkeypatch.setattr(logs, "KEPT_PLAIN", 2)
    monkeypatch.setattr(os, "fsync", lambda _: None)


def earlier_jobs(config, count):
    """Each has closed a piece of CASE and left a log, and every third has then failed."""
    job_folder = JobFolder(config.results, CLIENT)
    job_folder.logs.mkdir(parents=True, exist_ok=True)
    pieces = WHOLE.cut_at(Position(f"{child}/{count}") for child in range(count))
    attempts = []
    for number, cube in enumerate(pieces):
        job = f"su{number:02}"
        job_folder.log(job).write_text(f"words of {job}")
        failure = Failure("crashed", "signal 11", str(job_folder.log(job)), 1) if number % 3 == 0 else None
        host = Host(f"node{number % 4}", "Some CPU", 0.011 + number / 7000)
        facts = {"started": number, "cpu_seconds": number / 7, "wall_seconds": number / 3, "host": host}
        attempts.append(attempt(CASE, [cube], job=job, failure=failure, **facts))
    store_with(config.store, *attempts)
    return job_folder


def take_charge(config):
    said = []
    leader = controller_for(config, said.append)
    leader.take_charge()
    leader.close()
    return said


def text_at(place):
    if not place.startswith("unzip -p "):
        with open(place) as file:
            return file.read()
    _, _, archive, name = shlex.split(place)
    return zipfile.Path(archive, name).read_text()


def test_a_small_campaign_keeps_its_plain_files(folder):
    config = folder.configure(SEARCH)
    earlier_jobs(config, 9)
    before = folder.snapshot("store"), folder.snapshot("logs")
    take_charge(config)
    assert (folder.snapshot("store"), folder.snapshot("logs")) == before


def test_a_run_with_nothing_to_solve_packs_and_changes_no_table(folder):
    config = folder.configure({"family": "3,5", "max_clauses": 8})
    job_folder = earlier_jobs(config, 30)
    before = CampaignPlan(config, folder.store)
    assert not before.open_cases and controller_for(config, print).has_work()
    take_charge(config)
    after = CampaignPlan(config, folder.store)
    assert not folder.store.names() and len(list(job_folder.logs.iterdir())) <= 2 + 2 + 2
    assert cases_table(after) == cases_table(before)
    assert replace(status_of(after), failures=[]) == replace(status_of(before), failures=[])
    assert not controller_for(config, print).has_work()


def test_no_log_is_lost_and_status_says_where_that_of_a_failure_is(folder):
    config = folder.configure(SEARCH)
    job_folder = earlier_jobs(config, 30)
    before = folder.snapshot("logs")
    take_charge(config)
    failures = status_of(CampaignPlan(config, folder.store)).failures
    assert [text_at(each.log) for each in failures] == [f"words of su{job:02}" for job in range(0, 30, 3)]
    assert [each.log.startswith("unzip") for each in failures] == [True] * 8 + [False] * 2
    packed = (each for path in job_folder.logs.glob("*.zip") for each in zipfile.Path(path).iterdir())
    assert {each.name: each.read_bytes() for each in (*packed, *job_folder.logs.glob("*.log"))} == before


def test_a_log_that_grows_while_it_is_packed_stays(folder, monkeypatch):
    config = folder.configure(SEARCH)
    log = earlier_jobs(config, 30).log("su01")
    monkeypatch.setattr(logs, "sync_folder", lambda _: log.write_text("words of su01, and more"))
    take_charge(config)
    assert log.read_text() == "words of su01, and more"


def test_a_run_packs_as_it_goes_and_reaches_the_same_bounds(folder, monkeypatch):
    monkeypatch.setattr(housekeeping, "MOST_PLAIN", 1)
    monkeypatch.setattr(controller, "JOBS_PER_COUNT", 1)
    config = folder.configure({"family": "3,5", "max_clauses": 11})
    plan = run_here(config)
    assert packs_in(config.store) and not folder.store.names() and not plan.open_cases
    assert cases_table(CampaignPlan(config, folder.store)) == cases_table(plan)
    assert str(plan.ledger.lower(CASE.family)) == str(plan.ledger.upper(CASE.family)) == "11"


def test_the_format_is_kept_for_jobs_of_an_earlier_run_and_their_files_stay(folder):
    config = folder.configure(SEARCH)
    job_folder = earlier_jobs(config, 30)
    (job,) = Packer(CampaignPlan(config, folder.store)).jobs(1)
    job_folder.post(job)
    folder.store.write(job.name, Record((), final=False))
    job_folder.log(job.name).touch()
    os.utime(job_folder.log(job.name), (0, 0))
    housekeeping.Housekeeping(job_folder, print).pack_ahead_of_run()
    take_charge(config)
    assert folder.store.marked_format() == 1 and not packs_in(config.store)
    folder.store.mark(4)
    housekeeping.Housekeeping(job_folder, print).pack_ahead_of_run()
    assert folder.store.names() == [job.name] and job_folder.log(job.name).exists()


def test_a_run_goes_on_if_there_is_no_room_for_packing(folder, monkeypatch):
    def fill_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    config = folder.configure(SEARCH)
    earlier_jobs(config, 30)
    before = folder.snapshot("store"), folder.snapshot("logs")
    monkeypatch.setattr(os, "fsync", fill_disk)
    (line,) = take_charge(config)
    assert "cannot be packed for now" in line and "No space left" in line
    assert (folder.snapshot("store"), folder.snapshot("logs")) == before


def test_a_run_mends_a_damaged_pack(folder):
    config = folder.configure(SEARCH)
    earlier_jobs(config, 30)
    take_charge(config)
    (pack,) = packs_in(config.store)
    pack.write_bytes(pack.read_bytes()[:-100])
    (line,) = take_charge(config)
    assert str(pack) in line and len(folder.store.records) == 29 and not folder.store.warnings()


def test_a_round_goes_through_the_attempts_and_surveys_of_a_case_once(folder, monkeypatch):
    def calls_for(store, slots):
        calls = []
        with monkeypatch.context() as patch:
            patch.setattr(progress, "normalised", lambda seconds, _: calls.append("time") or seconds)
            patch.setattr(shares, "open_seconds", lambda *_: calls.append("marks") or 1e6)
            assert len(Packer(CampaignPlan(config, store), since=0).jobs(slots)) == slots
        return calls

    config = folder.configure(SEARCH, limits={"budget": "1000d"})
    pieces = WHOLE.cut_at(Position(f"{child}/400") for child in range(400))
    settled = Choice(LiftEngine.tree, LiftEngine.tree, 1e9, 1e9, 1, 1, 1, True, (LiftEngine.tree,))
    survey = Survey(1, 1, ((Position("1/400"), 1e6),))
    counts = []
    for slots in (2, 20):
        store = Store(config.store, CLIENT)
        store.include(attempt(CASE, [cube], cpu_seconds=1) for cube in pieces[2::2])
        store.include([attempt(CASE, pieces[:1], surveys=(survey,), choice=settled)])
        counts.append(sorted(calls_for(store, slots)))
    assert counts[0] == counts[1] and set(counts[0]) == {"time", "marks"}
