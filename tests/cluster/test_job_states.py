"""How the schedulers' states, reasons and names are read."""

import os
from dataclasses import replace

import pytest
from canned import JOB
from helpers import case_of

from smallunsat.campaign.client import CLIENT
from smallunsat.cluster.dispatcher import Dispatcher
from smallunsat.cluster.doctor import examine
from smallunsat.cluster.sge import GridEngine
from smallunsat.cluster.slurm import Slurm
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.orchestrator.failures.policy import cause_of_ending
from smallunsat.orchestrator.jobs import Task
from smallunsat.orchestrator.settings import Queue, Site
from smallunsat.search.cubes import WHOLE
from smallunsat.store.causes import BAD_JOB_FILE, OUT_OF_MEMORY

SLURM_STATES = {
    "pending": "PENDING CONFIGURING REQUEUED REQUEUE_FED EXPEDITING POWER_UP_NODE LAUNCH_FAILED A_LATER_ONE",
    "running": "RUNNING RESIZING SIGNALING",
    "suspended": "SUSPENDED STOPPED",
    "stuck": "REQUEUE_HOLD RESV_DEL_HOLD SPECIAL_EXIT",
    "over": "COMPLETING STAGE_OUT BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY",
    None: "REVOKED",
}
GRID_ENGINE_STATES = {
    "pending": "qw hqw hRwq Rq w",
    "running": "r t Rr Rt hr",
    "suspended": "s ts S tS T tT Rs RtS P N",
    "stuck": "Eqw Ehqw EhRqw",
    "over": "dr dt dRr ds dS dRT x",
    None: "f z",
}


def qstat(state, name="su1"):
    job = f"<JB_job_number>7</JB_job_number><JB_name>{name}</JB_name><state>{state}</state>"
    return f"<job_info><job_list>{job}</job_list></job_info>"


@pytest.mark.parametrize("meaning", SLURM_STATES)
def test_each_state_is_read_as_the_manual_gives_it(site, meaning):
    found = []
    for state in SLURM_STATES[meaning].split():
        site.answers["squeue"] = f"7|{state}|None|su1"
        found.append(Slurm(Site()).listing().get("su1"))
    for state in GRID_ENGINE_STATES[meaning].split():
        site.answers["qstat -xml"] = qstat(state)
        site.answers["qstat -j"] = f"job_number: 7\njob_name: su1\njob_state  1: {state}\nusage 1: cpu=1"
        found += [GridEngine(Site()).listing().get("su1"), GridEngine(Site()).look_up("su1", "7")]
    assert {listed and listed.state for listed in found} == {meaning}


@pytest.mark.parametrize(
    ("reason", "seconds", "queue"),
    [("InvalidAccount", 5000, "a"), ("InvalidQOS", 55, "a"), ("PartitionTimeLimit", 5000, "a,b")],
)
def test_a_job_whose_reason_clears_is_left_to_start(site, reason, seconds, queue):
    site.start(queues=(Queue(queue),))
    site.answers["squeue"] = f"7|PENDING|{reason}|su1"
    assert not site.wait(seconds, step=seconds // 11) and reason in site.said[0]
    site.answers["squeue"] = "7|RUNNING|None|su1"
    assert not site.wait(60) and not site.times("scancel")


@pytest.mark.parametrize(("reason", "seconds"), [("QOSMinGRES", 60), ("launch failed requeued held", 5)])
def test_a_stuck_job_is_deleted_once_its_reason_has_lasted(site, reason, seconds):
    site.start()
    site.answers["squeue"] = f"7|PENDING|{reason}|su1"
    assert not site.wait(seconds) and not site.times("scancel")
    assert not site.wait(1) and site.last("scancel") == ("7",)
    site.answers["squeue"] = ""
    assert reason in site.wait(1)


@pytest.mark.parametrize("kind", ["slurm", "sge"])
def test_a_renamed_job_is_followed_and_cancelled_also_by_the_next_run(site, kind):
    site.start(kind)
    site.answers["squeue"] = "7|PENDING|Priority|batch\n8|RUNNING|None|batch"
    site.answers["qstat -xml"] = qstat("qw", "batch")
    assert not site.wait(2000, step=50)
    assert not site.start(kind) and not site.wait(2000, step=50)
    site.dispatcher = Dispatcher(kind, Site(), site.folder, CLIENT, print)
    site.dispatcher.cancel(["su1"])
    assert site.last("scancel" if kind == "slurm" else "qdel") == ("7",)
    assert len(site.times("sbatch") + site.times("qsub")) == 1


@pytest.mark.parametrize(
    ("kind", "answers"),
    [
        ("slurm", {"scontrol": "JobId=7 JobName=batch\n JobState=OUT_OF_MEMORY ExitCode=0:125"}),
        ("slurm", {"sacct": "OUT_OF_MEMORY|0:125|n1|lab-su1"}),
        ("sge", {"qacct": "=====\njobname lab_su1\nfailed 46 : execd enforced h_vmem limit\n"}),
    ],
)
def test_the_ending_of_a_renamed_job_is_found(site, kind, answers):
    site.answers |= answers
    site.start(kind)
    assert cause_of_ending(site.wait(5), "", 2048, 3600, None) == OUT_OF_MEMORY


def test_another_job_under_the_id_from_an_earlier_run_is_left_alone(site):
    site.start()
    site.answers["squeue"] = "7|PENDING|BadConstraints|thesis"
    site.answers["scontrol"] = "JobId=7 JobName=thesis\n JobState=PENDING Command=/home/thesis.sh"
    assert not site.start() and site.wait(30).startswith("vanished") and not site.times("scancel")


@pytest.mark.parametrize(
    ("own", "is_asked"),
    [
        ((), True),
        (("-w", "n1"), True),
        (("-N", "1"), False),
        (("--nodes=1-2",), False),
        (("-wn[1-2]",), False),
    ],
)
def test_slurm_is_asked_for_one_node_unless_the_user_sets_the_number(site, own, is_asked):
    site.start(job=replace(JOB, cores=4), extra_flags=own)
    assert ("--nodes=1" in site.last("sbatch")) == is_asked


def test_a_job_whose_file_cannot_be_parsed_ends_with_that_cause(site):
    site.dispatcher = Dispatcher("slurm", Site(), site.folder, CLIENT, print)
    site.dispatcher.job_folder.post(JOB)
    site.dispatcher.job_folder.job_file("su1").write_text("{")
    assert cause_of_ending(site.wait(1), "", 2048, 3600, None) == BAD_JOB_FILE


@pytest.mark.parametrize(
    ("version", "qstat_script"),
    [
        ("echo 'pbs_version = 23.06'", "echo 'usage: qstat [-f]' >&2; exit 2"),
        ("echo 'Version: 6.1.3' >&2", "echo '<job_info/>'"),
        ("exit 1", "echo \"qstat: invalid option -- 'm'\" >&2; exit 2"),
    ],
)
def test_the_doctor_names_a_qsub_of_another_scheduler(folder, monkeypatch, version, qstat_script):
    refusal = "echo 'qsub: invalid array range' >&2; exit 2"
    folder.script("qsub", f'if [ "$1" = --version ]; then {version}; else {refusal}; fi')
    folder.script("qstat", qstat_script)
    folder.script("qdel", "")
    monkeypatch.setenv("PATH", f"{folder.path}/bin:{os.environ['PATH']}")
    config = folder.configure({"family": "3,5", "max_clauses": 9})
    task = Task(case_of("3,5", 9, None), "lift", (WHOLE,), 60, tree=LiftEngine.tree)
    *_, last = examine(config, CLIENT, (task,), "sge", patience=20)
    assert "qsub belongs to another scheduler" in last.text and "extra_flags" not in last.remedy
