"""Faults on a real Grid FormulaEngine and a real Slurm. Each run has to end as an undisturbed one does."""

import os
import re
import shlex
import signal
import time

import pytest
from campaigns import (
    BOTH,
    LONG,
    ONE_CASE,
    ONE_CASE_BOUNDS,
    SHORT,
    Listings,
    assert_undisturbed,
    causes,
    configure,
    frozen_job,
    sites,
    snakemake_id,
)
from clocks import path_for_workers
from helpers import assert_nothing_solved_twice, wait_for, worker_id

from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.cluster.dispatcher import GRACE_SECONDS
from smallunsat.search.cubes import START, Cube, Position
from smallunsat.store.causes import OUT_OF_MEMORY

pytestmark = pytest.mark.cluster

# The first worker to get three reports into the last case is warned right there.
WARNED_ONCE = """
import dataclasses, os, pathlib, signal, sys
from smallunsat.engines.lift.engine import LiftEngine

def search(engine, cube, listener):
    def progress(position):
        if engine.case.m == 17 and position != cube.start:
            heard.append(position)
        if len(heard) == 3 and not note.exists():
            note.write_text(f"{sys.argv[2]} {position.text}")
            os.kill(os.getpid(), signal.SIGUSR1)
        return listener.progress(position)

    return real(engine, cube, dataclasses.replace(listener, progress=progress))

heard, note, real, LiftEngine.search = [], pathlib.Path("warned"), LiftEngine.search, search
"""


@sites("sge", "drmaa", "slurm", "slurm-accounting")
def test_a_case_is_split_over_many_slices_and_the_doctor_is_content(cluster):
    configure(cluster, LONG, SHORT, limits={"slice": "3s"}, slots=3)
    assert "a test job ran" in cluster.run("smallunsat", "doctor", "--profile", cluster.snakemake[-1])
    cluster.run(*cluster.snakemake)
    assert_undisturbed(cluster)
    assert max(len(progress.attempts) for progress in cluster.store.of_kind(QUESTION)) >= 3 and not causes(
        cluster
    )
    assert all(
        each.host.name.endswith("node") and each.host.calibration > 0 for each in cluster.store.attempts
    )


@sites("sge", "drmaa", "slurm-accounting")
def test_a_hard_kill_at_the_time_limit(cluster):
    configure(cluster, LONG, extra_flags=[] if cluster.is_slurm else ["-l", "h_rt=8"])
    process = cluster.start(*cluster.snakemake)
    job = frozen_job(cluster)
    if cluster.is_slurm:
        cluster.run("scontrol", "update", f"JobId={cluster.queued()[job]}", "EndTime=now+2")
        # Slurm wakes a stopped job before it kills it. If the job's shell ends first, it can miss the worker.
        while process.poll() is None and (pid := worker_id(job)):
            try:
                os.kill(pid, signal.SIGSTOP)
            except ProcessLookupError:
                break
            time.sleep(0.001)
    cluster.finish(process)
    assert_undisturbed(cluster)
    assert cluster.is_slurm or causes(cluster)[0] == "killed at the time limit"


@sites(*BOTH)
def test_a_warning_signal_ends_the_slice_with_nothing_lost(cluster):
    setup = f"export PYTHONPATH={shlex.quote(path_for_workers(cluster, WARNED_ONCE))}"
    configure(cluster, LONG, limits={"split_after": "1h"}, setup=setup)
    cluster.run(*cluster.snakemake)
    assert_undisturbed(cluster)
    job, position = (cluster.path / "warned").read_text().split()
    record = cluster.store.records[job]
    last, reached = record.attempts[-1], Position(position)
    assert record.final and not causes(cluster)
    assert (last.case.m, last.closed, last.open) == (17, (Cube(START, reached),), (Cube(reached),))


@sites(*BOTH)
def test_cancelling_a_running_job(cluster):
    configure(cluster, LONG)
    process = cluster.start(*cluster.snakemake)
    job = frozen_job(cluster)
    cluster.run(cluster.cancel, cluster.queued()[job])
    cluster.finish(process)
    assert_undisturbed(cluster)
    # Slurm wakes the job and warns it, so there it ends in good order.
    assert causes(cluster) == ([] if cluster.is_slurm else ["killed or cancelled"])


@sites(*BOTH)
def test_cancelling_a_pending_job(cluster):
    submit, hold = ("sbatch", "--hold") if cluster.is_slurm else ("qsub", "-h")
    cluster.script(submit, f'mkdir held 2>/dev/null && set -- {hold} "$@"; exec /usr/bin/{submit} "$@"')
    configure(cluster, SHORT)
    process = cluster.start(*cluster.snakemake)
    cluster.run(cluster.cancel, *wait_for(cluster.queued).values())
    cluster.finish(process)
    assert_undisturbed(cluster)
    assert causes(cluster) == ["killed or cancelled"]


@sites(*BOTH)
def test_out_of_memory_is_retried_with_more_in_another_queue(cluster):
    small, large = ("slow", "fast") if cluster.is_slurm else ("slow.q", "fast.q")
    queues = [{"name": small, "max_time": "10m", "max_memory": "20M"}, {"name": large}]
    setup = 'echo "queue $QUEUE$SLURM_JOB_PARTITION"'
    configure(cluster, ONE_CASE, limits={"memory": "20M", "max_memory": "1G"}, queues=queues, setup=setup)
    cluster.run(*cluster.snakemake)
    assert_undisturbed(cluster, ONE_CASE_BOUNDS)
    assert causes(cluster)[0] == OUT_OF_MEMORY
    # Names do not order the jobs of one second.
    logs = sorted(cluster.path.glob("results/logs/*"), key=os.path.getmtime)
    first, *later = (log.read_text().split()[1] for log in logs)
    assert (first, set(later)) == (small, {large})


@sites("sge")
def test_a_job_in_eqw_is_removed_and_replaced(cluster):
    configure(
        cluster, SHORT, setup="if mkdir once; then exit 100; fi", parallel_environment="smp", account="lab"
    )
    cluster.run(*cluster.snakemake)
    assert_undisturbed(cluster)
    assert causes(cluster) == ["stuck in the queue"]


@sites("sge", "slurm-accounting")
def test_accounting_that_lags_for_good(cluster):
    for command in ("qacct", "sacct", "scontrol"):
        cluster.script(command, "exit 0")
    configure(cluster, LONG, SHORT)
    process = cluster.start(*cluster.snakemake)
    os.kill(worker_id(cluster.half_done_job()), signal.SIGKILL)
    cluster.finish(process)
    assert_undisturbed(cluster)
    assert len(causes(cluster)) == 1


@sites(*BOTH)
def test_the_status_command_is_down_for_a_while(cluster):
    listings, down = Listings(cluster), cluster.path / "down"
    configure(cluster, ONE_CASE, limits={"split_after": "1h"})
    process = cluster.start(*cluster.snakemake)
    job = frozen_job(cluster)
    down.touch()
    # Polls are a second apart, so by then a job that had merely left the list would be given up.
    listings.wait_for_more(GRACE_SECONDS + 3)
    down.unlink()
    listings.wait_for_more(3)
    assert list(cluster.queued()) == [job]
    # Its record ends the job, also while the scheduler says nothing.
    down.touch()
    os.kill(worker_id(job), signal.SIGCONT)
    assert "does not answer" in cluster.finish(process)
    assert_undisturbed(cluster, ONE_CASE_BOUNDS)
    assert list(cluster.store.records) == [job] and not causes(cluster)


@sites("sge", "drmaa", "slurm")
def test_ctrl_c_leaves_no_job_behind(cluster):
    query = "squeue" if cluster.is_slurm else "qstat"
    # A slow query makes sure that Ctrl-C comes during one.
    cluster.script(query, f'sleep 1; exec /usr/bin/{query} "$@"')
    configure(cluster, LONG, poll_interval="0.1s")
    process = cluster.start(*cluster.snakemake)
    job = frozen_job(cluster)
    os.kill(snakemake_id(process), signal.SIGINT)
    cluster.finish(process, code=1)
    wait_for(lambda: not cluster.queued() and not worker_id(job), 30)
    cluster.run(*cluster.snakemake)
    assert_undisturbed(cluster)


@sites(*BOTH)
def test_a_second_controller_is_refused_and_a_killed_one_is_replaced(cluster):
    configure(cluster, ONE_CASE, limits={"split_after": "1h"})
    first = cluster.start(*cluster.snakemake)
    job = frozen_job(cluster)
    assert "already running" in cluster.run(*cluster.snakemake, code=2)
    os.kill(snakemake_id(first), signal.SIGKILL)
    cluster.finish(first, code=None)
    listings, submit = Listings(cluster), "sbatch" if cluster.is_slurm else "qsub"
    cluster.script(submit, f'touch submitted; exec /usr/bin/{submit} "$@"')
    second = cluster.start(*cluster.snakemake)
    wait_for(lambda: f"Job {job}" in second.output.read_text())
    listings.wait_for_more(3)
    assert list(cluster.queued()) == [job]
    os.kill(worker_id(job), signal.SIGCONT)
    cluster.finish(second)
    assert [path.stem for path in cluster.path.glob("results/logs/*")] == [job]
    assert not (cluster.path / "submitted").exists()
    assert_undisturbed(cluster, ONE_CASE_BOUNDS)


@sites(*BOTH)
def test_edits_and_forceall_redo_nothing_but_a_truncated_record_is_redone(cluster):
    configure(cluster, SHORT)
    cluster.run(*cluster.snakemake)
    before = cluster.snapshot()
    configure(cluster, SHORT | {"engine": "sms", "max_clauses": 12}, limits={"slice": "2m"})
    # The folder gets copies of the rules and the code, and both are edited.
    package = cluster.run("python", "-c", "import smallunsat; print(smallunsat.__path__[0])").strip()
    cluster.run("cp", "-rL", package, "bin/smallunsat")
    rules = cluster.path / "bin/smallunsat/template/workflow/rules/campaign.smk"
    rules.write_text(rules.read_text().replace("code=0;", "code=0; true;"))
    (cluster.path / "bin/smallunsat/version.py").write_text('VERSION = "99.0"\n')
    for flags in ([], ["--forceall"]):
        cluster.run("env", "PYTHONPATH=bin", *cluster.snakemake, *flags)
        assert cluster.snapshot() == before
    assert "smallunsat 99.0" in (cluster.path / "results/report/index.html").read_text()

    configure(cluster, SHORT)
    (record,) = cluster.path.glob("results/store/records/*")
    record.write_bytes(record.read_bytes()[:200])
    assert f"{record.name} is damaged" in cluster.run(*cluster.snakemake)
    assert_undisturbed(cluster)
    assert (cluster.path / "results/store/set-aside/damaged" / record.name).stat().st_size == 200


@sites(*BOTH)
def test_a_full_disk(cluster):
    configure(cluster, LONG | {"max_clauses": 10})
    (cluster.path / "results").mkdir()
    cluster.run("mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", "results")
    try:
        cluster.run(*cluster.snakemake)
        # The disk fills up just as the next job starts.
        configure(cluster, LONG, setup="if mkdir once; then cat /dev/zero > results/filler || true; fi")
        assert "No space left" in cluster.run(*cluster.snakemake, code=1)
        cluster.run("rm", "results/filler")
        cluster.run(*cluster.snakemake)
        cluster.run("cp", "-r", "results", "kept")
    finally:
        cluster.run("umount", "--lazy", "results")
    (cluster.path / "kept").replace(cluster.path / "results")
    assert_undisturbed(cluster)


@sites(*BOTH)
def test_the_doctor_says_what_to_mend(cluster):
    doctor = ("smallunsat", "doctor", "--profile", cluster.snakemake[-1])
    configure(cluster, SHORT, queue="nowhere")
    assert re.search(r"PROBLEM: refused.*\n.*cluster.queue", cluster.run(*doctor, code=1))
    configure(cluster, SHORT, setup="module load python")
    assert re.search(r"module: command not found.*\n.*cluster.setup", cluster.run(*doctor, code=1))


@sites("sge")
def test_a_split_and_a_reduction_campaign(cluster):
    split = {"family": "3,1,3", "max_clauses": 14, "strategy": "rows"}
    reduction = {"family": "3,4", "max_clauses": 11, "strategy": "reductions", "engine": "sms"}
    configure(cluster, split, reduction, limits={"slice": "3s"})
    cluster.run(*cluster.snakemake)
    assert cluster.bounds() == {("3,1,3", ""): ("16", "22"), ("3,4", ""): ("12", "16")}
    assert cluster.table("rows_3-1-3") and cluster.table("profiles")
    assert all(row["profile"] and row["status"] == "none" for row in cluster.table("cases"))


@sites("sge")
def test_raising_the_budget_resumes_just_the_cells_that_ran_out(cluster):
    search = {"family": "3,4", "max_clauses": 11, "strategy": "basic", "engine": "sms"}
    configure(cluster, search, limits={"budget": "0.3s"})
    assert "Raise limits.budget" in cluster.run(*cluster.snakemake)
    assert {progress.status(0.3) for progress in cluster.store.of_kind(QUESTION)} == {"none", "timeout"}
    # With the second budget, the hard cells are left partly closed.
    for budget in ("2s", "1h"):
        before = {progress.case: progress for progress in cluster.store.of_kind(QUESTION)}
        configure(cluster, search, limits={"budget": budget})
        cluster.run(*cluster.snakemake)
        for progress in cluster.store.of_kind(QUESTION):
            earlier = before[progress.case]
            assert progress.attempts[: len(earlier.attempts)] == earlier.attempts
            assert (len(progress.attempts) == len(earlier.attempts)) == earlier.is_closed
    assert all(progress.is_none for progress in cluster.store.of_kind(QUESTION))
    assert any(
        sum(bool(each.closed) for each in progress.attempts) > 1
        for progress in cluster.store.of_kind(QUESTION)
    )
    assert_nothing_solved_twice(cluster.store)


@sites("sge", "slurm")
@pytest.mark.parametrize(("slots", "cores"), [(2, 1), (1, 2)])
def test_jobs_keep_their_place_and_share_their_work(cluster, slots, cores):
    configure(cluster, LONG, limits={"slice": "10m", "split_after": "1s"}, slots=slots, cores_per_job=cores)
    cluster.run(*cluster.snakemake)
    assert_undisturbed(cluster)
    assert_nothing_solved_twice(cluster.store)
    workers = [name for name, record in cluster.store.records.items() if record.attempts]
    jobs = {path.stem for path in (cluster.path / "results/logs").glob("*.log")}
    assert not causes(cluster) and len(jobs) == slots + (cores if cores > 1 else 0)
    assert len(workers) == 2 or cores == 1
