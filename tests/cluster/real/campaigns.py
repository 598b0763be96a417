"""What the tests on real schedulers share."""

import os
import signal
from collections import Counter
from pathlib import Path

import pytest
from helpers import assert_nothing_solved_twice, wait_for, worker_id

BOTH = ["sge", "slurm"]
# A few seconds of work, in which a fault can strike.
LONG = {"family": "3,2,2", "max_clauses": 19}
# As much, in one case, and the bounds that it leaves.
ONE_CASE = {"family": "3,2,2", "min_clauses": 18, "max_clauses": 18, "variables": 14}
ONE_CASE_BOUNDS = {("3,2,2", ""): ("8", "inf")}
SHORT = {"family": "3,5", "max_clauses": 11}
EXPECTED = {("3,2,2", ""): ("20", "20"), ("3,5", ""): ("11", "11")}


def sites(*names):
    return pytest.mark.parametrize("site", names)


def configure(cluster, *searches, limits=None, **site):
    limits = {"save_interval": "0.2s", "slice": "5m", "memory": "1G"} | (limits or {})
    cluster.configure(*searches, limits=limits, cluster={"poll_interval": "1s", "slots": 2} | site)


def assert_undisturbed(cluster, expected=EXPECTED):
    assert cluster.bounds() and cluster.bounds().items() <= expected.items()
    assert {row["status"] for row in cluster.table("cases")} <= {"none", "found"}
    assert_nothing_solved_twice(cluster.store)
    assert not cluster.queued()


def causes(cluster):
    return [each.failure.cause for each in cluster.store.attempts if each.failure]


def frozen_job(cluster):
    """A job that has saved some work, and that can no longer react to a warning."""
    job = cluster.half_done_job()
    os.kill(worker_id(job), signal.SIGSTOP)
    return job


class Listings:
    """Counts a run's polls by its calls for the list of jobs. Those fail while the file `down` exists."""

    def __init__(self, cluster):
        self._calls = cluster.path / "calls"
        self._calls.touch()
        query = "squeue" if cluster.is_slurm else "qstat"
        fail = '[ -e down ] && { echo "no answer" >&2; exit 1; }'
        cluster.script(query, f'echo "$*" >> calls; {fail}; exec /usr/bin/{query} "$@"')

    def wait_for_more(self, number):
        before = len(self._lines())
        # A poll may ask further questions, but none of them twice.
        wait_for(lambda: max(Counter(self._lines()[before:]).values(), default=0) >= number)

    def _lines(self):
        return self._calls.read_text().splitlines()


def snakemake_id(process):
    """The wrapper enters the scheduler's namespaces, and runs Snakemake as its child."""
    (child,) = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return int(child)
