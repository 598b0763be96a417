"""Work in a forked process gives what it would give in this one."""

import os
import signal
import time

import pytest

from smallunsat.support import aside as module
from smallunsat.support.aside import aside
from smallunsat.support.processes import birth_of
from smallunsat.support.watch import Abandoned, Watch

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


@pytest.fixture(autouse=True)
def may_fork(monkeypatch):
    """The test runner has threads of its own."""
    monkeypatch.setattr(module.threading, "active_count", lambda: 1)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)


def test_a_large_result_comes_from_another_process_that_is_then_gone():
    with aside(lambda: (os.getpid(), bytes(10**6))) as result:
        child, content = result()
    assert child != os.getpid() and content == bytes(10**6) and birth_of(child) is None


def test_the_work_of_a_killed_child_is_done_here():
    own = os.getpid()
    with aside(lambda: own if os.getpid() == own else os.kill(os.getpid(), signal.SIGKILL)) as result:
        assert result() == own


def test_an_error_comes_up_here():
    with aside(lambda: 1 / 0) as result, pytest.raises(ZeroDivisionError):
        result()


def test_a_limit_on_processes_costs_only_time(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    with aside(os.getpid) as result:
        assert result() == os.getpid()


def test_waiting_obeys_the_time_limit():
    with pytest.raises(Abandoned), Watch(seconds=0), aside(lambda: time.sleep(3600)) as result:
        result()
