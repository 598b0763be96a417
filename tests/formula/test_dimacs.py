import bz2
import gzip
import lzma
import os
import subprocess
import sys

import pytest

import smallunsat
from smallunsat.cli import main
from smallunsat.formula.dimacs import read_dimacs
from smallunsat.support.text import MAX_INPUT_BYTES, read_text

PLAIN = "c by Tomáš\np cnf 2 3\n1 2 0\n1 -2 0\n-1 0\n"
FORMS = {
    "crlf": PLAIN.replace("\n", "\r\n").encode(),
    "cr": PLAIN.replace("\n", "\r").encode(),
    "tabs": PLAIN.replace(" ", "\t").encode(),
    "no last newline": PLAIN.strip().encode(),
    "legacy code page": PLAIN.encode("cp1250"),
    "satlib ending": f"{PLAIN}%\n0\n\n".encode(),
    "stray zero": f"{PLAIN}0\n".encode(),
    "across lines": b"p  cnf  2  3 \n1\nc between\n2\n0 1 -2 0 c after\n\n -1\n0\nc end",
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{module.__name__: module.compress(PLAIN.encode()) for module in (gzip, lzma, bz2)},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_formula(form, tmp_path):
    (tmp_path / "f").write_bytes(FORMS[form])
    assert read_dimacs(tmp_path / "f") == ((1, 2), (1, -2), (-1,))
    with open(tmp_path / "f", "rb") as file:
        assert smallunsat.read_dimacs(file) == ((1, 2), (1, -2), (-1,))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("text", ["", "1", "a: é", "family: 3,∞\n", "c +AGE- \x1b[0m\n"])
def test_tiny_files_are_decoded_exactly(text, encoding, tmp_path):
    (tmp_path / "f").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "f") == text


def test_a_terminal_that_takes_only_ascii_gets_escapes(tmp_path):
    (tmp_path / "é.cnf").write_text("p cnf 2 3\n1 2 0\n1 -2 0\n-1 0\n")
    done = subprocess.run(
        [sys.executable, "-m", "smallunsat", "verify", "é.cnf"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONUTF8": "1", "PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, rb"\xe9.cnf: 2 variables, 3 clauses")


def test_an_empty_clause_that_the_header_counts_is_kept(tmp_path):
    (tmp_path / "f").write_text("p cnf 1 2\n1 0\n0\n")
    assert read_dimacs(tmp_path / "f") == ((1,), ())


def test_standard_input():
    done = subprocess.run(
        [sys.executable, "-m", "smallunsat", "verify", "-"], input=FORMS["gzip"], capture_output=True
    )
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, b"standard input: 2 variables, 3 clauses")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "line 1: not DIMACS"),
        (b"\x89PNG\r\n\x1a\n\0\0", "line 1: not DIMACS"),
        (b"c hello\n1 2 0\n", "line 2: not DIMACS"),
        (b"p wcnf 1 1\n3 1 0\n", "line 1: not DIMACS"),
        (b"p cnf 2 3\n1 0\n2 0\n", "line 1: declares 3 clauses, but there are 2"),
        (b"p cnf 2 1\n1 0\n2 0\n", "line 3: more clauses than the 1"),
        (b"p cnf 2 1\n1 0\n0\n0\n", "line 4: more clauses"),
        (b"p cnf 2 1\n1 -3 0\n", "line 2: variable 3 is above"),
        (b"p cnf 2 1\n1 2.0 0\n", "line 2: '2.0' is not a literal"),
        (b"p cnf 2 1\n1 2", "line 2: the last clause does not end with 0"),
        (b"p cnf 2 99999999\n", "line 1: more than the limit"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "cannot be read"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:10] + b"\xff" * 30, "cannot be read"),
        (lzma.compress(PLAIN.encode())[:-9], "cannot be read"),
        (bz2.compress(PLAIN.encode())[:-9], "cannot be read"),
    ],
)
def test_bad_files_are_refused_by_line(content, message, tmp_path, capsys):
    (tmp_path / "bad.cnf").write_bytes(content)
    assert main(["verify", str(tmp_path / "bad.cnf")]) == 2
    error = capsys.readouterr().err
    assert message in error and "bad.cnf" in error


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, capsys):
    (tmp_path / "f.gz").write_bytes(gzip.compress(b" " * (MAX_INPUT_BYTES + 1), 1))
    assert main(["verify", str(tmp_path / "f.gz")]) == 2
    assert "larger than the limit" in capsys.readouterr().err
