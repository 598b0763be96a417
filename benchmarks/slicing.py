"""What slices cost: a case cut into many beside the same case uncut, and the start-up of a job."""

import sys
import tempfile
from pathlib import Path

from common import measure, show, working_folder

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.jobs import Job
from smallunsat.store.store import Store

CASES = {
    "lift": ("3,2,2", "", 18, 14),
    "sms": ("3,1,3", "1", 13, 11),
    "smsg": ("3,4", "", 11, 9),
}
SLICES = 12


def run(engine: str, slice_seconds: float, cores: int) -> tuple[float, int]:
    family, stairway, m, n = CASES[engine]
    search = {"family": family, "min_clauses": m, "max_clauses": m, "variables": n, "engine": engine}
    with tempfile.TemporaryDirectory() as scratch:
        folder = working_folder(
            Path(scratch), [search | {"stairway": stairway}], slice=f"{slice_seconds:.1f}s"
        )
        measure("snakemake", "--cores", cores, cwd=folder)
        (progress,) = Store.load(folder / "results/store", CLIENT).of_kind(QUESTION)
    assert progress.is_none
    return progress.cpu_seconds, len(progress.attempts)


def start_up() -> float:
    with tempfile.TemporaryDirectory() as scratch:
        JobFolder(Path(scratch), CLIENT).post(Job("empty", (), 600, 600, 600, 1024))
        return measure("python", "-m", "smallunsat.campaign.worker", scratch, "empty").cpu_seconds


if __name__ == "__main__":
    rows: list[list[object]] = []
    for engine in sys.argv[1:] or ["lift", "sms"]:
        uncut, _ = run(engine, 86400, cores=1)
        cut, slices = run(engine, max(1, uncut / SLICES), cores=2)
        rows.append(
            [
                engine,
                "({}) stairway ({}) m={} n={}".format(*CASES[engine]),
                f"{uncut:.0f}",
                slices,
                f"{cut:.0f}",
                f"{cut / uncut:.2f}",
            ]
        )
    show("Slicing", ["engine", "case", "uncut CPU s", "slices", "cut CPU s", "ratio"], rows)
    seconds = start_up()
    print(f"A job starts in {seconds:.2f} CPU s, which is {seconds / 600:.2%} of a 10-minute slice.")
