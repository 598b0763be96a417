"""A node that fails every job, against a config that fails on every node."""

import pytest
from canned import JOB

from smallunsat.campaign.client import CLIENT
from smallunsat.cluster.dispatcher import Dispatcher
from smallunsat.cluster.scheduler import SchedulerError
from smallunsat.cluster.sge import GridEngine
from smallunsat.orchestrator.failures.policy import cause_of_ending, may_be_too_large
from smallunsat.orchestrator.settings import Site
from smallunsat.store.causes import NODE_FAILED, NOT_STARTED

NO_OTHER = SchedulerError("sbatch: Requested node configuration is not available")


def start(site, kind="slurm", **settings):
    site.dispatcher = Dispatcher(kind, Site(**settings), site.folder, CLIENT, site.said.append, note=print)
    site.job_folder = site.dispatcher.job_folder


def fail_on(site, node, log=None):
    """Has the next job fail there before its worker begins. Returns the cause and the ending."""
    site.job_folder.remove("su1")
    site.job_folder.post(JOB)
    if log:
        site.job_folder.log("su1").write_text(log)
    site.answers["sacct"] = f"FAILED|1:0|{node}"
    site.answers["qacct"] = f"=====\nhostname {node}\njobname su1\nfailed 0\nexit_status 1\n"
    ending = site.wait(10)
    return cause_of_ending(ending, log or "", JOB.memory, JOB.wall_seconds, None), ending


@pytest.mark.parametrize(
    ("kind", "own", "flag"),
    [
        ("slurm", (), "--exclude=n1"),
        ("slurm", ("-x", "gpu[1-4]"), "--exclude=gpu[1-4],n1"),
        ("sge", (), "h=!n1"),
        ("sge", ("-l", "a=1,hostname=n1|n2"), "hostname=(n1|n2)&!n1"),
    ],
)
def test_a_broken_node_is_named_and_avoided_for_an_hour(site, kind, own, flag):
    start(site, kind, extra_flags=own)
    command = "sbatch" if kind == "slurm" else "qsub"
    cause, ending = fail_on(site, "n1")
    assert cause == NODE_FAILED and "n1" in ending and "Node n1" in site.said[0]
    fail_on(site, "None assigned")
    assert flag in site.last(command)
    site.now += 3600
    fail_on(site, "None assigned")
    assert flag not in site.last(command)


def test_a_soft_wish_for_hosts_does_not_soften_the_exclusion():
    scheduler = GridEngine(Site(extra_flags=("-soft", "-l", "h=n2")))
    scheduler.avoided = ("n1",)
    assert scheduler.flags(JOB)[-3:] == ["-hard", "-l", "h=!n1"]


def test_a_job_that_leaves_no_log_is_put_down_to_its_node_even_if_that_is_unknown(site):
    start(site)
    assert {fail_on(site, "")[0] for _ in range(8)} == {NODE_FAILED}
    assert fail_on(site, "", "module: command not found")[0] == NOT_STARTED


@pytest.mark.parametrize("log", [None, "module: command not found"])
def test_a_failure_on_node_after_node_is_the_configs(site, log):
    start(site)
    assert [fail_on(site, f"n{number}", log)[0] for number in range(4)] == [NODE_FAILED] * 3 + [NOT_STARTED]


def test_once_a_job_has_begun_the_config_is_not_suspect(site):
    site.start()
    site.job_folder.heartbeat_file("su1").write_text('{"time": 0, "case": ""}')
    assert site.wait(60).startswith("vanished")
    assert {fail_on(site, f"n{number}", "no python here")[0] for number in range(6)} == {NODE_FAILED}


def test_the_only_node_is_not_avoided_and_a_faulty_setup_shows_there(site):
    start(site)
    site.answers["sbatch"] = lambda command: NO_OTHER if "--exclude=n1" in command else "7\n"
    assert [fail_on(site, "n1", "no module")[0] for _ in range(3)] == [NODE_FAILED, NOT_STARTED, NOT_STARTED]
    assert len(site.times("sbatch")) == 4 and "Jobs may go to n1 again" in site.said[1]


def test_an_exclusion_that_leaves_a_job_stuck_is_dropped_and_costs_no_memory(site):
    start(site)
    fail_on(site, "n1")
    site.job_folder.remove("su1")
    site.job_folder.post(JOB)
    site.wait(1)
    site.answers["squeue"] = "7|PENDING|BadConstraints|su1"
    assert not may_be_too_large(site.wait(30))
    site.answers["squeue"] = ""
    fail_on(site, "n1")
    assert "--exclude=n1" not in site.last("sbatch")
