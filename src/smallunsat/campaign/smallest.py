"""The main question, for one family and within a time limit: how small can an unsatisfiable formula be?

A process of its own does the work (narrowing.py) and reports each better pair of bounds. So the limit
and Ctrl-C hold in every phase, also while the ledger builds and verifies a large formula.
"""

import math
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection, Pipe

from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.support.errors import EngineError, SmallunsatError
from smallunsat.support.meter import Meter
from smallunsat.support.processes import die_with_parent
from smallunsat.support.stopping import within
from smallunsat.theory.counting import fewest_clauses

DEFAULT_SECONDS = 60.0
# For the ledger to take in what the last moments of search have found.
_GRACE_SECONDS = 2.0
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Bounds:
    """A smallest formula has between `lower` and `upper` clauses. `witness` is verified, and has `upper`.

    An infinite `upper` means that no formula is known, and an infinite `lower` that none exists.
    """

    lower: float
    upper: float
    lower_reason: str
    upper_reason: str
    witness: Formula | None = field(default=None, repr=False)
    timed_out: bool = False

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        if self.lower == math.inf:
            return "no unsatisfiable formula exists"
        if self.upper == math.inf:
            return f"a smallest formula, if there is one, has at least {self.lower} clauses"
        return f"a smallest formula has {self.lower}{'' if self.is_exact else f' to {self.upper}'} clauses"


def find_bounds(family: Family, seconds: float = DEFAULT_SECONDS) -> Bounds:
    bounds = Bounds(
        fewest_clauses(family),
        math.inf,
        "derived: fewer clauses cannot exclude every assignment",
        "derived: no formula is known",
    )
    in_time, may_wait = within(seconds), within(seconds + _GRACE_SECONDS)
    with _narrowing(family, seconds) as reports, Meter(str(family)) as meter:
        while may_wait():
            meter.show(str(bounds))
            if reports.poll(_POLL_SECONDS):
                if (report := _received(reports, family)) is None:
                    break
                bounds = report
    return replace(bounds, timed_out=not bounds.is_exact and not in_time())


@contextmanager
def _narrowing(family: Family, seconds: float) -> Iterator[Connection]:
    ours, theirs = Pipe()
    command = [sys.executable, "-P", "-m", "smallunsat.campaign.narrowing", str(theirs.fileno())]
    with ours, theirs:
        # In a session of its own it does not get the terminal's Ctrl-C, which is ours to answer.
        process = subprocess.Popen(
            command, pass_fds=[theirs.fileno()], start_new_session=True, preexec_fn=die_with_parent
        )
        try:
            theirs.close()
            ours.send((family, seconds))
            yield ours
        finally:
            process.kill()
            process.wait()


def _received(reports: Connection, family: Family) -> Bounds | None:
    """None says that the work has ended."""
    try:
        report: Bounds | SmallunsatError | None = reports.recv()
    except (EOFError, ConnectionError):
        raise EngineError(f"{family}: the search crashed or was killed, perhaps for its memory") from None
    if isinstance(report, SmallunsatError):
        raise report
    return report
