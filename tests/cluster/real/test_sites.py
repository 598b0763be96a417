"""Real schedulers with what real sites have: unlike nodes, limits, filters and conventions."""

import os
import re
import signal

import pytest
from campaigns import BOTH, LONG, SHORT, assert_undisturbed, causes, configure, sites, snakemake_id
from helpers import wait_for

from smallunsat.store.causes import NODE_FAILED, OUT_OF_MEMORY

pytestmark = pytest.mark.cluster
# It gets a job of its own beside SHORT.
UNRELATED = {"family": "3,6", "max_clauses": 8, "strategy": "basic"}
# The small node stands still half of the time, and its clock is an hour behind.
SLOW_NODE = """
echo "memory $SLURM_MEM_PER_NODE"
if [ "$SLURMD_NODENAME" = smallnode ]; then
  (while kill -STOP $$; do sleep 0.1; kill -CONT $$; sleep 0.1; done 2> /dev/null) &
  export PYTHONPATH=$PWD/behind
fi
"""


def doctor(cluster, code):
    return cluster.run("smallunsat", "doctor", "--profile", cluster.snakemake[-1], code=code)


def wait_for_empty_site(cluster):
    wait_for(lambda: "job_number" not in cluster.run("qstat", "-j", "*", code=None))


def logs(cluster):
    return [path.read_text() for path in sorted(cluster.path.glob("results/logs/*"))]


# These switch the small node off and on, so they take turns.
@pytest.mark.xdist_group("slurm-unlike")
@sites("slurm-unlike")
def test_one_of_two_unlike_nodes_goes_down_in_a_resumed_run(cluster):
    (cluster.path / "behind").mkdir()
    (cluster.path / "behind/sitecustomize.py").write_text(
        "import time\nnow = time.time\ntime.time = lambda: now() - 3600\n"
    )
    cluster.run(cluster.state / "node", "smallnode", "up")
    wait_for(lambda: cluster.run("sinfo", "-h", "-n", "smallnode", "-o", "%t").strip() == "idle")
    limits = {"memory": "400M", "retries": 0, "split_after": "1h"}
    # Slurm gives the first job to the small node. Of two jobs, either may be submitted first.
    configure(cluster, LONG, limits=limits, setup=SLOW_NODE, slots=1)
    first = cluster.start(*cluster.snakemake)
    job = cluster.half_done_job()
    os.kill(snakemake_id(first), signal.SIGKILL)
    cluster.finish(first, code=None)

    configure(cluster, LONG, limits=limits, setup=SLOW_NODE)
    second = cluster.start(*cluster.snakemake)
    cluster.run(cluster.state / "node", "smallnode", "down")
    assert "NODE_FAIL" in cluster.finish(second)
    assert_undisturbed(cluster)
    # A job that dies before its first heartbeat has a failure for each case that it began with.
    failures = {(each.job, each.failure.cause) for each in cluster.store.attempts if each.failure}
    assert [cause for _, cause in failures] == [NODE_FAILED]
    assert {log.split()[1] for log in logs(cluster)} == {"400"}
    # The work of the node that went down is kept, and the other goes on from there.
    saved = cluster.store.records[job].attempts[-1]
    hosts = [each.host.name for each in cluster.store[saved.case].attempts if each.closed]
    assert hosts[0] == "smallnode" and hosts[-1] == "largenode"


@pytest.mark.xdist_group("slurm-unlike")
@sites("slurm-unlike")
def test_a_node_that_can_start_no_job_is_named_and_avoided(cluster):
    cluster.run(cluster.state / "node", "smallnode", "up")
    wait_for(lambda: cluster.run("sinfo", "-h", "-n", "smallnode", "-o", "%t").strip() == "idle")
    setup = '[ "$SLURMD_NODENAME" != smallnode ] || exit 1'
    configure(cluster, SHORT, limits={"memory": "400M", "retries": 0}, setup=setup, slots=1)
    assert "Node smallnode could not start a job" in cluster.run(*cluster.snakemake)
    assert (
        set(causes(cluster)) == {NODE_FAILED}
        and len(list(cluster.path.glob("results/store/*/*-failed*"))) == 1
    )
    assert_undisturbed(cluster)


@sites(*BOTH, "drmaa")
def test_the_only_node_is_used_again_when_the_site_refuses_to_avoid_it(cluster):
    own = [] if cluster.is_slurm else ["-l", "h=sgenode|localhost"]
    configure(cluster, SHORT, setup="if mkdir once; then exit 1; fi", slots=1, extra_flags=own)
    refusal = "node configuration" if cluster.is_slurm else "no suitable queues"
    assert re.search(rf"Jobs may go to \w+node again.*{refusal}", cluster.run(*cluster.snakemake))
    assert_undisturbed(cluster)


@sites(*BOTH, "drmaa")
def test_a_job_gets_its_cores_and_their_memory(cluster):
    setup = 'echo "$NSLOTS$SLURM_CPUS_PER_TASK ${SLURM_MEM_PER_NODE:-$(($(ulimit -v) / 1024))}" > granted'
    configure(cluster, SHORT, setup=setup, cores_per_job=3)
    doctor(cluster, code=0)
    assert (cluster.path / "granted").read_text() == "3 3072\n"


@pytest.mark.xdist_group("slurm-unlike")
@sites("slurm-unlike")
def test_memory_grows_no_further_than_the_largest_node(cluster):
    hungry = str(cluster.script("smsg", "echo std::bad_alloc; exit 134"))
    search = {"family": "3,6", "min_clauses": 8, "max_clauses": 8, "variables": 6}
    site = {"poll_interval": "1s", "extra_flags": "--exclude=smallnode"}
    cluster.configure(search | {"engine": "smsg"}, smsg=hungry, limits={"memory": "800M"}, cluster=site)
    output = cluster.run(*cluster.snakemake, code=1)
    assert re.search(r"m=8.*out of memory with 1200M. To mend it: add a queue", output)
    assert [(each.failure.cause, each.failure.memory) for each in cluster.store.attempts] == [
        (OUT_OF_MEMORY, 800),
        (OUT_OF_MEMORY, 1200),
    ]
    cluster.configure(search, limits={"memory": "800M"}, cluster=site)
    cluster.run(*cluster.snakemake)


@sites(*BOTH, "drmaa")
@pytest.mark.parametrize("name", ["a b'c\"d %j $HOME,e:f#$é", "back\\slash %j"])
def test_a_folder_behind_a_link_with_an_odd_name(cluster, name):
    (cluster.path / "disk").mkdir()
    link = cluster.path / name
    link.symlink_to("disk")
    configure(cluster, SHORT, setup='echo "$PWD" > seen')
    doctor = 'cp -r config "$1" && cd "$1" && exec smallunsat doctor --profile "$2"'
    cluster.run("bash", "-c", doctor, "bash", str(link), cluster.snakemake[-1])
    assert (link / "seen").read_text() == f"{link}\n"


@sites("sge")
def test_slow_login_files_shorten_the_work_and_not_the_margin(cluster):
    (cluster.path / "login.sh").write_text('sleep 25; touch "$SGE_O_WORKDIR/logged-in"')
    endless = {"family": "4,9", "min_clauses": 19, "max_clauses": 19}
    configure(cluster, endless, limits={"slice": "50s"}, slots=1)
    cluster.start(*cluster.snakemake)
    job = cluster.half_done_job()
    wait_for(lambda: job not in cluster.queued())
    account = wait_for(lambda: re.search(r"^failed +(\d+)", cluster.run("qacct", "-j", job, code=None), re.M))
    assert (cluster.path / "logged-in").exists()
    assert account[1] == "0" and cluster.store.records[job].final


@sites("sge")
def test_the_doctor_names_login_files_that_outlast_the_job(cluster):
    (cluster.path / "login.sh").write_text("sleep 100")
    configure(cluster, SHORT, limits={"slice": "3s"})
    assert re.search("before the worker began.*\n.*login files", doctor(cluster, code=1))


# The site takes one job at a time, so its tests take turns.
@pytest.mark.xdist_group("sge-strict")
@sites("sge-strict", "drmaa-strict")
def test_the_doctor_waits_for_room_to_try_settings(cluster):
    # Another job of the user's takes the only place just as the settings are tried.
    other = "qsub -b y -j y -o /dev/null sleep 8 > /dev/null && touch taken"
    cluster.script("qconf", f'[ "$1" = -spl ] && {other}; exec /usr/bin/qconf "$@"')
    configure(cluster, SHORT)
    wait_for_empty_site(cluster)
    assert "set `cluster.memory_resource: mem_free`" in doctor(cluster, code=1)
    assert (cluster.path / "taken").exists()
    wait_for_empty_site(cluster)


@pytest.mark.xdist_group("sge-strict")
@sites("sge-strict")
def test_the_doctors_trial_job_does_not_start_and_goes_though_a_deletion_fails(cluster):
    (cluster.path / "login.sh").write_text('touch "$SGE_O_WORKDIR/started"')
    cluster.script("qdel", 'if mkdir failed; then sleep 4; exit 1; fi; exec /usr/bin/qdel "$@"')
    configure(cluster, SHORT)
    assert "trial job" not in doctor(cluster, code=1)
    assert (cluster.path / "failed").exists() and not (cluster.path / "started").exists()
    assert "job_number" not in cluster.run("qstat", "-j", "*", code=None)
    configure(cluster, SHORT, memory_resource="mem_free")
    doctor(cluster, code=0)
    assert (cluster.path / "started").exists()


@pytest.mark.xdist_group("sge-strict")
@sites("sge-strict", "drmaa-strict")
def test_a_site_with_a_submit_limit_mem_free_and_a_filtered_qstat(cluster):
    wait_for_empty_site(cluster)
    configure(cluster, SHORT, memory_resource="mem_free", limits={"memory": "9T"})
    assert "no suitable queues" in cluster.run(*cluster.snakemake, code=1)
    # The jobs outlast the time after which one that is not listed counts as vanished.
    setup = "if mkdir once; then sleep 25; fi"
    configure(cluster, SHORT, UNRELATED, memory_resource="mem_free", setup=setup, limits={"retries": 0})
    assert "jobs are allowed per user" in cluster.run(*cluster.snakemake)
    assert not causes(cluster) and {row["status"] for row in cluster.table("cases")} == {"none", "found"}


@sites("slurm-accounting")
def test_a_site_with_a_submit_limit_mem_per_cpu_and_a_filtered_squeue(cluster):
    refusal = 'case "$*" in *--mem=*) echo "sbatch: error: ask per CPU" >&2; exit 1; esac'
    cluster.script("sbatch", f'{refusal}; exec /usr/bin/sbatch "$@"')
    configure(cluster, SHORT)
    assert "set `cluster.memory_resource: mem-per-cpu`" in doctor(cluster, code=1)
    flags, setup = ["--qos single", "-M test"], "if mkdir once; then sleep 25; fi"
    site = {"memory_resource": "mem-per-cpu", "extra_flags": flags, "setup": setup}
    configure(cluster, SHORT, UNRELATED, limits={"retries": 0}, **site)
    filters = ("SQUEUE_PARTITION=slow", "SQUEUE_STATES=CD", "SBATCH_WAIT=1")
    assert "QOSMaxSubmitJobPerUserLimit" in cluster.run("env", *filters, *cluster.snakemake)
    assert not causes(cluster) and {row["status"] for row in cluster.table("cases")} == {"none", "found"}


@sites("slurm-accounting")
def test_a_wait_that_can_never_clear_ends_the_run(cluster):
    configure(cluster, SHORT, extra_flags="--qos=tiny")
    assert re.search("No job gets to work.*QOSMaxMemoryPerNode", cluster.run(*cluster.snakemake, code=1))
    assert not cluster.queued()
    configure(cluster, SHORT)
    cluster.run(*cluster.snakemake)
    assert_undisturbed(cluster)


@sites(*BOTH, "drmaa")
def test_an_unknown_queue_ends_the_run_with_the_schedulers_words(cluster):
    configure(cluster, SHORT, queue="nowhere")
    assert re.search(r"takes no job .*nowhere.*cluster.queue", cluster.run(*cluster.snakemake, code=1))
    assert not cluster.store.attempts
    configure(cluster, SHORT)
    cluster.run(*cluster.snakemake)
    assert_undisturbed(cluster)
