"""A user's own SMS encoding on a real Grid Engine and a real Slurm."""

import json
import os
import shutil
import signal
from itertools import combinations

import pytest
from campaigns import BOTH, causes, frozen_job, sites
from helpers import needs_smsg, worker_id

pytestmark = [pytest.mark.cluster, needs_smsg]

VERTICES = 11
# OEIS A006785.
TRIANGLE_FREE_GRAPHS = 105_071


def without_triangles():
    edge = {pair: number for number, pair in enumerate(combinations(range(VERTICES), 2), 1)}
    triangles = [combinations(corners, 2) for corners in combinations(range(VERTICES), 3)]
    clauses = [" ".join(str(-edge[pair]) for pair in triangle) + " 0\n" for triangle in triangles]
    return f"p cnf {len(edge)} {len(clauses)}\n{''.join(clauses)}"


@sites(*BOTH)
def test_each_graph_is_listed_once_though_a_job_is_killed(cluster):
    (cluster.path / "graphs.cnf").write_text(without_triangles())
    problem = {"name": "free", "file": "graphs.cnf", "solver": "smsg", "vertices": VERTICES, "find_all": True}
    config = {
        "problems": [problem],
        "smsg": shutil.which("smsg"),
        "limits": {"save_interval": "0.2s", "slice": "5m", "split_after": "2s", "memory": "1G"},
        "cluster": {"poll_interval": "1s", "slots": 2},
    }
    (cluster.path / "config/config.yaml").write_text(json.dumps(config))
    process = cluster.start(*cluster.snakemake)
    os.kill(worker_id(frozen_job(cluster)), signal.SIGKILL)
    cluster.finish(process)
    (row,) = cluster.table("problems")
    assert (row["status"], int(row["count"])) == ("found", TRIANGLE_FREE_GRAPHS)
    assert len(set((cluster.path / row["solutions"]).read_text().split())) == TRIANGLE_FREE_GRAPHS
    assert len(causes(cluster)) == 1 and not cluster.queued()
