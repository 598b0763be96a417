"""The failure policy, from a job's ending to what the next job asks for."""

import errno
import json
import re
import time
from dataclasses import replace
from pathlib import Path

import pytest
from canned import JOB
from helpers import ROOT, attempt, case_of, run_here, store_with

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.controller import controller_for
from smallunsat.orchestrator.failures.backoff import FileRetry
from smallunsat.orchestrator.failures.history import FailureHistory
from smallunsat.orchestrator.failures.policy import FAULTS, SiteError, cause_of_ending
from smallunsat.orchestrator.failures.refusals import prospect_of
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import CALLED_OFF, FINISHED, Holding, Order
from smallunsat.orchestrator.worker.worker import Worker
from smallunsat.store.causes import (
    BAD_JOB_FILE,
    CRASHED,
    ENGINE_ERROR,
    FILE_SYSTEM,
    KILLED,
    NODE_FAILED,
    NOT_STARTED,
    OUT_OF_MEMORY,
    TIME_LIMIT,
    is_sites_fault,
)
from smallunsat.store.records import Failure, Record
from smallunsat.support.errors import run_plainly

CELL = {"family": "3,6", "min_clauses": 8, "max_clauses": 8, "variables": 6}
CASE = case_of("3,6", 8, 6)
LIMIT = "failed 37 : qmaster enforced h_rt, h_cpu, or h_vmem limit, exit_status 137"
OOM = "OUT_OF_MEMORY, exit code 0:125"


def started(folder, *searches, limits=(), **sections):
    config = folder.configure(*searches or [CELL], limits={"memory": "2G", **dict(limits)}, **sections)
    controller = controller_for(config, say=print)
    controller.take_charge()
    return controller


def fail(controller, endings, has_begun=True):
    """Ends each job in the next way. Returns the memory of each, and the job that follows."""
    jobs, asked = controller.step({}, 1), []
    for ending in endings:
        (job,) = jobs
        asked.append(job.memory)
        if has_begun:
            controller.job_folder.claim(job.name).touch()
        jobs = controller.step({job.name: ending}, 1)
    return asked, next(iter(jobs), None)


@pytest.mark.parametrize(
    ("ending", "log", "ran", "cause"),
    [
        ("NODE_FAIL, exit code 0:0", "", 5, NODE_FAILED),
        ("PREEMPTED, exit code 0:15", "", 5, NODE_FAILED),
        ("failed 19 : before writing exit_status, exit_status 0", "", 5, NODE_FAILED),
        ("failed 8 : in prolog, exit_status 0", "", None, NODE_FAILED),
        ("failed 100 : assumedly after job, exit_status 137", "", 5, KILLED),
        ("failed 100 : assumedly after job, exit_status 137, maxvmem 2050M", "", 5, OUT_OF_MEMORY),
        ("failed 46 : execd enforced h_vmem limit, exit_status 137", "", 5, OUT_OF_MEMORY),
        ("failed 47 : execd enforced h_rss limit, exit_status 137", "", 5, OUT_OF_MEMORY),
        ("failed 52 : cgroups enforced memory limit, exit_status 137", "", 5, OUT_OF_MEMORY),
        ("failed 44 : execd enforced h_rt limit, exit_status 137", "", 5, TIME_LIMIT),
        (f"{LIMIT}, ru_wallclock 3590s, maxvmem 2100M", "", 5, OUT_OF_MEMORY),
        (f"{LIMIT}, ru_wallclock 3601s, maxvmem 1900M", "", 5, TIME_LIMIT),
        (f"{LIMIT}, ru_wallclock 8s, maxvmem 90M", "", 5, TIME_LIMIT),
        (LIMIT, "", 5, OUT_OF_MEMORY),
        (LIMIT, "", 3600, TIME_LIMIT),
        ("FAILED, exit code 0:9", "error: Detected 1 oom_kill event", 5, OUT_OF_MEMORY),
        ("FAILED, exit code 0:9", "", 5, KILLED),
        ("FAILED, exit code 0:11", "", 5, CRASHED),
        ("FAILED, exit code 1:0", "KeyError: 3", 5, CRASHED),
        ("FAILED, exit code 2:0", "error: x: Stale file handle", 5, FILE_SYSTEM),
        ("COMPLETED, exit code 0:0, without a record", "", 5, FILE_SYSTEM),
        ("failed 0, exit_status 127", "module: command not found", None, NOT_STARTED),
        ("failed 27 : searching requested shell, exit_status 0", "", None, NOT_STARTED),
    ],
)
def test_an_ending_is_put_down_to_its_cause(ending, log, ran, cause):
    assert cause_of_ending(ending, log, 2048, 3600, ran) == cause


POLICY = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"


@pytest.mark.parametrize(
    ("words", "prospect"),
    [
        (f"QOSMaxSubmitJobPerUserLimit {POLICY}", "passing"),
        (f"AssocGrpSubmitJobsLimit {POLICY}", "passing"),
        (POLICY, "passing"),
        (f"QOSMaxWallDurationPerJobLimit {POLICY}", "lasting"),
        (f"QOSMaxMemoryPerJob {POLICY}", "lasting"),
        ("Unable to contact slurm controller (connect failure)", "passing"),
        ("Required partition not available (inactive or drain)", "passing"),
        ("Required node not available (down, drained or reserved)", "passing"),
        ("denied: request limit exceeded for user", "passing"),
        ("invalid partition specified: maintenance", "lasting"),
        ("Invalid account or account/partition combination specified", "lasting"),
        ("Requested time limit is invalid (missing or exceeds some limit)", "lasting"),
        ("job rejected: only 100 jobs are allowed per user (current job count: 100)", "passing"),
        ("failed receiving gdi request response for mid=1 (got syncron message receive timeout)", "passing"),
        ("job rejected: no project was supplied and only certain projects are allowed", "lasting"),
        ("TryLaterException: code 16: full", "passing"),
        ("DrmCommunicationException: code 2: unable to send message to qmaster", "passing"),
        ("DeniedByDrmException: code 17: JSV rejected job", "unclear"),
        ("DeniedByDrmException: code 17: job requests unknown queue", "lasting"),
        ("DeniedByDrmException: code 17: only 100 jobs are allowed per user", "passing"),
        ("qstat: error: Please set the environment variable SGE_ROOT.", "lasting"),
        ("squeue: error: unable to status file /etc/slurm/slurm.conf, retrying in 1sec", "lasting"),
        ("Unspecified error", "unclear"),
    ],
)
def test_a_refusal_is_judged_by_its_words(words, prospect):
    assert prospect_of(words) == prospect


def test_the_docs_list_each_fault_with_whose_it_is():
    table = (ROOT / "docs/clusters.md").read_text()
    for cause in FAULTS:
        assert f"| {cause} | {'site' if is_sites_fault(cause) else 'case'} |" in table


def test_the_sites_faults_use_no_retry_and_add_no_memory(folder):
    controller = started(folder, limits={"retries": 0})
    asked, job = fail(controller, ["CANCELLED by 0", "TIMEOUT", "stuck: Eqw", *["NODE_FAIL"] * 6])
    assert set(asked) == {2048} and (job.memory, job.site_failures) == (2048, 9)
    assert controller.plan.status(CASE) == "pending" and not controller.obstacles()


def test_a_site_that_always_fails_is_given_up_with_the_cause(folder):
    controller = started(folder)
    assert fail(controller, ["NODE_FAIL"] * 20)[1] is None
    assert "node failed 20 times in a row" in controller.obstacles()[0]
    controller.close()
    assert run_here(controller.settings).status(CASE) != "pending"


def test_jobs_that_one_node_takes_with_it_are_one_site_failure(folder):
    history = FailureHistory()
    for _ in range(64):
        history.note_site_failure(CASE, 0, NODE_FAILED, "", retries=0)
    assert history.site_failures == {CASE: 1} and not history.given_up


def test_progress_between_two_events_does_not_make_many_of_the_second():
    history = FailureHistory()
    for _ in range(5):
        history.note_site_failure(CASE, history.events, KILLED, "", retries=0)
    known = history.events
    history.note_work(CASE, is_progress=True)
    for _ in range(64):
        history.note_site_failure(CASE, known, KILLED, "", retries=0)
    assert history.site_failures == {CASE: 1}


def share_one_case(controller, slots):
    """Starts jobs whose workers all hold the case, by an order that they have answered."""
    (first,) = controller.step({}, 1)
    states, member = controller._states, controller.active[(*first.members, first.name)[0]]
    others = [replace(first, name=f"su{number}", tasks=()) for number in range(slots - 1)]
    states.post(others)
    for name, job in list(controller.active.items()):
        controller.job_folder.claim(name).touch()
        if not job.members and not job.tasks:
            states.give(name, Order(0, member.tasks))
            states.note_save(name, Record((), final=False, holding=Holding(1, member.tasks, 0).to_json()))
    return [first, *others]


@pytest.mark.parametrize(("cores", "slots"), [(12, 1), (1, 12)])
@pytest.mark.parametrize(
    ("ending", "site_failures", "retries"),
    [("CANCELLED by 0", 1, 0), ("NODE_FAIL", 1, 0), ("exit 135", 0, 1)],
)
def test_one_event_that_ends_many_workers_is_one_failure(
    folder, cores, slots, ending, site_failures, retries
):
    controller = started(folder, limits={"retries": 1})
    controller.cores, controller.max_idle = cores, 100
    jobs = share_one_case(controller, slots)
    assert controller.step({job.name: ending for job in jobs}, 1) and not controller.obstacles()
    assert controller.history.site_failures.get(CASE, 0) == site_failures
    assert len(controller.store[CASE].failures) == retries
    assert len(controller.store.attempts) == (slots if site_failures else 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"name": "su', "Unterminated string"),
        ("[]", "no JSON object"),
        ("{}", "'tasks' is missing"),
        (json.dumps(JOB.to_json() | {"name": "su2"}), "another job"),
        (json.dumps(JOB.to_json() | {"memory": "2G"}), "'memory' is not a number"),
    ],
)
def test_a_job_file_that_cannot_be_parsed_is_named_and_removed_by_the_next_run(folder, capsys, text, cause):
    job_folder = JobFolder(folder.path / "results", CLIENT)
    assert job_folder.why_unreadable("su1") is None
    job_folder.post(JOB)
    assert job_folder.why_unreadable("su1") is None
    job_folder.job_file("su1").write_text(text)
    job_folder.id_file("su1").write_text("7")
    controller = started(folder)
    assert re.search(f"su1.json cannot be parsed: .*{cause}", capsys.readouterr().out)
    assert not job_folder.files() and controller.step({}, 1)


@pytest.mark.parametrize("content", [b"\xff{", b"[]"])
def test_a_jobs_other_files_block_no_run_if_they_are_damaged(folder, content):
    earlier = started(folder)
    (job,) = earlier.step({}, 1)
    earlier.close()
    for suffix in ("order", "stop", "beat"):
        earlier.job_folder.job_file(job.name).with_suffix(f".{suffix}").write_bytes(content)
    controller = started(folder)
    assert controller.active[job.name].tasks == job.tasks and controller.step({job.name: "NODE_FAIL"}, 1)


def test_a_job_file_that_is_damaged_during_a_run_is_named_as_the_cause(folder):
    controller = started(folder)
    (job,) = controller.step({}, 1)
    controller.job_folder.job_file(job.name).write_text("{")
    assert controller.step({job.name: "COMPLETED, exit code 0:0, without a record"}, 1)
    (failure,) = (each.failure for each in controller.store.attempts)
    assert failure.cause == BAD_JOB_FILE and f"{job.name}.json cannot be parsed" in failure.detail
    assert not controller.job_folder.job_file(job.name).exists()


def test_a_setup_that_fails_from_the_start_ends_the_run(folder):
    with pytest.raises(SiteError, match=r"could not start 4 times.*cluster\.setup"):
        fail(started(folder), ["exit 127"] * 4, has_begun=False)


def test_a_crash_uses_retries_and_adds_no_memory(folder):
    controller = started(folder, limits={"retries": 2})
    assert fail(controller, ["exit 139"] * 3) == ([2048] * 3, None)
    assert "limits.retries is used up" in controller.obstacles()[0]


def test_memory_stops_at_what_the_queues_take(folder):
    queues = [{"name": "a", "max_memory": "3G"}, {"name": "b", "max_memory": "9G", "max_time": "1m"}]
    controller = started(folder, cluster={"queues": queues})
    assert fail(controller, [OOM] * 2) == ([2048, 3072], None)
    assert "cluster.queues" in controller.obstacles()[0]


@pytest.mark.parametrize("answer", ["refused: no suitable queues", "stuck: QOSMaxMemoryPerNode"])
def test_memory_steps_down_to_what_the_site_takes(folder, answer):
    controller = started(folder)
    assert fail(controller, [OOM, answer, OOM]) == ([2048, 4096, 3072], None)
    assert answer in controller.obstacles()[0]


def test_a_lasting_refusal_ends_the_run_and_leaves_no_mark(folder):
    controller = started(folder)
    with pytest.raises(SiteError, match=r"Invalid account.*cluster\.account"):
        fail(controller, ["refused: sbatch: Invalid account"], has_begun=False)
    controller.close()
    # The job that is left over was planned under the faulty config.
    mended = started(folder)
    (old,) = mended.active
    assert mended.step({old: "refused: sbatch: Invalid account"}, 1) and not folder.store.attempts


def test_a_job_called_off_by_an_earlier_run_is_no_failure(folder):
    earlier = started(folder)
    (job,) = earlier.step({}, 1)
    earlier.abandon()
    earlier.close()
    assert started(folder).step({job.name: CALLED_OFF}, 1) and not folder.store.attempts


def test_failures_that_an_earlier_release_recorded_stall_nothing(folder):
    causes = {CRASHED: 2048, ENGINE_ERROR: 4096, OUT_OF_MEMORY: 8192}
    old = [attempt(CASE, [], failure=Failure(cause, "", "", memory)) for cause, memory in causes.items()]
    store_with(folder.path / "results/store", *old[:2])
    controller = started(folder, limits={"retries": 0})
    assert controller.step({}, 1)[0].memory == 2048
    controller.close()
    store_with(controller.settings.store, old[2])
    config = folder.configure(CELL, cluster={"queues": [{"name": "a", "max_memory": "4G"}]})
    assert run_here(config).store[CASE].is_closed


@pytest.mark.parametrize("skew", [-1e6, 1e6])
def test_retries_are_counted_whatever_a_nodes_clock_says(folder, monkeypatch, skew):
    now = time.time
    store_with(folder.path / "results/store", attempt(CASE, [], started=now() + 1e5))
    crashing = str(folder.script("smsg", "exit 1"))
    config = folder.configure(CELL | {"engine": "smsg"}, limits={"retries": 1}, smsg=crashing)
    monkeypatch.setattr(time, "time", lambda: now() + skew)
    for runs in (1, 2):
        plan = run_here(config)
        assert len(plan.store[CASE].failures) == 2 * runs and plan.status(CASE) == "error"


def test_a_heartbeat_is_fresh_whatever_a_nodes_clock_says(folder, monkeypatch):
    job_folder, now = started(folder).job_folder, time.time
    monkeypatch.setattr(time, "time", lambda: now() - 1e6)
    job_folder.beat("su1", CASE)
    monkeypatch.setattr(time, "time", lambda: now() + 1e6)
    assert job_folder.heartbeat("su1").is_fresh


def test_a_record_that_shows_after_its_job_was_given_up_still_counts(folder):
    now = [0.0]
    controller = controller_for(folder.configure(CELL), say=print, clock=lambda: now[0])
    (late,) = controller.step({}, 1)
    assert not controller.step({late.name: FINISHED}, 1) and late.name in controller.active
    now[0] += 60
    assert controller.step({late.name: FINISHED}, 1)
    controller.job_folder.post(late)
    Worker(controller.job_folder, late).run()
    now[0] += 60
    controller.step({}, 1)
    assert controller.store[CASE].is_closed


def test_stale_file_handles_are_ridden_out(folder, monkeypatch):
    read, errors, said = Path.read_bytes, [], []

    def stale(path):
        if path.suffix == ".jsonl" and errors:
            raise OSError(errors.pop(), "Stale file handle")
        return read(path)

    controller, retry = started(folder), FileRetry(said.append)
    (job,) = controller.step({}, 1)
    Worker(controller.job_folder, job).run()
    monkeypatch.setattr(Path, "read_bytes", stale)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    errors += [errno.ESTALE] * 20
    while controller.active:
        with retry:
            controller.step({job.name: FINISHED}, 1)
    assert controller.store[CASE].is_closed and len(controller.store.attempts) == len(said) == 1


def test_a_worker_that_has_no_memory_to_begin_with_is_known_by_its_last_words(capsys):
    def fail():
        raise MemoryError

    ending = f"exit {run_plainly(fail)}"
    assert cause_of_ending(ending, capsys.readouterr().err, 20, 60, 0) == OUT_OF_MEMORY
