"""A listing through Snakemake, with a worker that is killed and a run that is stopped and begun again."""

import os
import signal

import yaml
from helpers import wait_for, worker_id

SNAKEMAKE = ("snakemake", "--cores", "1")
VARIABLES = 18


def test_each_model_is_listed_once_across_a_kill_and_a_resume(folder):
    problem = {"name": "many", "encode": f"echo p cnf {VARIABLES} 1; echo 1 2 0", "find_all": True}
    limits = {"memory": "4G", "save_interval": "0.2s"}
    (folder.path / "config/config.yaml").write_text(yaml.safe_dump({"problems": [problem], "limits": limits}))
    run = folder.start(*SNAKEMAKE)
    job = folder.half_done_job()
    os.kill(wait_for(lambda: worker_id(job)), signal.SIGKILL)
    wait_for(lambda: "What it saved is kept" in run.output.read_text())
    run.send_signal(signal.SIGINT)
    folder.finish(run, code=None)
    folder.run(*SNAKEMAKE)
    (row,) = folder.table("problems")
    lines = (folder.path / row["solutions"]).read_text().splitlines()
    assert int(row["count"]) == len(lines) == len(set(lines)) == 3 * 2 ** (VARIABLES - 2)
    assert not any(line.startswith("-1 -2 ") for line in lines)
