"""The progress line never runs into other output."""

import os
import pty
import subprocess
import sys

import pytest

PROGRAM = """
import logging
from smallunsat.support import meter
from smallunsat.support.errors import warn
from smallunsat.support.watch import Watch

meter.QUIET_SECONDS = meter.TERMINAL_SECONDS = meter.FIRST_LOG_SECONDS = meter.LONGEST_LOG_SECONDS = 0
meter.Meter.is_enabled = True
with Watch("Work") as watch:
    for say in (print, warn, logging.getLogger("any").warning):
        watch.show("a line that is longer than the news")
        say("news")
    watch.ending_in(60).show("by a copy")
"""


def screen(output):
    """The lines that a terminal is left with. Each drawing of the live line ends by erasing the rest."""
    return [line.rpartition("\r")[2].replace("\x1b[K", "") for line in output.split("\r\n")]


def test_on_a_terminal_other_output_erases_it_first():
    reader, terminal = pty.openpty()
    subprocess.run([sys.executable, "-c", PROGRAM], stdout=terminal, stderr=terminal, check=True)
    os.close(terminal)
    output = b""
    with pytest.raises(OSError, match="Input/output"), open(reader, "rb", buffering=0) as file:
        while chunk := file.read(4096):
            output += chunk
    assert output.count(b"Work [") == 4
    assert screen(output.decode()) == ["news", "warning: news", "news", ""]


def test_in_a_file_it_has_lines_of_its_own_in_their_order():
    done = subprocess.run(
        [sys.executable, "-E", "-c", PROGRAM], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    lines = done.stdout.splitlines()
    assert [line[:6] for line in lines[::2]] == ["Work ["] * 4
    assert lines[1::2] == ["news", "warning: news", "news"]
