"""The machine that an attempt runs on."""

import platform
import re
import time
from pathlib import Path

from smallunsat.campaign.store.records import Host
from smallunsat.engines import _core

_ROUNDS = 3


def this_host() -> Host:
    return Host(platform.node(), _cpu_model(), round(min(_calibrate() for _ in range(_ROUNDS)), 6))


def _calibrate() -> float:
    started = time.process_time()
    _core.calibration_loop()
    return time.process_time() - started


def _cpu_model() -> str:
    info = Path("/proc/cpuinfo")
    named = info.exists() and re.search(r"^model name\s*:\s*(.+)$", info.read_text(), re.MULTILINE)
    return named[1] if named else platform.processor() or platform.machine()
