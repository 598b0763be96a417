"""What several cores gain for solve, smallest, certify, check and construct (docs/performance.md).

The first table is measured: each job on one core and on two, through the shell and through Python. The
second is worked out. A job runs with a team of 2, 8 or 64 whose tasks take turns on this machine, and a
simulated clock lays their CPU times side by side. The caller's own time counts in full.
"""

import argparse
import heapq
import os
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import Any
from unittest.mock import patch

from common import measure, show

import smallunsat
from smallunsat.certificate import sharing as checking
from smallunsat.certificate.checker import Checker
from smallunsat.constructions.lanes import Lanes
from smallunsat.engines.lift import tuning
from smallunsat.search import sharing
from smallunsat.support import values
from smallunsat.support.processes import cpu_seconds
from smallunsat.support.team import Team

# For each command, work of about a second and of ten or more: a family and keywords.
JOBS: dict[str, list[tuple[str, dict[str, Any]]]] = {
    "solve": [("3,1,3", {"m": 21}), ("3,4", {"m": 18, "find_all": True}), ("4,6", {"m": 23})],
    "smallest": [("3,1,4", {}), ("3,2,2", {"timeout": 600})],
    "certify": [("4,6", {"m": 22}), ("4,7", {"m": 20})],
    "check": [("4,5", {"m": 24}), ("4,8", {"m": 18})],
    "construct": [("4,9", {"search": 1}), ("4,9", {"search": 10})],
}
TEAMS = (2, 8, 64)


class Job:
    """One command with its arguments. `check` is given a certificate for them."""

    def __init__(self, command: str, family: str, keywords: dict[str, Any], folder: Path) -> None:
        self.command = command
        self.name = " ".join([command, family, *(f"{key}={value}" for key, value in keywords.items())])
        self._subject: Any = family
        self._keywords = keywords
        file = folder / "claim.cert"
        if command == "certify":
            self._keywords = keywords | {"output": file}
        elif command == "check":
            smallunsat.certify(family, output=file, cores=2, **keywords)
            self._subject = file
            self._keywords = {}

    def call(self, cores: int) -> None:
        getattr(smallunsat, self.command)(self._subject, cores=cores, **self._keywords)

    def run_in_shell(self, cores: int) -> None:
        flags: list[object] = []
        for key, value in self._keywords.items():
            flags += ["--all"] if key == "find_all" else ["-m" if key == "m" else f"--{key}", value]
        measure("smallunsat", self.command, self._subject, *flags, "--cores", cores)


def wall_seconds(run: Callable[[int], None], cores: int) -> float:
    started = time.monotonic()
    run(cores)
    return time.monotonic() - started


def rounds_of(job: Job, cores: int) -> int:
    """How many rounds a search gets through."""
    with patch.object(Lanes, "run", autospec=True, side_effect=Lanes.run) as run:
        job.call(cores)
    return int(run.call_args[0][0].rounds)


def measured(job: Job) -> list[list[object]]:
    rows: list[list[object]] = []
    if job.command == "construct":
        # Its time is given, so more cores do more. The shell does not tell its rounds.
        one, two = (rounds_of(job, cores) for cores in (1, 2))
        rows.append([job.name, "Python", f"{one} rounds", f"{two} rounds", f"{two / one:.2f}"])
        used = []
        for cores in (1, 2):
            before = cpu_seconds()
            job.run_in_shell(cores)
            used.append(cpu_seconds() - before)
        return [
            *rows,
            [job.name, "shell", *(f"{each:.1f} CPU s" for each in used), f"{used[1] / used[0]:.2f}"],
        ]
    for face, run in (("Python", job.call), ("shell", job.run_in_shell)):
        alone, shared = (wall_seconds(run, cores) for cores in (1, 2))
        rows.append([job.name, face, f"{alone:.2f} s", f"{shared:.2f} s", f"{alone / shared:.2f}"])
    return rows


class Clock:
    """The CPU time of this process, and the simulated time that it has waited."""

    def __init__(self) -> None:
        self.waited = -time.process_time()
        self.work = 0.0
        self.longest = 0.0

    def __call__(self) -> float:
        return time.process_time() + self.waited


def simulated_team(clock: Clock) -> type[Team[Any, Any]]:
    class SimulatedTeam(Team[Any, Any]):
        """Has real members, and runs one at a time. A result is held back until the clock gets to its end."""

        def __init__(self, size: int, work: Callable[[Any], Any]) -> None:
            def timed(task: object) -> tuple[object, float]:
                before = cpu_seconds()
                return work(task), cpu_seconds() - before

            super().__init__(size, timed)
            self._ends: list[tuple[float, int, int, object]] = []
            self._order = count()

        def give(self, task: object, number: int | None = None) -> None:
            number = next(each for each in range(self.size) if each not in self.tasks)
            super().give(task, number)
            _, (result, seconds) = self._receive(number)
            self.tasks[number] = task
            clock.work += seconds
            clock.longest = max(clock.longest, seconds)
            heapq.heappush(self._ends, (clock() + seconds, next(self._order), number, result))

        def results(self, seconds: float = 0) -> list[tuple[Any, Any]]:
            end, _, number, result = heapq.heappop(self._ends)
            clock.waited += max(0, end - clock())
            return [(self.tasks.pop(number), result)]

    return SimulatedTeam


def simulated(job: Job, cores: int) -> tuple[float, str]:
    """The job's wall time on so many cores, and what it is made of."""
    clock = Clock()
    before = cpu_seconds() - time.process_time()
    own = time.process_time()
    prove = Checker.prove
    checked = 0.0

    def prove_alone(*arguments: Any) -> object:
        """The checker's cover is serial, as is its first try."""
        nonlocal checked
        started = os.times().children_user
        try:
            return prove(*arguments)
        finally:
            checked += os.times().children_user - started

    with ExitStack() as patches:
        patches.enter_context(patch.object(Checker, "prove", prove_alone))
        patches.enter_context(patch.object(values, "usable_cores", lambda: cores))
        for module in (sharing, checking, tuning):
            patches.enter_context(patch.object(module, "Team", simulated_team(clock)))
        # A member cannot see here when another falls idle, so each turn is as short as it would then be.
        if cores > 2:
            patches.enter_context(patch.object(sharing, "TURN_SHARE", 0))
        patches.enter_context(patch.object(sharing, "time", argparse.Namespace(monotonic=clock)))
        job.call(cores)
    # Members also start, send and end, each on its own core.
    others = max(0, cpu_seconds() - time.process_time() - before - clock.work - checked)
    serial = time.process_time() - own + checked
    parts = f"{serial:.1f} s serial, {clock.work:.1f} s in pieces of up to {clock.longest:.2f} s"
    return clock() + checked + others / cores, parts


def by_shares(job: Job) -> list[object]:
    """Amdahl's law from a run on two cores, for work that goes by turns of wall time."""
    own = time.process_time()
    before = cpu_seconds()
    job.call(2)
    serial = time.process_time() - own
    shared = cpu_seconds() - before - serial
    if job.command == "construct":
        wall = serial + shared / 2
        gains = [(serial + cores * (wall - serial)) / wall for cores in TEAMS]
    else:
        gains = [(serial + shared) / (serial + shared / cores) for cores in TEAMS]
    return [*(f"{gain:.1f}" for gain in gains), f"{serial:.1f} s serial, {shared:.1f} s shared"]


def worked_out(job: Job) -> list[object]:
    if job.command in ("smallest", "construct"):
        return [job.name, *by_shares(job)]
    before = cpu_seconds()
    job.call(1)
    alone = cpu_seconds() - before
    runs = [simulated(job, cores) for cores in TEAMS]
    return [f"{job.name} ({alone:.0f} s)", *(f"{alone / wall:.2f}" for wall, _ in runs), runs[1][1]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="*", metavar="COMMAND", help=f"of {', '.join(JOBS)} (default: all)")
    parser.add_argument("--only", choices=("measured", "worked-out"), help="just one of the two tables")
    arguments = parser.parse_args()
    ratios: list[list[object]] = []
    gains: list[list[object]] = []
    with tempfile.TemporaryDirectory() as folder:
        for command in arguments.commands or JOBS:
            for number, (family, keywords) in enumerate(JOBS[command]):
                job = Job(command, family, keywords, Path(folder))
                if arguments.only != "worked-out":
                    ratios += measured(job)
                if arguments.only != "measured" and number:
                    gains.append(worked_out(job))
    if ratios:
        show("Measured", ["job", "through", "one core", "two cores", "gain"], ratios)
    if gains:
        show("Worked out", ["job", *(f"{cores} cores" for cores in TEAMS), "parts"], gains)


if __name__ == "__main__":
    main()
