"""An archive can be checked where there is no smallunsat, and each wrong file in it is noticed."""

import csv
import gzip
import os
import shutil
import subprocess
from itertools import combinations, product
from pathlib import Path

import pytest
from certificates import needs_coq
from helpers import Folder, run_here, unpack

import smallunsat
from smallunsat.campaign.config.loading import load_config
from smallunsat.certificate.building import SOURCES, checker_path
from smallunsat.certificate.pieces import Pieces, heading_of
from smallunsat.cli import main
from smallunsat.formula.family import Family
from smallunsat.report.referee.witnesses import witness_text

SEARCHES = [
    {"family": "3,5", "max_clauses": 11, "certify": True},
    {"family": "3,1,4", "stairway": "2", "max_clauses": 7, "certify": True},
    {"family": "2,inf", "restrict": "linear,monotone", "max_clauses": 6, "certify": True},
    {"family": "3,4", "max_clauses": 12},
    {"family": "2,4", "max_clauses": 4, "find_all": True},
    {"family": "3,3", "max_clauses": 4},
]
LINES = [
    "certified (3,5): at least 11 clauses",
    "witnessed (3,5): at most 11 clauses",
    "certified (3,1,4) stairway (2): at least 7 clauses",
    "witnessed (3,1,4) stairway (2): at most 7 clauses",
    "certified linear monotone (2,inf): at least 6 clauses",
    "witnessed linear monotone (2,inf): at most 6 clauses",
    "unchecked (3,4): at least 13 clauses (rests on an engine)",
    "witnessed (3,4): at most 16 clauses",
    "unchecked (2,4): at least 4 clauses (rests on a lemma)",
    "witnessed (2,4): at most 4 clauses",
    "witnessed (2,4): a list of 2 with 4 clauses",
    "unchecked (2,4): up to renaming, the list has each smallest formula exactly once (rests on an engine)",
    "unchecked (3,3): no formula (rests on a lemma)",
]
CERTIFICATE, WITNESS = "certificates/3-5_m10.cert", "witnesses/3-5.cnf"
SQUARE = ((1, 2), (1, -2), (-1, 2), (-1, -2))
TRIANGLES = ((1, 2), (1, 3), (2, 3), (-1, -2), (-1, -3), (-2, -3))
SIGNS = tuple(tuple(sign * x for x, sign in enumerate(signs, 1)) for signs in product((1, -1), repeat=3))
# What the archive asks for, and what any system has that can compile OCaml.
TOOLS = ("make", "sh", "gzip", "coqc", "coqdep", "ocamlopt", "cat", "as", "ld", "gcc")


@pytest.fixture(scope="module")
def checker():
    return checker_path()


def export(folder, *searches, **settings):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder.path)
        folder.configure(*searches, **settings)
        run_here(load_config([Path("config/config.yaml")]))
        patch.setenv("PATH", "")  # no Coq
        assert main(["export", "a.tgz"]) == 0
    return folder.path / "a.tgz"


def unpacked_copy(archive, place):
    unpack(archive, place / "a referee's")
    return place / "a referee's/smallunsat-results"


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return export(Folder.create(tmp_path_factory.mktemp("campaign")), *SEARCHES)


@pytest.fixture
def unpacked(archive, tmp_path):
    return unpacked_copy(archive, tmp_path)


def make(folder, *arguments):
    """With nothing on the PATH but the tools, so with no Python."""
    (tools := folder.parent / "tools").mkdir(exist_ok=True)
    for each in (Path(place) / name for place in os.get_exec_path() for name in TOOLS):
        for path in (each, *each.parent.glob(f"*-linux-gnu-{each.name}")):
            if path.exists() and not (tools / path.name).exists():
                (tools / path.name).symlink_to(path)
    return subprocess.run(
        ["make", *arguments], cwd=folder, env={"PATH": str(tools)}, capture_output=True, text=True
    )


def failures(folder, checker):
    done = make(folder, f"CHECKER={checker}")
    assert done.returncode and len(done.stdout.splitlines()) == len(LINES)
    return [line for line in done.stdout.splitlines() if line not in LINES]


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@needs_coq
def test_bounds_by_counting_are_checked_without_a_stored_certificate(folder, tmp_path, checker):
    searches = [
        {"family": "4,1,inf", "max_clauses": 2},
        {"family": "4,1,15", "max_clauses": 2},
        {"family": "3,1,9", "restrict": "monotone", "max_clauses": 2},
    ]
    unpacked = unpacked_copy(export(folder, *searches), tmp_path)
    done = make(unpacked, f"CHECKER={checker}")
    assert done.returncode == 0 and done.stdout.splitlines()[:7] == [
        "certified (4,1,inf): at least 65 clauses",
        "witnessed (4,1,inf): at most 65 clauses",
        "certified (4,1,15): at least 65 clauses",
        "unchecked (4,1,15): at least 69 clauses (rests on a lemma)",
        "witnessed (4,1,15): at most 69 clauses",
        "certified monotone (3,1,9): at least 30 clauses",
        "witnessed monotone (3,1,9): at most 30 clauses",
    ]
    certificate = unpacked / "certificates/4-1-inf_m64.cert"
    heading = gzip.decompress(certificate.read_bytes())
    certificate.write_bytes(gzip.compress(heading.replace(b"clauses 64", b"clauses 65")))
    edit(unpacked / "README.md", "(4,1,inf) | at least 65", "(4,1,inf) | at least 66")
    done = make(unpacked, f"CHECKER={checker}")
    assert done.returncode and done.stdout.startswith("FAILED    (4,1,inf): at least 66")


@needs_coq
@pytest.mark.install
def test_one_command_builds_the_checker_and_checks_all(unpacked):
    done = make(unpacked, "-j2")
    assert (done.returncode, done.stdout.splitlines()) == (0, LINES), done.stderr
    edit(unpacked / "proof/Examples.v", "now apply in_family_sound. Qed.", "Admitted.")
    done = make(unpacked)
    assert done.returncode and not done.stdout and "assumes Examples.stairway_seven" in done.stderr


@needs_coq
def test_each_result_gets_a_line(unpacked, checker):
    done = make(unpacked, f"CHECKER={checker}")
    assert (done.returncode, done.stdout.splitlines()) == (0, LINES), done.stderr
    sources = [
        path for path in SOURCES.iterdir() if path.suffix in ("", ".v", ".txt") and path.name[0] != "."
    ]
    assert {path.name for path in sources} - {"checker"} <= set(os.listdir(unpacked / "proof"))
    assert "searched by lift" in (unpacked / "README.md").read_text().partition("### (3,4)")[2]


@needs_coq
@pytest.mark.parametrize(
    "harm",
    [
        lambda content: content[:-9],
        lambda content: gzip.compress(b"".join(gzip.decompress(content).splitlines(True)[:5])),
        lambda content: gzip.compress(gzip.decompress(content).replace(b"clauses 10", b"clauses 11")),
    ],
    ids=["cut", "no records", "larger claim"],
)
def test_a_damaged_certificate_fails(unpacked, checker, harm):
    (unpacked / CERTIFICATE).write_bytes(harm((unpacked / CERTIFICATE).read_bytes()))
    (line,) = failures(unpacked, checker)
    assert line.startswith("FAILED    (3,5): at least 11 clauses") and "it shows" not in line


@needs_coq
def test_a_sound_file_for_another_result_fails(unpacked, checker):
    shutil.copy(unpacked / "certificates/3-1-4_stairway_2_m6.cert", unpacked / CERTIFICATE)
    shutil.copy(unpacked / "witnesses/3-4.cnf", unpacked / WITNESS)
    (unpacked / "witnesses/catalogue/2-4/1.cnf").unlink()
    edit(unpacked / "README.md", "| at most 7 clauses |", "| at most 6 clauses |")
    assert [line.partition(": it shows ")[2] for line in failures(unpacked, checker)] == [
        "(3,1,4) stairway (2): at least 7 clauses)",
        "(3,4): at most 16 clauses)",
        "(3,1,4) stairway (2): at most 7 clauses)",
        "(2,4): a list of 1 with 4 clauses)",
    ]


@needs_coq
def test_a_certificate_that_leaves_a_catalogue_over_is_no_lower_bound(unpacked, checker):
    output = unpacked / "certificates/3-1-4_stairway_2_m6.cert"
    assert smallunsat.certify("3,1,4", stairway="2", m=7, output=output, find_all=True)
    edit(unpacked / "README.md", "| at least 7 clauses | certified", "| at least 8 clauses | certified")
    (line,) = failures(unpacked, checker)
    assert line.startswith("FAILED    (3,1,4) stairway (2): at least 8") and "catalogue" in line


@needs_coq
def test_a_wrong_or_lost_witness_fails(unpacked, checker):
    (unpacked / WITNESS).write_text(witness_text(Family.parse("3,5"), SIGNS))
    (unpacked / "witnesses/3-4.cnf").unlink()
    (unpacked / "witnesses/catalogue/2-4/2.cnf").write_text(witness_text(Family.parse("2,4"), SQUARE[:3]))
    reasons = ["not of the family", "3-4.cnf", "do not show that it is unsatisfiable"]
    assert all(reason in line for reason, line in zip(reasons, failures(unpacked, checker), strict=True))


@needs_coq
def test_only_the_accepted_pieces_are_joined_and_the_bytes_stay(archive, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(archive.parent, tmp_path / "copy", symlinks=True))
    pieces = Pieces(Path("results/store/files/3-5_m10"))
    pieces.add(heading_of(pieces.paths()[0]) + b"no record")
    assert main(["export", "b.tgz"]) == 0
    assert Path("b.tgz").read_bytes() == archive.read_bytes()


def verdict(checker, text):
    done = subprocess.run([checker, "witness"], input=text, capture_output=True, text=True)
    assert done.returncode == (0 if done.stdout else 1)
    return done.stdout or done.stderr


@needs_coq
@pytest.mark.parametrize(
    ("family", "formula", "words"),
    [
        (("2,4",), SQUARE, "exactly 4 clauses of exactly 2 literals"),
        (("2,2,2", None, "monotone"), TRIANGLES, "Some monotone CNF"),
        (("2,4",), SQUARE[:3], "do not show that it is unsatisfiable"),
        (("2,4",), (*SQUARE, (3, 4)), "do not show that it is minimal"),
        (("2,5",), (*SQUARE, SQUARE[0]), "do not show that it is minimal"),
        (("2,3",), SQUARE, "not of the family"),
        (("2,1,inf",), SQUARE, "not of the family"),
        (("3,4",), SQUARE, "not of the family"),
        (("2,4", "1"), SQUARE, "not of the family"),
        (("2,4",), ((1, 1), (-1, -1)), "not of the family"),
        (("2,4", None, "linear"), SQUARE, "not of the family"),
        (("2,4", None, "monotone"), SQUARE, "not of the family"),
        (("2,1,2", None, "monotone"), ((1, 2), (1, 3), (-2, -4), (-2, -5)), "not of the family"),
    ],
)
def test_only_a_witness_is_accepted(checker, family, formula, words):
    assert words in verdict(checker, witness_text(Family.parse(*family), formula))


@needs_coq
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("clauses 8", "clauses 7", "another number of clauses"),
        ("p cnf 3 8", "p cnf 2 8", "malformed"),
        ("p cnf 3 8", "p cnf 3 9", "malformed"),
        ("c model 8", "c model 9", "malformed"),
        ("c model 3", "c other 3", "do not show that it is minimal"),
        ("c lemma 0", "c other 0", "do not show that it is unsatisfiable"),
        ("c smallunsat", "c other", "malformed"),
    ],
)
def test_a_wrong_line_is_rejected(checker, old, new, words):
    assert words in verdict(checker, witness_text(Family.parse("3,8"), SIGNS).replace(old, new))


@needs_coq
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("p", "q", "is_member"), [("2", "3", True), ("2", "inf", True), ("1", "3", False), ("1", "inf", False)]
)
def test_the_bounds_of_a_monotone_family_hold_in_either_order(checker, p, q, is_member, sign):
    """Each variable has a literal that occurs once, but these literals are not all of one sign."""
    clauses = ((3, 5), (-2, -4, -5), (1, 3, 4), (1, 2, 3), (-1, -5), (-3,))
    formula = tuple(tuple(sign * x for x in clause) for clause in clauses)
    text = witness_text(Family.parse("3,inf", "2,1,1", "monotone"), formula)
    for name in (f"3,{p},{q}", f"3,{q},{p}"):
        answer = verdict(checker, text.replace("family 3,inf", f"family {name}"))
        assert ("one sign, the same for all" if is_member else "not of the family") in answer
        assert "Some CNF" in verdict(checker, text.replace("3,inf", name).replace(" restrict monotone", ""))


@needs_coq
def test_a_certified_catalogue_is_exported_and_checked(folder, checker, tmp_path):
    """The config does not name its family, and the lower bound of that is still open."""
    smallunsat.certify("2,3", m=7, output="all.cert", find_all=True)
    listed = len(smallunsat.check("all.cert").catalogue)
    smallest = len(smallunsat.solve("2,3", m=5, find_all=True).witnesses)
    assert smallunsat.add("all.cert")[0]
    unpacked = unpacked_copy(export(folder, {"family": "3,3", "max_clauses": 4}), tmp_path)
    done = make(unpacked, f"CHECKER={checker}")
    assert not done.returncode and done.stdout.splitlines()[-3:] == [
        f"witnessed (2,3): a list of {smallest} with 5 clauses",
        f"certified (2,3): each with at most 7 clauses is a renaming of one of {listed} in a catalogue",
        "unchecked (2,3): up to renaming, the list has each smallest formula exactly once "
        "(rests on a comparison of formulas)",
    ]
    edit(unpacked / "README.md", f"one of {listed} in", f"one of {listed - 1} in")
    assert "FAILED    (2,3): each with" in make(unpacked, f"CHECKER={checker}").stdout


@needs_coq
def test_large_witnesses_are_accepted(checker):
    half = list(combinations(range(1, 8), 4))
    for family, formula in [
        (Family.parse("5,8"), smallunsat.construct("5,8")),
        (Family.parse("4,inf", restrict="monotone"), (*half, *(tuple(-x for x in each) for each in half))),
    ]:
        assert f"exactly {len(formula)} clauses" in verdict(checker, witness_text(family, formula))


def test_the_tables_name_files_of_the_archive_whatever_the_results_folder(folder, tmp_path):
    archive = export(folder, {"family": "3,5", "max_clauses": 11, "find_all": True}, results="out/elsewhere")
    unpacked = unpacked_copy(archive, tmp_path)
    for table, column in (("bounds", "witness"), ("cases", "witness"), ("catalogue", "file")):
        rows = csv.DictReader((unpacked / f"results/tables/{table}.csv").read_text().splitlines())
        paths = [row[column] for row in rows if row[column]]
        assert paths and all((unpacked / path).is_file() for path in paths)
    assert not [path for path in unpacked.rglob("*.*") if b"elsewhere/witnesses" in path.read_bytes()]
    assert main(["merge", str(unpacked)]) == 0
