import signal
import time

import pytest
from canned import Canned
from clocks import WorkClock
from helpers import Folder
from hypothesis import HealthCheck, settings

from smallunsat.cli import options
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.search import sharing
from smallunsat.support import values

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A shell starts a background job with SIGINT ignored, and every command under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
# Tests run side by side, and patch this process. So a command in it has one core unless it asks for more.
options.DEFAULT_CORES = 1


@pytest.fixture
def clock(monkeypatch):
    return WorkClock(monkeypatch.setattr)


@pytest.fixture
def turns(monkeypatch):
    """Lets a search spread at once and in tiny turns, on any machine. It lists the turns that have ended."""
    taken = []
    take = sharing.Sharing._take

    def noted(self, turn, report):
        taken.append(turn)
        take(self, turn, report)

    monkeypatch.setattr(sharing.Sharing, "_take", noted)
    monkeypatch.setattr(sharing, "ALONE_SECONDS", 0)
    monkeypatch.setattr(sharing, "LONG_ALONE_SECONDS", 0)
    monkeypatch.setattr(sharing, "SHORTEST_TURN", 0.001)
    monkeypatch.setattr(LiftEngine, "report_seconds", 0.001)
    monkeypatch.setattr(values, "usable_cores", lambda: 8)
    return taken


@pytest.fixture
def site(tmp_path, monkeypatch):
    return Canned(tmp_path, monkeypatch)


@pytest.fixture
def sleepless(site, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda seconds: setattr(site, "now", site.now + seconds))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A fresh working folder, which is also the current one. Its name has a space and a quote."""
    made = Folder.create(tmp_path / "our 'campaign")
    monkeypatch.chdir(made.path)
    yield made
    made.stop_all()
