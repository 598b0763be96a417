"""Whatever is written of a formula as text is read again."""

import json
import random
import shutil
import subprocess
from itertools import product

import igraph
import pytest

from smallunsat.cli import main
from smallunsat.formula.canonical import automorphism_count, canonical_form
from smallunsat.formula.cnf import as_formula, edges_of, renumbered
from smallunsat.formula.dimacs import parse_all_dimacs, parse_dimacs
from smallunsat.formula.graph6 import format_graph6
from smallunsat.report.formats.matrix import columns_latex, columns_text, matrix_latex, matrix_text
from smallunsat.support.errors import InputError

SMALL = ((1, 2), (1, -2), (-1,))
FULL = as_formula(product(*((x, -x) for x in range(1, 7))))
CHAIN = as_formula([[1], *([-x, x + 1] for x in range(1, 120)), [-120]])
ORDER_36 = as_formula(
    [
        *product((1, -1), (2, -2), [5]),
        *product((3, -3), (4, -4), [-5], [6]),
        *([-x, x + 1] for x in range(6, 11)),
        [-11],
    ]
)
WRITERS = [matrix_text, matrix_latex, columns_text, columns_latex, format_graph6]
LISTING = ["solve", "3,6", "-m", "9", "--all"]


@pytest.mark.parametrize("write", WRITERS)
def test_what_is_written_is_read(write):
    assert format_graph6(ORDER_36).startswith("c"), "like a comment of DIMACS"
    for formula in (((),), SMALL, ORDER_36, FULL, CHAIN):
        assert parse_dimacs(write(formula)) == formula
        assert parse_dimacs(write(formula).replace("\n", " \r\n\r\n")) == formula


@pytest.mark.parametrize("write", [matrix_latex, columns_text, columns_latex, format_graph6])
def test_joined_files_stay_apart(write):
    assert parse_all_dimacs(write(CHAIN) + write(SMALL)) == [CHAIN, SMALL]
    with pytest.raises(InputError, match="2 formulas, where one"):
        parse_dimacs(write(CHAIN) + write(SMALL))


@pytest.mark.parametrize(
    "text",
    [
        "# by hand\n++-\n+\u2212.\n",
        # As the last release wrote it.
        "$\\left(\\begin{array}{*{3}{@{\\,}c}}\n"
        "{+} & {+} & {-} \\\\\n{+} & {-} & {}\n\\end{array}\\right)$\n",
        r"$\begin{psmallmatrix} x_1 & x_1 & \overline{x_1} \\ x_2 & \bar x_2 & \times \\ \end{psmallmatrix}$",
        json.dumps({"lower": 3, "witness": SMALL}, indent=1),
        ">>graph6<<" + format_graph6(SMALL),
    ],
)
def test_other_spellings(text):
    assert parse_dimacs(text) == SMALL


def test_the_papers_matrix_has_k_rows():
    assert "x_{2} & \\overline{x}_{2} & \\times \\\\\n\\times & \\times & \\times\n" in columns_latex(
        SMALL, 3
    )
    assert max(map(len, columns_text(CHAIN).splitlines())) <= 100


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("+ + -\n+ -\n", "line 2: 2 entries, but the first row has 3"),
        ("+ + -\n\n+ - 0\n", "line 3: '0' is none of"),
        ("1 1 -1\n2 -2 x\n", "line 1: not DIMACS"),
        (columns_text(SMALL).replace("x\n", "0\n"), "line 3: '0' is neither"),
        (columns_text(CHAIN).rpartition("\n\n")[0], "line 1: declares 121 clauses"),
        (columns_text(SMALL).rsplit("\n", 2)[0], "blocks of 2 rows"),
        (matrix_latex(CHAIN).rpartition("\\par")[0], "line 1: declares 121 clauses"),
        (columns_latex(SMALL)[:-20], "line 3: the array does not end"),
        (columns_latex(SMALL).replace("\\times", ""), "line 5: '' is none of"),
        (format_graph6(SMALL) + format_graph6(CHAIN)[:-9], "line 2: 361 vertices need"),
        ("C~\n", "not the clause-literal graph"),
        (format_graph6(((1,),)), "leaves open which vertices"),
        ('{"witnesses": []}', "holds no formula"),
        ('{"witness": [[1, 0]]}', "other than 0"),
    ],
)
def test_bad_text_is_refused_by_line(text, message, tmp_path, capsys):
    (tmp_path / "bad").write_text(text)
    assert main(["verify", str(tmp_path / "bad")]) == 2
    error = capsys.readouterr().err
    assert message in error and str(tmp_path / "bad") in error


@pytest.fixture
def listed(capsys):
    assert main(LISTING) == 0
    formulas = parse_all_dimacs(capsys.readouterr().out)
    assert main([*LISTING, "--graph6"]) == 0
    printed = capsys.readouterr()
    assert f"{len(formulas)} classes" in printed.err and len(formulas) > 3
    return formulas, printed.out


def graph6_of(order, edges):
    bits = "".join("01"[{(i, j), (j, i)} & edges != set()] for j in range(order) for i in range(j))
    groups = (int(bits[at : at + 6].ljust(6, "0"), 2) for at in range(0, len(bits), 6))
    return "".join(chr(63 + each) for each in (order, *groups))


def test_a_graph_without_colours_or_order_determines_its_formula(listed):
    formulas, text = listed
    assert parse_all_dimacs(text) == list(map(renumbered, formulas))
    for formula, line in zip(formulas, text.split(), strict=True):
        literals, edges = edges_of(formula)
        order = len(literals) + len(formula)
        assert line == graph6_of(order, set(edges))
        assert igraph.Graph(order, edges).count_automorphisms() == automorphism_count(formula)
        new = random.Random(1).sample(range(order), order)
        shuffled = graph6_of(order, {(new[a], new[b]) for a, b in edges})
        assert canonical_form(parse_dimacs(shuffled)) == canonical_form(formula)


@pytest.mark.skipif(not (LABELG := shutil.which("labelg") or shutil.which("nauty-labelg")), reason="no nauty")
def test_nauty_tells_the_classes_apart(listed):
    formulas, text = listed
    labelled = subprocess.run([LABELG, "-q"], input=text, text=True, capture_output=True, check=True).stdout
    assert len(set(labelled.split())) == len(formulas)
    assert list(map(canonical_form, parse_all_dimacs(labelled))) == list(map(canonical_form, formulas))


def test_json_output_is_read_and_excludes_graph6(listed, capsys):
    assert main([*LISTING, "--json"]) == 0
    assert parse_all_dimacs(capsys.readouterr().out) == listed[0]
    assert main([*LISTING, "--json", "--graph6"]) == 2
