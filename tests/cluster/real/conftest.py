"""Real schedulers, which schedulers.sh starts in namespaces that have only a loopback device."""

import os
import re
from pathlib import Path

import pytest

STATE = Path(os.environ.get("SMALLUNSAT_TEST_STATE", "/tmp/smallunsat-schedulers"))
# Each site's own state folder, and the profile that reaches it.
SITES = {
    "sge": ("sge", "sge"),
    "drmaa": ("sge", "profiles/drmaa"),
    "sge-strict": ("sge-strict", "sge"),
    "drmaa-strict": ("sge-strict", "profiles/drmaa"),
    "slurm-unlike": ("slurm-unlike", "slurm"),
    "slurm": ("slurm", "slurm"),
    "slurm-accounting": ("slurm-accounting", "slurm"),
}


@pytest.fixture
def cluster(folder, site):
    """The working folder, with its commands going to the scheduler of the test's `site`."""
    state, profile = SITES[site]
    wrapper = STATE / state / "run"
    assert wrapper.exists(), f"{site} is not up; run these tests with `make test-cluster`"
    folder.prefix = [str(wrapper)]
    folder.snakemake = ("snakemake", "--profile", profile)
    folder.state = STATE / state
    folder.is_slurm = site.startswith("slurm")
    folder.cancel = "scancel" if folder.is_slurm else "qdel"

    def queued():
        """The scheduler's ids of this folder's jobs, by name."""
        ours = {path.stem for path in (folder.path / "results/logs").glob("*.log")}
        ours |= {path.stem for path in (folder.path / "results/jobs").glob("*.json")}
        if folder.is_slurm:
            pairs = re.findall(r"(\d+) (\S+)", folder.run("/usr/bin/squeue", "-h", "-o", "%i %j"))
        elif site.endswith("strict"):
            details = folder.run("/usr/bin/qstat", "-j", "su*", code=None)
            pairs = re.findall(r"job_number:\s*(\d+).*?job_name:\s*(\S+)", details, re.DOTALL)
        else:
            pairs = re.findall(
                r"number>(\d+)<.*?JB_name>(.*?)<", folder.run("/usr/bin/qstat", "-xml"), re.DOTALL
            )
        return {name: job_id for job_id, name in pairs if name in ours}

    folder.queued = queued
    yield folder
    folder.stop_all()
    if left := queued():
        folder.run(folder.cancel, *left.values(), code=None)
