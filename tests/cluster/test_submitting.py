"""The pace of queries and submissions, refusals, and what a job asks for."""

import os
from dataclasses import replace
from itertools import pairwise

import pytest
from canned import JOB

from smallunsat.campaign.client import CLIENT
from smallunsat.cluster.dispatcher import Dispatcher
from smallunsat.cluster.scheduler import SchedulerError
from smallunsat.cluster.sge import GridEngine
from smallunsat.cluster.slurm import Slurm
from smallunsat.orchestrator.failures.policy import SiteError
from smallunsat.orchestrator.failures.refusals import keys_at_fault, prospect_of, words_of
from smallunsat.orchestrator.jobs import FINISHED
from smallunsat.orchestrator.settings import Queue, Site
from smallunsat.store.records import Record
from smallunsat.support.errors import InputError

LASTING = SchedulerError("sbatch: error: Invalid user for SlurmUser batchadmin, ignored")
FAILED = "sbatch: error: Batch job submission failed: "
NO_QUEUE = SchedulerError("qsub: Unable to run job: error: no suitable queues")


def post(site, *names, **changes):
    for name in names:
        site.job_folder.post(replace(JOB, name=name, **changes))


def rounds(site, names, seconds):
    """As the executor polls. Returns the first endings."""
    for _ in range(seconds):
        site.now += 1
        if endings := site.dispatcher.poll(names, is_paced=True):
            return endings
    return {}


@pytest.mark.usefixtures("sleepless")
def test_new_jobs_and_final_records_do_not_wait_for_a_query_or_cause_one(site):
    site.start(poll_interval=30)
    site.answers["squeue"] = "7|PENDING|Priority|su1\n8|PENDING|Priority|su2"
    post(site, "su2")
    assert not rounds(site, ["su1", "su2"], 1) and site.times("sbatch") == [1, 2]
    site.dispatcher.store.write("su2", Record(()))
    assert rounds(site, ["su1", "su2"], 1) == {"su2": FINISHED}
    assert not rounds(site, ["su1"], 600) and "waits: Priority" in site.said[0]
    assert site.times("squeue") == list(range(1, 603, 30))


@pytest.mark.parametrize("is_from_earlier_run", [False, True])
def test_a_job_that_may_have_gone_through_waits_for_the_next_query(site, is_from_earlier_run):
    site.start(poll_interval=30)
    site.answers["sbatch"] = SchedulerError("sbatch: Socket timed out")
    post(site, "su2")
    if is_from_earlier_run:
        site.job_folder.script("su2").touch()
    site.answers["squeue"] = "8|PENDING|Priority|su2"
    assert not rounds(site, ["su2"], 100) and len(site.times("sbatch")) == 2 - is_from_earlier_run


@pytest.mark.usefixtures("sleepless")
@pytest.mark.parametrize("interval", [0.25, 5])
def test_submissions_are_paced_and_a_round_is_short(site, interval):
    site.start(submit_interval=interval, poll_interval=1000)
    names = [f"su{number}" for number in range(2, 22)]
    post(site, *names)
    while len(times := site.times("sbatch")) < 21:
        began = site.now
        assert not rounds(site, names, 1) and site.now - began <= 3
    assert min(later - earlier for earlier, later in pairwise(times)) == interval


def test_an_ending_is_told_in_the_middle_of_a_slow_submission(folder, monkeypatch):
    folder.script("squeue", "echo '7|RUNNING|None|su1'")
    monkeypatch.setenv("PATH", f"{folder.path}/bin:{os.environ['PATH']}")
    dispatcher = Dispatcher("slurm", Site(), folder.path, CLIENT, print)
    dispatcher.store.write("su1", Record(()))
    (record,) = folder.path.glob("store/records/su1*")
    record.rename("late")
    folder.script("sbatch", f'mv late "{record}"; until [ -e told ]; do sleep 0.02; done; echo 8')
    for name in ("su1", "su2"):
        dispatcher.job_folder.post(replace(JOB, name=name))
    endings = dispatcher.poll(["su1", "su2"], on_end=lambda *_: (folder.path / "told").touch())
    assert endings == {"su1": FINISHED} and dispatcher.job_folder.id_file("su2").read_text() == "8"


@pytest.mark.parametrize("is_adopted", [False, True])
def test_a_request_like_a_taken_one_is_not_given_up_while_jobs_are_queued(site, is_adopted):
    site.start()
    if is_adopted:
        site.start()
    site.answers |= {"sbatch": LASTING, "squeue": "7|PENDING|Priority|su1"}
    post(site, "su2")
    assert not rounds(site, ["su1", "su2"], 2000) and not site.times("scancel")
    assert "Invalid user" in site.said[0]
    site.answers["sbatch"] = "8\n"
    rounds(site, ["su1", "su2"], 320)
    assert site.job_folder.id_file("su2").read_text() == "8"


@pytest.mark.parametrize(("changes", "seconds"), [({}, 1800), ({"memory": 4096}, 0), ({"cores": 2}, 0)])
def test_only_a_larger_request_is_refused_at_once(site, changes, seconds):
    site.start()
    site.answers["sbatch"] = LASTING
    post(site, "su2", **changes)
    assert not rounds(site, ["su2"], seconds)
    assert rounds(site, ["su2"], 320 if seconds else 1) == {"su2": f"refused: {LASTING}"}


def test_a_scheduler_that_is_not_set_up_ends_the_run_unless_jobs_were_left_there(site):
    unset = SchedulerError("qstat: error: Please set the environment variable SGE_ROOT.")
    site.answers["qstat -xml"] = unset
    with pytest.raises(SiteError, match=r"To mend it: check that the scheduler's environment is loaded"):
        site.start("sge")
    site.job_folder.id_file("su1").write_text("7")
    assert not site.start("sge") and not site.wait(100) and "environment is loaded" in site.said[0]


@pytest.mark.parametrize(
    "banner",
    [
        "*** Maintenance on Friday: try again later ***",
        "Jobs with an invalid account are denied. Mind your memory!",
        "sbatch: Note: too many jobs make the project's partition busy",
    ],
)
@pytest.mark.parametrize(
    ("error", "prospect"),
    [
        (f"{FAILED}Socket timed out on send/recv operation", "passing"),
        (f"{FAILED}Invalid qos specification", "lasting"),
        (f"sbatch: error: QOSMaxMemoryPerJob\n{FAILED}Job violates accounting/QOS policy", "lasting"),
        (f"sbatch: error: ask Bob\n{FAILED}Unspecified error", "unclear"),
        ("sbatch: unrecognized option '--bob'", "lasting"),
        ("Unable to run job: job rejected: only 9 jobs are allowed per user\nExiting.", "passing"),
        ("Unable to run job: warning: no room\nerror: no suitable queues\nExiting.", "lasting"),
        ("DeniedByDrmException: code 17: ask Bob", "unclear"),
    ],
)
def test_a_banner_is_shown_and_decides_nothing(banner, error, prospect):
    plain = words_of("sbatch", "", error, 1)
    for streams in [("", f"{banner}\n{error}"), ("", f"{error}\n{banner}"), (banner, error), (error, banner)]:
        words = words_of("sbatch", *streams, 1)
        assert prospect_of(words) == prospect and banner in words
        assert keys_at_fault(words) == keys_at_fault(plain)


def test_a_notice_that_slurm_prints_as_an_error_decides_nothing():
    errors = f"sbatch: error: Maintenance on Friday\n{FAILED}Requested time limit is invalid"
    assert prospect_of(words_of("sbatch", "", errors, 1)) == "lasting"


def test_a_banner_spoils_no_answer(site):
    answers = {
        "squeue": "7|RUNNING|None|su1",
        "sacct": "FAILED|1:0|n1",
        "qstat -xml": "<?xml version='1.0'?><job_info><job_list><JB_name>su1</JB_name></job_list></job_info>",
    }
    site.answers |= {key: f"Report any error\n{text}\nto <staff>\n" for key, text in answers.items()}
    assert list(Slurm(Site()).listing()) == list(GridEngine(Site()).listing()) == ["su1"]
    assert Slurm(Site()).ending("7") == "FAILED, exit code 1:0"


@pytest.mark.parametrize("label", ["error reason", "error_reason"])
def test_the_reason_for_eqw_is_found_under_either_label(site, label):
    site.answers["qstat -j"] = f"job_number: 7\njob_name: su1\n{label}    1:  can't chdir"
    assert GridEngine(Site()).look_up("su1", "7").state == "stuck"
    assert GridEngine(Site()).why_stuck("7") == "Eqw: can't chdir"


@pytest.mark.parametrize(
    ("memory", "queues", "is_sent"),
    [
        ("-", "", True),
        ("9G", SchedulerError(words_of("qselect", "", "", 1)), True),
        ("9G", "all.q@head", False),
    ],
)
def test_a_grid_engine_without_nodes_gets_the_job_unchecked(site, memory, queues, is_sent):
    hosts = f"<qhost><hostvalue name='mem_total'>{memory}</hostvalue></qhost>"
    site.answers |= {"qhost": hosts, "qselect": queues}
    site.answers["qsub"] = lambda command: "7\n" if command[-3:-1] == ("-w", "n") else NO_QUEUE
    assert site.start("sge") == (None if is_sent else f"refused: {NO_QUEUE}")
    assert site.job_folder.id_file("su1").exists() == is_sent and "`-w n`" in keys_at_fault(str(NO_QUEUE))


@pytest.mark.parametrize(
    ("kind", "settings", "flags"),
    [
        ("slurm", {}, ["--cpus-per-task=4", "--mem=8192M"]),
        ("slurm", {"memory_resource": "mem-per-cpu"}, ["--cpus-per-task=4", "--mem-per-cpu=2048M"]),
        ("slurm", {"extra_flags": ("--mem=4G",)}, ["--mem=4G --mem=8192M"]),
        ("sge", {}, ["-pe smp 4", "h_vmem=2048M"]),
        ("sge", {"parallel_environment": "shm"}, ["-pe shm 4"]),
        ("sge", {"queues": (Queue("a", max_memory=4096), Queue("b"))}, ["-q b"]),
    ],
)
def test_a_job_asks_for_its_cores_and_their_memory(site, kind, settings, flags):
    site.start(kind, replace(JOB, cores=4), **settings)
    assert all(flag in " ".join(site.last("sbatch" if kind == "slurm" else "qsub")) for flag in flags)


def test_a_queues_memory_is_shared_among_the_cores():
    settings = Site(queues=(Queue("a", max_memory=9000),), cores_per_job=4)
    assert settings.most_memory(1) == 2250 and settings.route(1, 2250) == settings.route(1, 9000, 1) == "a"
    with pytest.raises(InputError, match=r"9004M.*cores_per_job"):
        settings.route(1, 2251)
