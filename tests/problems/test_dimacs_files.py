"""A user's CNF and cubes are read as they were meant, or refused with the line and the cause."""

import pytest

from smallunsat.problems import dimacs
from smallunsat.problems.dimacs import check_cnf, read_cnf, read_cubes
from smallunsat.support.errors import InputError
from smallunsat.support.watch import Abandoned

PLAIN = [[1, -2], [2]]


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "file").write_bytes(text.encode())
        return tmp_path / "file"

    return write


@pytest.mark.parametrize("piece", [1, 1 << 20])
@pytest.mark.parametrize(
    ("text", "variables", "clauses"),
    [
        ("p cnf 2 2\n1 -2 0\n2 0", 2, PLAIN),
        ("\ufeffc é\r\np  cnf\t3 2\r\n1\t\u22122\r\n0 +2 0 c last\r\n\x1a", 3, PLAIN),
        ("# note\rP CNF 2 2\r1 -2 0 2 0\r0\r", 2, PLAIN),
        ("p cnf 2 2\n1 -2 0\ncomment 3 0\n2 0\n%\n0\n", 2, PLAIN),
        ("1 -2 0\n2 0\n", 2, PLAIN),
        ("p cnf 2 3\n1 1 0\n2 -2 0\n0\n", 2, [[1, 1], [2, -2], []]),
        ("p cnf 0 0\n", 0, []),
    ],
)
def test_reads_what_people_publish(file, monkeypatch, piece, text, variables, clauses):
    monkeypatch.setattr(dimacs, "_PIECE_BYTES", piece)
    cnf = read_cnf(file(text), "x")
    assert (cnf.variables, cnf.clauses) == (variables, len(clauses))
    assert [clause for block in range(cnf.blocks) for clause in cnf.clauses_of(block)] == clauses


@pytest.mark.parametrize("read", [read_cnf, check_cnf])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: there is neither a header nor a clause"),
        ("c only\n", "line 1: there is neither"),
        ("p cnf 2 2\r\n1 0\r\n", "line 1: declares 2 clauses, but there are 1 up to line 2"),
        ("p cnf 2 2\n1 0\n%\n2 0\n", "line 1: declares 2 clauses"),
        ("1 0\n%\n2 0\n", "line 3: the formula goes on after the %"),
        ("p cnf 2 1\n1 0\n2 0\n", "line 3: more clauses than the 1 declared on line 1"),
        ("p cnf 2 1\n1 0\n0\n0\n", "line 4: more clauses"),
        ("p cnf 2 2\n1 0\n2\n", "line 3: the last clause does not end with 0"),
        ("1 0\n2 -", "line 2: '-' is not a literal"),
        ("1 -0 0\n", "line 1: '-0' is not a literal"),
        ("p cnf 2 1\n3 0\n", "line 2: variable 3 is above the 2 declared"),
        ("p cnf 2 1\ne 1 0\n", "line 2: 'e' is not a literal"),
        ("p cnf 2 1\n1.0 0\n", "line 2: '1.0' is not a literal"),
        ("p wcnf 2 1\n", "line 1: not DIMACS: expected 'p cnf VARIABLES CLAUSES', found 'p wcnf 2 1'"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n", "line 3: a second formula"),
        ("1 0\np cnf 1 1\n", "line 2: the header comes after a clause"),
        ("4294967297 0\n", "line 1: more than the limit of 100000000 variables"),
        ("1" * 50 + " 0\n", "line 1: '1111"),
    ],
)
def test_refuses_what_could_change_the_formula(file, read, text, message):
    with pytest.raises(InputError) as caught:
        read(file(text), "x.cnf")
    assert str(caught.value).startswith(f"x.cnf, {message}")


def test_a_long_file_is_kept_whole_and_its_reading_can_be_stopped(file, monkeypatch):
    body = "1 -2 3 0\n" * 30_000 + "2 " * 70_000 + "0\n"
    cnf = read_cnf(file(body), "x")
    assert b"".join(map(cnf.text_of, range(cnf.blocks))).decode() == body
    assert cnf.is_satisfied_by([1, 2]) and not cnf.is_satisfied_by([1, -2])
    monkeypatch.setattr(dimacs, "_PIECE_BYTES", 1000)
    with pytest.raises(Abandoned):
        check_cnf(file(body), "x", lambda: False)


def test_reads_the_cubes_of_march_and_smsg(file):
    text = "\ufeffa 1 -2 0\r\np inccnf\n1 2 0\nNumber of vertices: 5\nall done\n a\t3 0\na 0\n"
    assert read_cubes(file(text), "x") == [(1, -2), (3,), ()]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 0\n", "x: there is no cube"),
        ("a 1 0\na 1 2", "x, line 2: the cube does not end with 0"),
        ("a 1 0 2 0\n", "x, line 1: '0' is not a literal"),
        ("a 4294967297 0\n", "x, line 1: more than the limit"),
    ],
)
def test_refuses_damaged_cubes(file, text, message):
    with pytest.raises(InputError, match=message):
        read_cubes(file(text), "x")
