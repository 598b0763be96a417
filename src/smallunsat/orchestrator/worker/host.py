"""The machine that an attempt runs on.

A fixed loop is timed there, so that the times of different machines can be compared.
"""

import platform
import re
import time
import timeit
from pathlib import Path

from smallunsat.orchestrator.worker import _calibration
from smallunsat.store.records import Host

_ROUNDS = 3


def this_host() -> Host:
    """Names this machine, and measures its speed."""
    times = timeit.repeat(_calibration.calibration_loop, timer=time.process_time, repeat=_ROUNDS, number=1)
    return Host(platform.node(), _cpu_model(), round(min(times), 6))


def _cpu_model() -> str:
    info = Path("/proc/cpuinfo")
    named = info.exists() and re.search(r"^model name\s*:\s*(.+)$", info.read_text(), re.MULTILINE)
    return named[1] if named else platform.processor() or platform.machine()
