"""A user's unsatisfiable CNF: a whole campaign without settings, beside march_cu with iglucose.

With --slots, it compares a simulated campaign with a job array over the same first cubes instead.
"""

import argparse
import csv
import gc
import heapq
import json
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from statistics import geometric_mean
from unittest.mock import patch

from common import measure, show
from slots import Recording, replay

from smallunsat.problems.cases import DECISION, Instance
from smallunsat.problems.engine import EmbeddedEngine
from smallunsat.search.cubes import END, START, WHOLE, Position, Steps
from smallunsat.search.engine import Listener, Options

ENCODERS = Path(__file__).with_name("encoders.py")
# The look-ahead was tuned on smaller instances of the first three families, and never on the others.
INSTANCES = [
    "waerden 3 12 135",
    "uniform 3 330 1450 1",
    "colouring 4 230 1035 1",
    "uniform 4 125 1290 2",
    "uniform 7 44 4150 2",
    "waerden 4 7 109",
]
# A campaign with next to nothing to solve.
TRIVIAL = "waerden 3 3 9"
# The longest that the embedded solver stays with one cube.
CUBE_SECONDS = 10


def encode(instance: str, file: Path) -> None:
    with open(file, "w") as stream:
        subprocess.run([sys.executable, ENCODERS, *instance.split()], stdout=stream, check=True)


def peers_seconds(instance: str, march: str, iglucose: str, folder: Path) -> float:
    cnf = folder / "peers.cnf"
    cubes = folder / "peers.cubes"
    both = folder / "peers.icnf"
    encode(instance, cnf)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([march, cnf, "-o", cubes], capture_output=True, check=False)
    both.write_text("p inccnf\n" + cnf.read_text().partition("\n")[2] + cubes.read_text())
    solved = subprocess.run([iglucose, both, "-verb=0"], capture_output=True, text=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    assert "s UNSATISFIABLE" in solved.stdout, f"iglucose does not refute {instance}"
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def campaign_seconds(instance: str, folder: Path) -> tuple[float, float]:
    """The CPU time of all processes, and that of the search in the jobs."""
    measure("smallunsat", "init", folder)
    problem = {"name": "benchmark", "encode": f"python {shlex.quote(str(ENCODERS))} {instance}"}
    (folder / "config/config.yaml").write_text(json.dumps({"problems": [problem]}))
    run = measure("snakemake", "--cores", 1, cwd=folder)
    (row,) = csv.DictReader((folder / "results/tables/problems.csv").read_text().splitlines())
    assert row["status"] == "none"
    return run.cpu_seconds, float(row["cpu_seconds"])


def compare_with_peers(instances: list[str], march: str, iglucose: str) -> None:
    rows: list[list[object]] = []
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        fixed, _ = campaign_seconds(TRIVIAL, Path(scratch, "trivial"))
        for instance in instances:
            peers = peers_seconds(instance, march, iglucose, Path(scratch))
            whole, jobs = campaign_seconds(instance, Path(scratch, instance.replace(" ", "-")))
            ratios.append((whole / peers, jobs / peers))
            rows.append([instance, *(f"{each:.2f}" for each in (peers, whole, jobs, *ratios[-1]))])
            print(*rows[-1], file=sys.stderr, flush=True)
    means = (f"{geometric_mean(column):.2f}" for column in zip(*ratios, strict=True))
    show(
        f"CPU seconds; a campaign with nothing to solve takes {fixed:.1f}",
        ["instance", "march_cu and iglucose", "campaign", "its search", "campaign / peers", "search / peers"],
        [*rows, ["geometric mean", "", "", "", *means]],
    )


def record(instance: str) -> list[tuple[Position, float]]:
    """The leaves of a real search, each with the CPU time up to the next one.

    The work on the root, the trials and the garbage collector are off, as they would count as huge leaves.
    """
    heard: list[tuple[Position, float]] = []

    def hear(position: Position) -> bool:
        if position.key == heard[-1][0].key:
            heard[-1] = position, heard[-1][1]
        else:
            heard.append((position, time.process_time()))
        return True

    with tempfile.TemporaryDirectory() as scratch:
        encode(instance, Path(scratch, "cnf"))
        case = Instance(kind=DECISION, problem=instance, values=(), encoding="cnf")
        with (
            closing(EmbeddedEngine(case, Options(folder=Path(scratch, "case")))) as engine,
            patch("smallunsat.problems.solvers.lookahead.root_seconds", lambda *_: 0),
            patch("smallunsat.problems.solvers.pacing.Pacing.wants_trial", lambda *_: False),
        ):
            engine.search(WHOLE, Listener(lambda _: False, lambda _: False))  # sets up
            gc.disable()
            heard.append((START, time.process_time()))
            assert not engine.search(WHOLE, Listener(hear, lambda _: False))
            gc.enable()
    heard.append((END, time.process_time()))
    return [(position, then - now) for (position, now), (_, then) in pairwise(heard)]


def halved(steps: Steps, seconds: float) -> Iterator[tuple[Position, float]]:
    """A stretched leaf is split again, here into halves of equal time."""
    if seconds <= CUBE_SECONDS:
        yield Position.of(steps), seconds
    else:
        yield from halved((*steps, (0, 2)), seconds / 2)
        yield from halved((*steps, (1, 2)), seconds / 2)


def array_seconds(leaves: list[tuple[Position, float]], depth: int, slots: int, wait: float) -> float:
    """The time to the end of a job array with a job for each node at this depth, and no time limit."""
    jobs: dict[Steps, float] = {}
    for position, seconds in leaves:
        jobs[position.steps[:depth]] = jobs.get(position.steps[:depth], 0) + seconds
    ends = [0.0] * slots
    for seconds in jobs.values():
        heapq.heapreplace(ends, ends[0] + wait + seconds)
    return max(ends)


def compare_with_array(instances: list[str], slots: int, days: float, wait: float) -> None:
    depths = (7, 10, 12)
    rows: list[list[object]] = []
    for instance in instances:
        recorded = record(instance)
        scale = days * 86400 / sum(seconds for _, seconds in recorded)
        leaves = [leaf for position, seconds in recorded for leaf in halved(position.steps, scale * seconds)]
        before = [0.0]
        for _, seconds in leaves:
            before.append(before[-1] + seconds)
        _, ours = replay(Recording([position for position, _ in leaves], before), slots, wait, [1])
        arrays = (array_seconds(leaves, depth, slots, wait) for depth in depths)
        rows.append([instance, *(f"{each / 3600:.2f}" for each in (before[-1] / slots, ours, *arrays))])
    show(
        f"Hours to the end on {slots} slots, of a search that is stretched to {days:g} CPU-days",
        ["instance", "ideal", "campaign", *(f"array of up to {2**depth} cubes" for depth in depths)],
        rows,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES, help="arguments for encoders.py")
    parser.add_argument("--march", default="march_cu")
    parser.add_argument("--iglucose", default="iglucose")
    parser.add_argument("--slots", type=int)
    parser.add_argument("--cpu-days", type=float, default=2)
    parser.add_argument("--wait", type=float, default=10, help="the seconds that each job waits in the queue")
    arguments = parser.parse_args()
    if arguments.slots:
        compare_with_array(arguments.instances, arguments.slots, arguments.cpu_days, arguments.wait)
    elif shutil.which(arguments.march) and shutil.which(arguments.iglucose):
        compare_with_peers(arguments.instances, arguments.march, arguments.iglucose)
    else:
        parser.error("put march_cu and iglucose on PATH, or name them with --march and --iglucose")
