"""A user's own restriction, and an encoder, in the jobs of a real Grid Engine and a real Slurm."""

import json

import pytest
from campaigns import BOTH, causes, sites

pytestmark = pytest.mark.cluster

# It imports from the working folder, as the jobs then have to as well.
PLUGIN = """
import smallunsat
from sharing import shared

@smallunsat.restriction(hereditary=True)
def thin(formula):
    return all(shared(a, b) < 2 for index, a in enumerate(formula) for b in formula[:index])
"""
HELPER = "def shared(a, b):\n    return len({*map(abs, a)} & {*map(abs, b)})\n"


@sites(*BOTH)
def test_jobs_load_a_plugin_and_run_an_encoder(cluster):
    (cluster.path / "mine.py").write_text(PLUGIN)
    (cluster.path / "sharing.py").write_text(HELPER)
    config = {
        "plugins": ["mine.py"],
        "searches": [{"family": "2,inf", "restrict": "thin", "max_clauses": 8}],
        "problems": [{"name": "schur", "grid": {"n": [4, 5]}, "encode": "python examples/schur.py 2 {n}"}],
        "limits": {"slice": "5m", "memory": "1G"},
        "cluster": {"poll_interval": "1s", "slots": 2},
    }
    (cluster.path / "config/config.yaml").write_text(json.dumps(config))
    cluster.run(*cluster.snakemake)
    (row,) = (row for row in cluster.table("bounds") if row["restrict"] and not row["stairway"])
    assert (row["lower"], row["upper"]) == ("6", "6")
    assert [row["status"] for row in cluster.table("problems")] == ["found", "none"]
    assert not causes(cluster) and not cluster.queued()
