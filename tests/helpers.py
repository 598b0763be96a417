"""What the tests share: a working folder, and ways to look at and to fake results."""

import csv
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import pytest
import yaml

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.controller import controller_for
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli import main
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.sms.smsg import INSTALL_PAGE
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.orchestrator.jobs import new_job_name
from smallunsat.orchestrator.worker.worker import Worker
from smallunsat.search.cubes import WHOLE
from smallunsat.store.records import Attempt, Host, Record
from smallunsat.store.store import Store

ROOT = Path(__file__).parent.parent
needs_smsg = pytest.mark.skipif(not shutil.which("smsg"), reason=f"smsg is not on PATH; see {INSTALL_PAGE}")
ALL_ENGINES = ["lift", "sms", pytest.param("smsg", marks=needs_smsg)]


def case_of(family, m, n, stairway=None, **more):
    return FormulaCase(Family.parse(family, stairway), m, n, **more)


def shipped(config, store):
    return CampaignPlan(
        load_config([ROOT / "config" / config]), Store.load(ROOT / "examples" / store, CLIENT)
    )


def attempt(case, closed=(WHOLE,), **more):
    """By default, one that refutes the case."""
    facts = {
        "job": new_job_name(),
        "engine": "lift",
        "version": "1.0.0",
        "tree": LiftEngine.tree,
        "started": time.time(),
    }
    return Attempt(
        case=case, closed=tuple(closed), **facts | {"host": Host("node1", "Some CPU", 0.01)} | more
    )


def store_with(root, *attempts):
    store = Store.load(root, CLIENT)
    for each in attempts:
        store.write(each.job, Record((each,)))
    return store


def run_here(config, slots=2):
    """Runs a campaign in this process, one job after another. Returns its last plan."""
    controller = controller_for(config, say=lambda _: None)
    jobs = controller.take_charge() or controller.step({}, slots)
    while jobs:
        for job in jobs:
            Worker(controller.job_folder, job).run()
        jobs = controller.step({job.name: "exit 0" for job in jobs}, slots)
    controller.close()
    return controller.plan


def assert_nothing_solved_twice(store):
    for progress, tree in (
        (each, tree) for each in store.of_kind() if each.kind.refutes for tree in each.closed
    ):
        cubes = [cube for each in progress.attempts if each.tree == tree for cube in each.closed]
        cubes.sort(key=lambda cube: cube.start.key)
        assert all(first.end.key <= second.start.key for first, second in pairwise(cubes)), progress.case


def unpack(archive, place):
    """Unpacks as a referee would."""
    Path(place).mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-xf", archive, "-C", place], check=True)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


@dataclass
class Folder:
    """`prefix` goes before each command, to run it where a test scheduler can be reached."""

    path: Path
    prefix: list = field(default_factory=list)
    processes: list = field(default_factory=list)

    @classmethod
    def create(cls, path):
        # With a link in its place, `init` does not copy the examples for each test.
        path.mkdir(parents=True, exist_ok=True)
        (path / "examples").symlink_to(ROOT / "examples")
        assert main(["init", str(path)]) == 0
        (path / "bin").mkdir()
        return cls(path)

    def configure(self, *searches, **sections):
        sections.setdefault("limits", {}).setdefault("memory", "4G")
        path = self.path / "config/config.yaml"
        path.write_text(yaml.safe_dump({"searches": list(searches), **sections}))
        return load_config([path], {"results": str(self.path / "results")})

    def script(self, name, body):
        """A program that is found before any other of its name."""
        path = self.path / "bin" / name
        path.write_text(f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)
        return path

    def start(self, *command):
        places = [str(self.path / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]]
        output = self.path / f"output-{len(self.processes)}"
        with output.open("w") as stream:
            process = subprocess.Popen(
                [*self.prefix, *command],
                cwd=self.path,
                env=os.environ | {"PATH": os.pathsep.join(places)},
                stdout=stream,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        process.output = output
        self.processes.append(process)
        return process

    def finish(self, process, code=0):
        process.wait(1200)
        output = process.output.read_text()
        assert code is None or process.returncode == code, output
        assert "Traceback" not in output, output
        return output

    def run(self, *command, code=0):
        return self.finish(self.start(*command), code)

    def stop_all(self):
        for process in self.processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    @property
    def store(self):
        return Store.load(self.path / "results/store", CLIENT)

    def snapshot(self, part="store"):
        return {p.name: p.read_bytes() for p in (self.path / "results" / part).rglob("*") if p.is_file()}

    def table(self, name):
        with open(self.path / f"results/tables/{name}.csv") as stream:
            return list(csv.DictReader(stream))

    def bounds(self):
        return {
            (row["family"], row["stairway"]): (row["lower"], row["upper"]) for row in self.table("bounds")
        }

    def half_done_job(self):
        """Waits for a running job that has saved part of a case, and returns its name."""

        def find():
            unfinished = ((name, r.attempts[-1]) for name, r in self.store.records.items() if not r.final)
            running = {path.stem for path in (self.path / "results/jobs").glob("*.claim")}
            return next(
                (name for name, last in unfinished if last.closed and last.open and name in running), None
            )

        return wait_for(find)


def worker_id(job):
    """The process of a job that this test's own campaign started."""
    for entry in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            words = entry.read_text(errors="replace").split("\0")
            if "smallunsat.campaign.worker" in words and job in words:
                return int(entry.parent.name)
    return None


def check_bounds(store):
    """What `merge` asks of the merged store."""
    Ledger(store, [])


def unsent_clauses(circuit):
    clauses = []
    circuit.send(clauses.append)
    return clauses
