"""Time that passes only as an engine works, so that no test waits on the machine's speed or load."""

import resource
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from smallunsat.engines.lift.engine import LiftEngine

TICK = 2**-10


class WorkClock:
    """A tick passes with each report of lift, which then reports after every 64 nodes.

    `patch` is like `setattr`. Without `is_wall` only CPU time is replaced.
    """

    def __init__(self, patch, is_wall=True):
        self.now = 0.0
        search, marks, usage = LiftEngine.search, LiftEngine.marks, resource.getrusage

        def counted_search(engine, cube, listener):
            def progress(position):
                # While it sets up, lift reports by the real clock, and from the cube's start.
                self.now += TICK * (position != cube.start)
                return listener.progress(position)

            return search(engine, cube, replace(listener, progress=progress))

        def counted_marks(engine, cubes, effort, seed, watch):
            def counted():
                self.now += TICK
                return watch()

            self.now += TICK
            return marks(engine, cubes, effort, seed, counted)

        def counted_usage(who):
            own = self.now * (who == resource.RUSAGE_SELF)
            return SimpleNamespace(ru_utime=own, ru_stime=0.0, ru_maxrss=usage(who).ru_maxrss)

        patch(LiftEngine, "report_seconds", 0)
        patch(LiftEngine, "search", counted_search)
        patch(LiftEngine, "marks", counted_marks)
        patch(resource, "getrusage", counted_usage)
        patch(time, "process_time", lambda: self.now)
        if is_wall:
            patch(time, "monotonic", lambda: self.now)


def path_for_workers(folder, code):
    """A PYTHONPATH with which each worker runs this code first. It can import the tests' modules."""
    hooks = folder.path / "hooks"
    hooks.mkdir()
    (hooks / "sitecustomize.py").write_text(
        f"import sys\nif 'smallunsat.campaign.worker' in sys.orig_argv:\n    exec({code!r}, {{}})\n"
    )
    tests = Path(__file__).parent
    return f"{hooks}:{tests}:{tests.parent / 'src'}"
