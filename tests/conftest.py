import signal
import time

import pytest
from canned import Canned
from clocks import WorkClock
from helpers import Folder
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A shell starts a background job with SIGINT ignored, and every command under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def clock(monkeypatch):
    return WorkClock(monkeypatch.setattr)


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
