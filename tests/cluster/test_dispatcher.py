"""Sites' quirks, as canned answers of scheduler commands, on a clock that the test moves."""

import os
import subprocess
import threading
from dataclasses import replace

import pytest
from canned import JOB, SHOWN
from helpers import case_of, wait_for

from smallunsat.campaign.client import CLIENT
from smallunsat.cluster import scheduler
from smallunsat.cluster.conventions import accepted_setting
from smallunsat.cluster.dispatcher import Dispatcher
from smallunsat.cluster.scheduler import SchedulerError
from smallunsat.cluster.script import job_script
from smallunsat.cluster.sge import GridEngine
from smallunsat.cluster.slurm import Slurm
from smallunsat.orchestrator.failures.policy import SiteError
from smallunsat.orchestrator.jobs import FINISHED
from smallunsat.orchestrator.settings import Site
from smallunsat.store.records import Record


def test_a_full_queue_is_waited_out_with_back_off_and_a_word(site):
    site.answers["sbatch"] = SchedulerError("sbatch: QOSMaxSubmitJobPerUserLimit")
    assert not site.start() and not site.wait(3600, step=5)
    times = site.times("sbatch")
    assert len(times) < 30 and times[-1] - times[-2] == 300
    assert 2 <= sum("QOSMaxSubmitJobPerUserLimit" in words for words in site.said) <= 5


def test_a_refusal_in_unknown_words_is_tried_again_for_a_while(site):
    site.answers["sbatch"] = SchedulerError("sbatch: ask Bob")
    assert not site.start() and not site.wait(25) and site.wait(60) == "refused: sbatch: ask Bob"


def test_a_submission_that_timed_out_but_went_through_is_not_repeated(site):
    site.answers["sbatch"] = SchedulerError("sbatch: Socket timed out")
    site.start()
    site.answers["squeue"] = "7|PENDING|Priority|su1"
    assert not site.wait(100) and len(site.times("sbatch")) == 1


def test_no_job_is_given_up_while_the_scheduler_is_down_for_an_hour(site):
    site.start()
    site.answers["squeue"] = "7|RUNNING|None|su1"
    assert not site.wait(5)
    site.answers["squeue"] = SchedulerError("no answer")
    assert not site.wait(3600, step=10) and sum("does not answer" in words for words in site.said) == 4
    site.answers["squeue"] = "7|RUNNING|None|su1"
    assert not site.wait(60) and site.times("sbatch") == [1] and not site.times("scancel")


def test_a_job_is_held_back_after_many_site_failures(site):
    site.start(job=replace(JOB, site_failures=7))
    site.wait(45)
    assert site.times("sbatch") == [41]


@pytest.mark.parametrize(
    ("kind", "answers"),
    [("slurm", {"scontrol": SHOWN.format("PENDING")}), ("sge", {"qstat -j": "job_number: 7\njob_name: su1"})],
)
def test_a_job_that_the_listing_hides_lives_on_also_for_the_next_run(site, kind, answers):
    site.answers |= answers
    for _ in range(2):
        assert not site.start(kind) and not site.wait(200, step=10)
    assert len(site.times("sbatch") + site.times("qsub")) == 1


def test_a_job_that_no_command_shows_lives_as_long_as_its_heartbeat(site):
    site.start()
    site.job_folder.claim("su1").touch()
    for beat in range(5):
        site.job_folder.beat("su1", case_of("3,6", 8 + beat, 6))
        assert not site.wait(15)
    assert site.wait(15).startswith("vanished")


def test_jobs_on_other_clusters_are_listed_and_cancelled_there(site):
    site.answers["sbatch"] = "7;b\n"
    site.start(extra_flags=("-M", "a,b"))
    site.answers["squeue"] = "CLUSTER: a\nJOBID|STATE|REASON|NAME\n\nCLUSTER: b\n7|PENDING|None|su1\n"
    assert not site.wait(100) and "--clusters=a,b" in site.last("squeue")
    site.dispatcher.cancel(["su1"])
    assert site.last("scancel") == ("--clusters=b", "7")


def test_the_final_record_ends_a_job_that_stays_listed(site):
    site.start()
    site.answers["squeue"] = "7|COMPLETING|None|su1"
    assert not site.wait(3)
    site.dispatcher.store.write("su1", Record(()))
    assert site.wait(1) == FINISHED


@pytest.mark.parametrize(("state", "seconds"), [("COMPLETING", 20), ("RUNNING", 900)])
def test_a_job_on_a_dead_node_is_given_up(site, state, seconds):
    site.start()
    site.answers["squeue"] = f"7|{state}|None|su1"
    assert not site.wait(seconds, step=10) and site.wait(30).startswith("lost")


def test_a_late_record_is_waited_for(site):
    site.answers["scontrol"] = SHOWN.format("COMPLETED")
    site.start()
    site.job_folder.claim("su1").touch()
    assert not site.wait(70)
    site.dispatcher.store.write("su1", Record(()))
    assert site.wait(1) == FINISHED


@pytest.mark.parametrize("listing", ["7|PENDING|JobHeldAdmin|su1", SchedulerError("squeue: JobHeldAdmin")])
def test_no_wait_is_silent_or_endless(site, listing):
    site.start(max_wait=1000)
    site.answers["squeue"] = listing
    assert not site.wait(1) and "JobHeldAdmin" in site.said[0]
    with pytest.raises(SiteError, match=r"JobHeldAdmin.*cluster\.max_wait"):
        site.wait(1100, step=100)


def test_another_jobs_account_under_a_reused_id_is_ignored(site):
    site.answers["qacct"] = "=====\njobname other\nfailed 46 : execd enforced h_vmem limit\n"
    site.start("sge")
    assert site.wait(30).startswith("vanished")


@pytest.mark.parametrize(
    ("reason", "state"),
    [
        *((each, "stuck") for each in ("AssocMaxMemPerNode", "QOSMinGRES", "QOSNotAllowed", "InvalidQOS")),
        *(
            (each, "stuck")
            for each in ("DependencyNeverSatisfied", "user_env_retrieval_failed_requeued_held")
        ),
        *((each, "pending") for each in ("QOSMaxJobsPerUserLimit", "AssocGrpCpuLimit", "PartitionDown")),
        *((each, "pending") for each in ("InvalidAccount", "ReqNodeNotAvail, UnavailableNodes:n1")),
    ],
)
def test_only_a_reason_that_never_clears_is_stuck(site, reason, state):
    site.answers["squeue"] = f"Welcome!\n7|PENDING|{reason}|su1"
    assert Slurm(Site()).listing()["su1"].state == state


@pytest.mark.parametrize(
    ("settings", "flags"),
    [
        ({}, ["--mem=2048M"]),
        ({"memory_resource": "mem-per-cpu"}, ["--mem-per-cpu=2048M"]),
        ({"memory_resource": "none"}, []),
        ({"extra_flags": ("--mem-per-cpu=1G",)}, ["--mem-per-cpu=1G", "--mem-per-cpu=2048M"]),
        ({"extra_flags": ("--mem", "8000")}, ["--mem"]),
    ],
)
def test_slurm_is_asked_for_memory_in_one_way(site, settings, flags):
    site.start(**settings)
    assert [flag for flag in site.last("sbatch") if flag.startswith("--mem")] == flags


def test_the_users_flags_cannot_undo_a_jobs_name_or_memory():
    flags = GridEngine(Site(extra_flags=("-N", "mine", "-l", "h_vmem=1G"))).flags(JOB)
    assert flags[-4:] == ["-N", "su1", "-l", "h_vmem=2048M"]


def test_a_flag_and_its_value_may_share_an_entry(folder):
    flags = ["--qos long", "--comment", "my run", "-l a=1 -V", 4]
    config = folder.configure({"family": "3,5", "max_clauses": 9}, cluster={"extra_flags": flags})
    assert config.site.extra_flags == ("--qos", "long", "--comment", "my run", "-l", "a=1", "-V", "4")


def test_the_users_environment_does_not_filter_the_listing(folder, monkeypatch):
    folder.script("squeue", '[ -n "$SQUEUE_PARTITION" ] || echo "7|RUNNING|None|su1"')
    monkeypatch.setenv("PATH", f"{folder.path}/bin:{os.environ['PATH']}")
    monkeypatch.setenv("SQUEUE_PARTITION", "gpu")
    assert list(Slurm(Site()).listing()) == ["su1"]


def test_setup_has_what_a_login_shell_defines(site, tmp_path):
    site.start()
    (tmp_path / ".bash_profile").write_text("false\nmodule() { echo loaded $2; }\n")
    script = job_script(site.job_folder, "su1", "module load gcc; exit")
    subprocess.run(["bash", "-c", script], env={"HOME": str(tmp_path), "PATH": os.defpath}, check=True)
    assert site.job_folder.log("su1").read_text() == "loaded gcc\n"


@pytest.mark.parametrize(
    ("login", "inherited", "expected"), [("SECONDS=500", {}, 500), ("", {"SECONDS": "900"}, 0)]
)
def test_the_worker_is_told_the_time_that_the_login_took(site, tmp_path, login, inherited, expected):
    site.start()
    script = job_script(site.job_folder, "su1", 'exec() { echo "${@: -1}"; }')
    subprocess.run(["bash", "-c", f"{login}\n{script}"], env={"PATH": os.defpath, **inherited}, check=True)
    assert expected <= int(site.job_folder.log("su1").read_text()) < expected + 400


def test_the_doctor_gives_up_on_a_queue_that_stays_full_and_leaves_no_held_job(site, sleepless):
    site.start()
    site.dispatcher = Dispatcher("slurm", Site(), site.folder, CLIENT, print)
    site.answers |= {"sbatch": SchedulerError("sbatch: Socket timed out"), "squeue": "8|PENDING|Held|su1"}
    with pytest.raises(SchedulerError, match="timed out"):
        accepted_setting(JOB, site.dispatcher, deadline=60)
    assert "--hold" in site.last("sbatch") and site.times("sbatch")[-2] < 60 <= site.now
    assert site.last("scancel") == ("8",)


@pytest.mark.parametrize(
    ("kind", "answers", "is_left"),
    [
        ("slurm", {"scontrol": SHOWN.format("CANCELLED")}, False),
        ("slurm", {"scontrol": SHOWN.format("PENDING")}, True),
        ("slurm", {"scontrol": SchedulerError("scontrol: Socket timed out")}, True),
        ("sge", {"qstat -j": "job_number: 7\njob_name: su1"}, True),
        ("drmaa", {}, False),
    ],
)
def test_the_doctor_names_a_trial_job_that_it_cannot_delete(site, sleepless, kind, answers, is_left):
    site.answers["env"] = "7\n"
    site.start(kind)
    site.answers |= answers
    advice = accepted_setting(JOB, site.dispatcher, deadline=60)
    assert advice.startswith("lower limits.memory") and site.now < 60
    assert ("delete the held trial job 7" in advice) == is_left


def test_ctrl_c_cuts_a_slow_submission_short_and_allows_no_further(folder, monkeypatch):
    folder.script("sbatch", "echo >> submitted; exec sleep 100")
    folder.script("squeue", "")
    monkeypatch.setenv("PATH", f"{folder.path}/bin:{os.environ['PATH']}")
    monkeypatch.setattr(scheduler, "HURRIED_SECONDS", 0.1)
    dispatcher, names = Dispatcher("slurm", Site(), folder.path, CLIENT, print), ["su1", "su2", "su3"]
    for name in names:
        dispatcher.job_folder.post(replace(JOB, name=name))
    poll = threading.Thread(target=dispatcher.poll, args=[names])
    poll.start()
    wait_for((folder.path / "submitted").exists)
    dispatcher.scheduler.hurry.set()
    poll.join(60)
    assert not poll.is_alive() and (folder.path / "submitted").read_text() == "\n"
