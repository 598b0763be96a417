"""Fills the working folder with the records and logs of a made-up campaign: `python long_campaign.py JOBS`.

Most jobs share a few hard cases, and the others close those of a large grid. They run on 60 hosts, and one in
25 fails, half of those without a final record.
"""

import random
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.formula.case import FormulaCase
from smallunsat.search.cubes import END, START, WHOLE, Cube, Position
from smallunsat.store.causes import KILLED, NODE_FAILED, OUT_OF_MEMORY
from smallunsat.store.records import Attempt, Failure, Host, Record, Survey
from smallunsat.store.store import Store

SLOTS = 500
HOSTS = 60
ARITY = 9
DEPTH = 14
CUBES_PER_JOB = 3
FAILING_SHARE = 0.04
HOUR = 3600.0
GRID_FAMILIES = ("4,3,3", "4,2,4", "4,2,5", "4,2,3", "4,3,4", "4,2,6", "4,2,7", "4,4,4")


class HardCase:
    """A search whose tree is cut into stretches. Each job takes a few of them some way further."""

    def __init__(self, case: FormulaCase, jobs: int, chance: random.Random) -> None:
        self.case = case
        self._chance = chance
        self._width = ARITY**DEPTH // SLOTS
        # The steps are so short that about half of the tree gets closed.
        self._longest_step = ARITY**DEPTH // (jobs * CUBES_PER_JOB + 20 * SLOTS)
        self._reached = [stretch * self._width for stretch in range(SLOTS)]
        self._jobs = 0

    def work(self, attempt: Attempt) -> Attempt:
        closed = []
        left = []
        for stretch in self._chance.sample(range(SLOTS), CUBES_PER_JOB):
            start = self._reached[stretch]
            end = (stretch + 1) * self._width
            stop = self._reached[stretch] = min(start + self._chance.randint(1, self._longest_step), end - 1)
            closed.append(Cube(_position(start), _position(stop)))
            left.append(Cube(_position(stop), _position(end)))
        self._jobs += 1
        is_due = self._jobs.bit_count() == 1
        surveys = (_survey(self._jobs * HOUR, self._chance),) if is_due else ()
        return replace(attempt, case=self.case, closed=tuple(closed), open=tuple(left), surveys=surveys)


class LongCampaign:
    SEARCHES: ClassVar[list[dict[str, object]]] = [
        {"family": "4,5", "max_clauses": 33},
        {"family": "4,6", "max_clauses": 30},
        {"family": "4,7", "max_clauses": 28},
        *({"family": family, "max_clauses": 33, "engine": "sms"} for family in GRID_FAMILIES),
    ]

    def __init__(self, plan: CampaignPlan, jobs: int) -> None:
        self._jobs = jobs
        self._results = plan.settings.results
        self._chance = random.Random(0)
        self._easy = [case for case, engine in plan.open_cases.items() if engine == "sms"]
        hard = [case for case, engine in plan.open_cases.items() if engine == "lift"]
        firsts = {case.family: case for case in reversed(hard)}.values()
        self._hard = [HardCase(case, jobs // len(firsts), self._chance) for case in firsts]

    def write(self) -> None:
        """Writes the files directly, as `Store.write` waits for the disk each time."""
        store = Store(self._results / "store", CLIENT)
        store.mark(1)
        store.path("").parent.mkdir()
        (self._results / "logs").mkdir()
        for number in range(self._jobs):
            job = f"su2701{number:08}-{self._chance.getrandbits(32):08x}"
            log = self._results / "logs" / f"{job}.log"
            log.write_text(f"job {job} has worked for an hour, and saved\n" * 5)
            for name, record in self._records(number, job, log):
                store.path(name).write_bytes(record.to_bytes(CLIENT))

    def _records(self, number: int, job: str, log: Path) -> Iterator[tuple[str, Record]]:
        chance = self._chance
        hard = chance.choice(self._hard)
        host = Host(f"node{chance.randrange(HOSTS)}", "made up", round(chance.uniform(0.008, 0.014), 5))
        bare = Attempt(job, hard.case, "lift", "0", LiftEngine.tree, 1.8e9 + number * HOUR / SLOTS)
        seconds = round(chance.uniform(0.9, 1) * HOUR, 4)
        attempt = replace(bare, cpu_seconds=seconds, wall_seconds=HOUR, peak_megabytes=40, host=host)
        luck = chance.random()
        if self._easy and number % 10 == 0:
            easy = replace(attempt, case=self._easy.pop(), closed=(WHOLE,), surveys=(_survey(3, chance),))
            yield job, Record((easy,))
        elif luck < FAILING_SHARE / 2:
            failure = Failure(chance.choice([KILLED, NODE_FAILED]), "it is gone", str(log), 2048)
            yield job, Record((hard.work(attempt),), final=False)
            yield f"{job}-failed", Record((replace(bare, job=f"{job}-failed", failure=failure),))
        elif luck < FAILING_SHARE:
            failure = Failure(OUT_OF_MEMORY, "an allocation failed", str(log), 2048)
            yield job, Record((replace(hard.work(attempt), failure=failure),))
        else:
            yield job, Record((hard.work(attempt),))


def _position(leaf: int) -> Position:
    if leaf in (0, ARITY**DEPTH):
        return END if leaf else START
    return Position.of((leaf // ARITY**level % ARITY, ARITY) for level in reversed(range(DEPTH)))


def _survey(after: float, chance: random.Random) -> Survey:
    leaves = sorted(chance.randrange(ARITY**DEPTH) for _ in range(100))
    return Survey(after, 1.5, tuple((_position(leaf), after / 10) for leaf in leaves), 2, 2)


if __name__ == "__main__":
    config = load_config([Path("config/config.yaml")])
    LongCampaign(CampaignPlan(config, Store(config.store, CLIENT)), int(sys.argv[1])).write()
