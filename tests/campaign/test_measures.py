"""The fewest variables, a fixed deficiency and enforcers are all answered from the same cells."""

import json
import math
import re

import pytest
from helpers import ROOT, attempt, case_of, run_here, shipped, store_with

import smallunsat
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.ledger.reasons import cases_behind
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli import main
from smallunsat.formula.canonical import distinct
from smallunsat.formula.cnf import variables
from smallunsat.formula.family import Family
from smallunsat.report.publish import publish
from smallunsat.report.tables.catalogues import measured_catalogues
from smallunsat.report.tables.sizes import size_text
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError, InputError
from smallunsat.theory import counting
from smallunsat.theory.measures import Measure

VARIABLES = Measure("variables")


def listed(family, m, n, **more):
    return smallunsat.solve(family, m=m, n=n, find_all=True, **more).witnesses


def values(ledger, family, measure):
    return [bound.value for bound in ledger.bounds(Family.parse(family), measure)]


def test_the_fewest_variables_take_more_than_the_fewest_clauses():
    bounds = smallunsat.smallest("3,2,4", minimize="variables")
    assert (bounds.lower, bounds.upper, len(variables(bounds.witness))) == (6, 6, 6)
    assert smallunsat.verify(bounds.witness, "3,2,4") and len(bounds.witness) > 10
    assert min(len(variables(formula)) for formula in listed("3,2,4", 10, None)) == 7


@pytest.mark.parametrize(("deficiency", "size"), [(1, 12), (2, 11)])
def test_a_deficiency_has_a_size_of_its_own(deficiency, size, capsys):
    assert main(["smallest", "3,5", "--deficiency", str(deficiency), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["lower"], facts["upper"], facts["deficiency"]) == (size, size, deficiency)
    verdict = smallunsat.verify(facts["witness"], "3,5")
    assert verdict and (verdict.clauses, verdict.variables) == (size, size - deficiency)


def test_a_printed_enforcer_is_verified_as_one(tmp_path, capsys):
    assert main(["smallest", "3,4", "--enforcer"]) == 0
    (path := tmp_path / "enforcer.cnf").write_text(text := capsys.readouterr().out)
    assert "a smallest enforcer has 5 clauses" in text and "lower bound 5" in text
    assert len(smallunsat.read_dimacs(path)) == 5
    assert main(["verify", str(path), "--family", "3,4", "--enforcer"]) == 0
    bounds = smallunsat.smallest("3,4", enforcer=True, minimize="variables")
    verdict = smallunsat.verify(bounds.witness, "3,4", enforcer=True)
    assert verdict and bounds.lower == bounds.upper == verdict.variables == 4


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("2,3", {}),
        ("2,4", {"stairway": "1"}),
        ("2,2", {"stairway": "1,1"}),
        ("2,inf", {"restrict": "monotone"}),
        ("2,inf", {"restrict": "linear"}),
        ("3,3", {"stairway": "2,2,2"}),
        ("3,4", {"stairway": "2,1"}),
        ("3,7", {}),
    ],
)
def test_the_rules_and_the_answers_agree_with_a_search_of_every_cell(name, more):
    family = Family.parse(name, **more)
    cells = [(m, n) for m in range(2, 9) for n in range(1, m) if smallunsat.solve(name, m=m, n=n, **more)]
    assert cells
    for m, n in cells:
        assert n >= counting.fewest_variables(family) and m <= counting.most_clauses_on(family, n)
        for measure, size in ((VARIABLES, n), (Measure(deficiency=m - n), m), (Measure(variables=(n,)), m)):
            assert (m, n) in measure.cells(family, size)
            assert measure.first_size(family) <= size <= measure.last_size(family)
    for deficiency in {m - n for m, n in cells}:
        bounds = smallunsat.smallest(name, deficiency=deficiency, **more)
        assert bounds.lower == bounds.upper == min(m for m, n in cells if m - n == deficiency)
    bounds = smallunsat.smallest(name, minimize="variables", **more)
    assert bounds.lower == bounds.upper == min(n for _, n in cells)


@pytest.mark.parametrize(
    ("family", "asked"),
    [
        ("3,2,2", {"deficiency": 1}),
        ("3,3", {"minimize": "variables"}),
        ("2,2", {"stairway": "1,1", "deficiency": 2}),
    ],
)
def test_a_question_without_a_formula_is_settled(family, asked):
    assert smallunsat.smallest(family, **asked).lower == math.inf


def test_a_question_beyond_the_searches_stays_open():
    for family, asked in (("3,4", {"deficiency": 1000}), ("40,inf", {"minimize": "variables"})):
        bounds = smallunsat.smallest(family, **asked)
        assert bounds.lower < bounds.upper == math.inf and not bounds.timed_out


def test_a_large_deficiency_needs_many_clauses():
    assert smallunsat.smallest("3,4", deficiency=40).lower == 160


def test_a_none_for_all_n_or_in_a_wider_family_serves_each_measure(tmp_path):
    cases = [case_of("3,5", 8, None), case_of("3,5", 9, None), case_of("3,6", 10, 6)]
    ledger = Ledger(store_with(tmp_path, *map(attempt, cases)), [])
    assert values(ledger, "3,5", VARIABLES)[0] == 7
    assert values(ledger, "3,5", Measure(deficiency=4))[0] == 11
    assert values(ledger, "3,5", Measure(deficiency=3))[0] == 10
    assert cases_behind([ledger.bounds(Family.parse("3,5"), VARIABLES)[0].reason]) == set(cases)


def test_the_cells_and_witnesses_of_deficiencies_settle_the_fewest_clauses(folder):
    searches = [{"family": "3,5", "deficiency": each, "max_clauses": 11} for each in (2, 3, 4)]
    ledger = run_here(folder.configure(*searches)).ledger
    assert values(ledger, "3,5", Measure()) == [11, 11] and values(ledger, "3,5", VARIABLES) == [7, 7]


def test_a_lemma_about_the_fewest_clauses_empties_no_cell_above_them(folder):
    """A smallest (3,2,2) formula has an even m, and its profiles cover no other formula."""
    store = Store.load(ROOT / "examples/store", CLIENT)
    plan = CampaignPlan(folder.configure({"family": "3,2,2", "deficiency": 6, "max_clauses": 27}), store)
    own = [case for case in plan.open_cases if case.family.name == "3,2,2"]
    assert own == [case_of("3,2,2", m, m - 6) for m in range(24, 28)]
    assert values(plan.ledger, "3,2,2", Measure(deficiency=2)) == [20, math.inf]


def test_a_false_none_for_the_cell_of_a_built_formula_is_a_contradiction(tmp_path):
    found = attempt(case_of("3,2,4", 10, 7), closed=(), witness=listed("3,2,4", 10, 7)[0])
    ledger = Ledger(store_with(tmp_path, found, attempt(case_of("3,2,4", 10, 9))), [])
    with pytest.raises(ContradictionError, match="deficiency 1"):
        ledger.bounds(Family.parse("3,2,4"), Measure(deficiency=1))


def test_a_campaign_lists_explains_and_reports_each_measure(folder, capsys):
    asked = [
        {"family": "3,2,4", "minimize": "variables"},
        {"family": "3,5", "deficiency": 2},
        {"family": "3,4", "enforcer": True},
        {"family": "3,2,4", "variables": 6},
        {"family": "3,2,4", "variables": 7, "min_clauses": 11},
    ]
    config = folder.configure(*(each | {"max_clauses": 12, "find_all": True} for each in asked))
    empty = CampaignPlan(config, Store.load(config.store, CLIENT))
    assert not any(each.is_complete for each in measured_catalogues(empty))
    plan = run_here(config)
    lists = measured_catalogues(plan)
    six = [listed("3,2,4", m, 6) for m in (11, 12)]
    enforcers = [tuple(c for c in each if len(c) > 1) for each in listed("3,4", 6, None, stairway="2")]
    expected = [six[0] + six[1], listed("3,5", 11, 9), enforcers, six[0], listed("3,2,4", 11, 7)]
    for each, formulas in zip(lists, expected, strict=True):
        assert each.is_complete and formulas
        assert len(each.classes) == len(distinct(formulas)) == len(distinct([*formulas, *each.classes]))
    assert all(smallunsat.verify(each, "3,4", enforcer=True) for each in lists[2].classes)

    publish(config, plan.store)
    rows = folder.table("measures")
    assert [(row["lower"], row["upper"]) for row in rows] == [(x, x) for x in ("6", "11", "5", "11", "11")]
    sizes = [len(smallunsat.read_dimacs(folder.path / row["witness"])) for row in rows]
    assert sizes == [11, 11, 5, 11, 11]
    assert folder.table("fewest_variables")[0]["formula"] == "6"
    assert folder.table("deficiencies")[0]["D=2"] == "11"
    files = {row["file"] for row in folder.table("catalogue") if row["measure"]}
    assert len(files) == sum(len(each.classes) for each in lists)
    page = (folder.path / "results/report/index.html").read_text()
    assert "The fewest variables" in page and "with deficiency 2 has 11 clauses" in page

    places = ["--config", str(folder.path / "config/config.yaml"), "--store", str(config.store)]
    assert main(["explain", "3,2,4", "--minimize", "variables", "--full", *places]) == 0
    text = capsys.readouterr().out
    assert "Lower bound 6" in text and "m=10 n=5 is empty" in text and "attempt" in text
    assert main(["explain", "3,4", "--enforcer", *places]) == 0
    assert "Upper bound 5" in capsys.readouterr().out
    assert main(["explain", "3,5", "--deficiency", "5", *places]) == 0
    assert "(3,5) m=13 n=8: not planned" in capsys.readouterr().out


def test_a_list_that_max_clauses_cuts_short_is_not_complete(folder):
    search = {"family": "3,2,4", "minimize": "variables", "max_clauses": 11, "find_all": True}
    (catalogue,) = measured_catalogues(run_here(folder.configure(search)))
    assert catalogue.classes and not catalogue.is_complete


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"deficiency": 0}, "deficiency: must be 1 or more"),
        ({"deficiency": 2, "minimize": "variables"}, "deficiency: fixes m - n"),
        ({"deficiency": 2, "strategy": "reductions"}, "holds only for the fewest clauses"),
        ({"deficiency": 2, "variables": 9}, "picks its own cells"),
        ({"deficiency": 2, "engine": ["lift", "sms"]}, "a list does not go with deficiency 2"),
        ({"minimize": "variables", "certify": True}, "is about the fewest clauses"),
        ({"enforcer": True, "stairway": [1]}, "does not go with a stairway"),
        ({"enforcer": True, "restrict": "linear"}, "does not go with restrict"),
    ],
)
def test_what_does_not_go_with_a_measure_is_refused(folder, keys, words):
    with pytest.raises(InputError, match=words):
        folder.configure({"family": "3,4", "max_clauses": 12} | keys)


def test_python_refuses_an_unknown_measure():
    with pytest.raises(InputError, match="minimize: 'literals' is not known"):
        smallunsat.smallest("3,4", minimize="literals")


def test_the_docs_have_the_values_of_the_shipped_store():
    plan = shipped("measures.yaml", "measures-store")
    rows = {}
    for family, measure in plan.config.measured:
        rows.setdefault(str(family), []).append(size_text(*values(plan.ledger, family, measure)))
    lines = re.findall(r"^\| (\(3,.*) \|$", (ROOT / "docs/measures.md").read_text(), re.MULTILINE)
    assert [line.split(" | ") for line in lines] == [[name, *sizes] for name, sizes in rows.items()]
