"""Other programs are fed and read as they run, and leave no process behind."""

import os
import subprocess
import sys
from itertools import repeat

import pytest
from helpers import wait_for

from smallunsat.support.processes import birth_of
from smallunsat.support.programs import Program
from smallunsat.support.watch import Abandoned

# Prints the id of a child, and waits for it.
WITH_CHILD = ["sh", "-c", "sleep 100 & echo $!; wait"]


def assert_ends(process):
    wait_for(lambda: birth_of(int(process)) is None)


def test_input_and_both_outputs_may_be_larger_than_a_pipe():
    chunks = [b"x" * 700_000, b"", b"y" * 700_000]
    with Program(["sh", "-c", "tee /dev/stderr; exit 3"], feed=chunks) as program:
        outcome = program.finish()
    assert (outcome.code, outcome.output) == (3, b"".join(chunks))
    assert outcome.errors == outcome.text[-(1 << 20) :]


def test_a_program_need_not_read_all_its_input():
    with Program(["head", "-n", "2"], feed=repeat(b"a\n")) as program:
        assert program.finish().text == "a\na\n"


def test_a_file_gets_the_output_also_of_a_child_that_ends_last(tmp_path):
    command = ["sh", "-c", "echo a; (sleep 0.1; echo b) &"]
    with open(tmp_path / "output", "wb") as file, Program(command, output=file) as program:
        assert program.finish().output == b""
    assert (tmp_path / "output").read_text() == "a\nb\n"


def test_lines_are_whole_however_they_arrive():
    with Program(["sh", "-c", r"printf 'a\n\nb'; sleep 0.05; printf 'c\nd'"]) as program:
        assert list(program.lines()) == [b"a", b"", b"bc", b"d"]


@pytest.mark.parametrize("command", [WITH_CHILD, ["timeout", "100", *WITH_CHILD]])
@pytest.mark.parametrize("is_detached", [False, True])
def test_a_stop_ends_the_children_too(command, is_detached):
    seen = []
    with pytest.raises(Abandoned), Program(command, lambda: not seen, is_detached=is_detached) as program:
        for line in program.lines():
            seen.append(line)
    assert_ends(*seen)


def test_a_program_that_never_pauses_is_stopped():
    with pytest.raises(Abandoned), Program(["yes"], lambda: False) as program:
        all(program.lines())


def test_what_a_program_leaves_behind_is_ended():
    with Program(["sh", "-c", "sleep 100 >/dev/null 2>&1 & echo $!"]) as program:
        child = program.finish().text
    assert_ends(child)


def test_nothing_outlives_a_caller_that_is_killed():
    script = f"""
from smallunsat.support.programs import Program
with Program({WITH_CHILD}) as program:
    for line in program.lines():
        print(int(line), flush=True)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as caller:
        child = caller.stdout.readline()
        caller.kill()
    assert_ends(child)


def test_a_program_that_cannot_start_leaves_no_file_open():
    before = len(os.listdir("/dev/fd"))
    with pytest.raises(FileNotFoundError):
        Program(["/no/program"])
    assert len(os.listdir("/dev/fd")) <= before
