"""The last part of docs/tutorial.md, on real schedulers."""

import pytest
from tutorial import follow, sections

pytestmark = pytest.mark.cluster


@pytest.mark.parametrize("site", ["slurm", "sge"])
def test_the_tutorial_on_a_cluster(cluster, site):
    text = sections()["Move to a cluster"].replace("--profile slurm", f"--profile {site}")
    follow(text, lambda script: cluster.run("bash", "-c", script))
    assert cluster.bounds()["3,4", ""] == ("16", "16") and not cluster.queued()
