import json
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from paper_formulas import FAMILIES, FORMULAS

import smallunsat
from smallunsat.cli import main
from smallunsat.formula.cnf import as_formula
from smallunsat.formula.dimacs import format_dimacs


@pytest.mark.parametrize("name", FORMULAS)
def test_the_papers_formulas(name, tmp_path, capsys):
    (path := tmp_path / "f.cnf").write_text(format_dimacs(FORMULAS[name]))
    family, stairway = FAMILIES[name]
    code = main(
        [
            "verify",
            str(path),
            "--family",
            family,
            "--stairway",
            stairway,
            "--json",
            *["--enforcer"] * (name[0] == "E"),
        ]
    )
    verdict = json.loads(capsys.readouterr().out)
    assert (code, verdict["clauses"]) == (int(name == "M_3_3_3"), len(FORMULAS[name]))
    if name == "M_3_3_3":
        assert all(set(clause) & set(verdict["assignment"]) for clause in FORMULAS[name])
        assert "clause 6 has 4 literals, not 3" in verdict["problems"]


def test_the_four_clause_enforcer_is_also_one_of_3_2_4():
    assert smallunsat.verify(FORMULAS["E_3_5"], "3,2,4", enforcer=True).enforced == [-1]


@pytest.mark.parametrize(
    ("formula", "claim", "problem"),
    [
        (FORMULAS["M_3_2_3"], {"family": "3,4"}, "too many for (3,4)"),
        (FORMULAS["M_3_2_2"], {"family": "3,1,3"}, "2 positive and 2 negative"),
        (FORMULAS["F6"], {"family": "4,5"}, "clause 8 has 1 literals"),
        (FORMULAS["F6"], {"family": "4,5", "stairway": "3,1"}, "its stairway is (3,1,1,1)"),
        ([[1], [-1], [2]], {}, "without clause 3"),
        ([[1, -1], [2, 3]], {"family": "2,4"}, "a literal and its negation"),
        (FORMULAS["E_3_5"], {"family": "3,4", "enforcer": True}, "no negation of these may occur"),
        ([[1, 2, 3]], {"family": "3,4", "enforcer": True}, "no literal is true in every"),
        (FORMULAS["M_3_2_3"], {"family": "3,5", "enforcer": True}, "an enforcer is satisfiable"),
    ],
)
def test_what_fails_is_named(formula, claim, problem):
    assert problem in "; ".join(smallunsat.verify(formula, **claim).problems)


@given(st.lists(st.lists(st.sampled_from([1, -1, 2, -2, 7, -7]), max_size=2), max_size=6))
def test_agrees_with_truth_tables(clauses):
    def satisfiable(formula):
        return any(all(set(c) & set(point) for c in formula) for point in product((1, -1), (2, -2), (7, -7)))

    formula, verdict = as_formula(clauses), smallunsat.verify(clauses)
    assert verdict.satisfiable == satisfiable(formula)
    without_one = (formula[:i] + formula[i + 1 :] for i in range(len(formula)))
    assert verdict.minimal == (not verdict.satisfiable and all(map(satisfiable, without_one)))
