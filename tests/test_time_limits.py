"""Stopping. The bounds here are generous; benchmarks/stopping.py measures the delay."""

import json
import signal
from pathlib import Path

import pytest
from helpers import ALL_ENGINES, case_of, wait_for

from smallunsat.engines.solve import solve_case

HARD = case_of("3,2,2", 20, 15)


@pytest.mark.parametrize("engine", ALL_ENGINES)
def test_a_time_limit_gives_timeout_and_never_none(engine):
    solution = solve_case(HARD, engine, timeout=0.5)
    assert (solution.status, solution.witnesses) == ("timeout", [])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1], ids=lambda n: n.name)
@pytest.mark.parametrize("engine", ALL_ENGINES)
def test_a_signal_ends_a_search_cleanly(folder, engine, number):
    process = folder.start(
        "smallunsat", "solve", "3,2,2", "-m", "20", "-n", "15", "--engine", engine, "--json"
    )

    def is_listening():
        caught = Path(f"/proc/{process.pid}/status").read_text().split("SigCgt:")[1].split()[0]
        return int(caught, 16) >> signal.SIGXCPU - 1 & 1

    wait_for(is_listening)
    process.send_signal(number)
    assert json.loads(folder.finish(process))["status"] == "timeout"
