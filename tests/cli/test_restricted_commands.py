"""Restricted families as the user names them, and as the tables show them."""

import json
import math
from argparse import Namespace
from itertools import combinations

import pytest
from helpers import attempt, store_with

import smallunsat
from smallunsat.campaign.config.loading import load_config
from smallunsat.cli import main
from smallunsat.cli.family import family_of
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.report.paper.comparison import cited_size
from smallunsat.report.plots.drawing import derivation_picture
from smallunsat.support.errors import InputError
from smallunsat.theory.derivation import Derivation, Half, Part, assembled, joined

# Two triangles of implications. No two clauses share both variables.
LINEAR = ((1, 2), (1, 3), (-2, -3), (-1, 4), (-1, 5), (-4, -5))
# No triangle has a colouring with two colours.
MONOTONE = tuple((sign * x, sign * y) for sign in (1, -1) for x, y in combinations((1, 2, 3), 2))
FULL = ((1, 2), (1, -2), (-1, 2), (-1, -2))


@pytest.fixture
def run(capsys):
    def run(*words, code=0):
        capsys.readouterr()
        assert main(list(map(str, words))) == code
        output = capsys.readouterr()
        return output.out + output.err * (code > 1)

    return run


@pytest.fixture
def file_of(tmp_path):
    def file_of(formula):
        smallunsat.write_dimacs(formula, tmp_path / "formula.cnf")
        return tmp_path / "formula.cnf"

    return file_of


@pytest.fixture
def config_of(tmp_path):
    def config_of(text, **overrides):
        (tmp_path / "mine.yaml").write_text(f"searches:\n{text}\n")
        return load_config([tmp_path / "mine.yaml"], overrides)

    return config_of


@pytest.mark.parametrize(
    ("formula", "restrict", "sentence"),
    [
        (LINEAR, "linear", "It is linear. It is not monotone."),
        (MONOTONE, "monotone", "It is not linear. It is monotone."),
        (FULL, "", "It is not linear. It is not monotone."),
    ],
)
def test_verify_says_which_restrictions_a_formula_meets(run, file_of, formula, restrict, sentence):
    file = file_of(formula)
    assert sentence in run("verify", file)
    assert json.loads(run("verify", file, "--json"))["restrict"] == restrict
    for word in ("linear", "monotone"):
        run("verify", file, "--family", "2,inf", "--restrict", word, code=int(word != restrict))
        assert smallunsat.verify(formula, [2, math.inf], restrict=[word]).holds == (word == restrict)


def test_verify_names_the_monotone_family_where_p_is_larger(run, file_of):
    file = file_of([[1, 2], [1, 3], [-1, -2], [-2, -3]])
    facts = json.loads(run("verify", file, "--json", code=1))
    assert (facts["families"], facts["restricted_families"]) == (["2,3", "2,1,2"], ["2,3", "2,2,2"])
    assert "As a monotone formula, it needs (2,3) and (2,2,2)." in run("verify", file, code=1)


def test_verify_tells_a_flipped_monotone_formula_from_one_that_is_written_so(run, file_of):
    file = file_of([[-x if abs(x) == 1 else x for x in clause] for clause in MONOTONE])
    assert "Flipping variables makes it monotone." in run("verify", file)
    assert "NOT" in run("verify", file, "--family", "2,4", "--restrict", "monotone", code=1)


@pytest.mark.parametrize("command", [["verify", "no.cnf"], ["crosscheck"], ["forget", "--engine", "lift"]])
def test_a_restriction_without_a_family_is_an_error(run, folder, command):
    assert "--restrict needs" in run(*command, "--restrict", "linear", code=2)


def test_the_api_refuses_a_restriction_that_is_unknown_or_has_no_family():
    with pytest.raises(InputError, match="restrict needs a family"):
        smallunsat.verify(FULL, restrict="linear")
    with pytest.raises(InputError, match="'planar' is not a restriction"):
        smallunsat.smallest("3,4", restrict="planar")


def test_arguments_of_an_earlier_release_name_a_plain_family():
    assert family_of(Namespace(family="3,4", stairway="1", restrict=None)) == Family(3, (4,), (1,))


@pytest.mark.parametrize(
    "entry",
    [
        "{family: 3,inf, restrict: monotone,linear, max_clauses: 9}",
        "{family: (3, .inf), restrict: [linear, Monotone], max_clauses: 9}",
        "{family: [3, .Inf], restrict: linear monotone, max_clauses: 9}",
        "family: 3, inf\n    restrict:\n    - monotone\n    - linear\n    max_clauses: 9",
    ],
)
def test_a_config_reads_inf_and_restrictions_in_any_spelling(config_of, entry):
    assert list(map(str, config_of(f"  - {entry}").families)) == ["linear monotone (3,inf)"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("family: 3,4, restrict: monoton", "restrict: 'monoton' is not a restriction"),
        ("family: 3,4, restrict: {a: b}", "restrict: expected text or a list"),
        ("family: 3,4, restrict: linear, strategy: reductions", "strategy: reductions rests on lemmas"),
        ("family: 3,1,4, restrict: monotone, strategy: rows", "strategy: rows rests on lemmas"),
        ("family: 3,1,inf, strategy: rows", "strategy: rows rests on lemmas"),
        (
            "family: 3,4, restrict: monotone, partial: {clauses: [[1]]}",
            "partial: a partial formula is matched up to flipping",
        ),
    ],
)
def test_a_config_is_refused_by_file_place_and_cause(config_of, keys, message):
    with pytest.raises(InputError) as error:
        config_of(f"  - {{{keys}, max_clauses: 9}}")
    assert f"mine.yaml, line 2: searches[1].{message}" in str(error.value)


def test_a_linear_family_may_have_a_partial_formula(config_of):
    config = config_of("  - {family: 3,inf, restrict: linear, partial: {clauses: [[1]]}, max_clauses: 9}")
    assert config.searches[0].partial.clauses == ((1,),)


def test_only_families_picks_by_restriction(config_of):
    keys = "", "restrict: linear,", "restrict: linear, stairway: 1,", "restrict: [linear, monotone],"
    text = "\n".join(f"  - {{family: 3,4, {each} max_clauses: 9}}" for each in keys)

    def picked(name):
        config = config_of(text, only_families=name)
        return [index for index, family in enumerate(config.families) if family in config.only_families]

    assert picked("3,4") == [0, 1, 2, 3]
    assert picked("3,4/plain") == [0]
    assert picked("3,4/linear") == [1, 2]
    assert picked("3,4/none/linear 3,4/monotone,linear") == [1, 3]
    for name, cause in ("3,4/monotone", "no search is for monotone"), ("linear (3,4)", "as in 3,4/linear"):
        with pytest.raises(InputError, match=cause):
            picked(name)


def test_the_paper_has_no_size_for_a_restricted_family():
    for name, stairway in ("3,4", None), ("3,4", "2"), ("3,1,4", "1"), ("4,5", None):
        assert cited_size(Family.parse(name, stairway))
        assert cited_size(Family.parse(name, stairway, "monotone")) is None


def test_the_picture_of_a_derivation_does_not_take_a_skeleton_for_an_axiom():
    empty = Half(Derivation.of_axiom(((),), k=2), filled=(2,))
    units = joined(empty, empty)
    whole = assembled((Part(units, ((1, (1, 1)),)), Part(units, ((-1, (1, 1)),))))
    assert b"skeleton of F1" in derivation_picture(Family(2, (4,)), whole).svg


@pytest.fixture
def campaign(folder):
    """Families side by side, with what a search would store for them."""
    found = {"": FULL, "linear": LINEAR, "monotone": MONOTONE}
    searches = [{"family": "2,inf", "restrict": word or [], "max_clauses": 6} for word in found]
    folder.configure(
        *searches,
        {"family": "3,4", "stairway": 2, "restrict": "monotone", "max_clauses": 9, "find_all": True},
    )
    attempts = []
    for word, formula in found.items():
        family = Family.parse("2,inf", None, word)
        attempts += [attempt(FormulaCase(family, m, None)) for m in range(4, len(formula))]
        attempts.append(attempt(FormulaCase(family, len(formula), None), (), witness=formula))
    store_with(folder.path / "results/store", *attempts)
    return folder


def test_tables_keep_restricted_sizes_apart_from_plain_ones(run, campaign):
    run("tables")
    sizes = [(row["restrict"], row["lower"], row["upper"]) for row in campaign.table("bounds")[:3]]
    assert sizes == [("", "4", "4"), ("linear", "6", "6"), ("monotone", "6", "6")]
    assert campaign.table("mu_ks") == [{"k": "2", "s=inf": "4"}]
    assert [(row["s"], row["upper"]) for row in campaign.table("mu_bounds_k2")] == [("inf", "4")]
    assert [(row["restrict"], row["clauses"]) for row in campaign.table("restricted")[:2]] == [
        ("linear", "6"),
        ("monotone", "6"),
    ]
    assert campaign.table("enforcers_ks") == campaign.table("paper_sizes") == []
    assert {row["k"] for row in campaign.table("mu1_ks")} == {"2"}
    results = campaign.path / "results"
    heads = [path.read_text().splitlines()[0].split(",") for path in results.glob("tables/*.csv")]
    assert {head[-1] for head in heads if "family" in head} == {"restrict"}
    assert smallunsat.verify(results / "witnesses/2-inf_monotone.cnf", "2,inf", restrict="monotone")
    page = (results / "report/index.html").read_text()
    assert "<b>linear (2,inf)</b>" in page and "smallest enforcer has 6" not in page
    assert not list(results.glob("witnesses/*enforcer*"))


def test_listings_name_the_restriction(run, campaign):
    words = ["", "linear", "monotone", "monotone"]
    assert list(smallunsat.load_bounds()["restrict"]) == words
    assert set(smallunsat.load_cases()["restrict"]) >= {"linear", "monotone"}
    assert sorted(each["restrict"] for each in json.loads(run("status", "--json"))["families"]) == words
    assert {each["restrict"] for each in json.loads(run("plan", "--json", "--no-forecast"))["cases"]} == {
        "monotone"
    }
    assert run("status").split()[:3] == ["family", "restrict", "stairway"]
    assert run("explain", "2,inf").startswith("(2,inf): a smallest formula has 4 clauses")
    assert run("explain", "2,inf", "--restrict", "linear").startswith(
        "linear (2,inf): a smallest formula has 6"
    )
    assert "enforcer" not in run("explain", "3,4", "--stairway", "2", "--restrict", "monotone")


def test_listings_of_plain_families_have_no_empty_column(run, folder):
    folder.configure({"family": "3,5", "max_clauses": 9})
    assert run("status").split()[:2] == run("plan", "--no-forecast").split()[:2] == ["family", "stairway"]


def test_forget_takes_a_restricted_family_for_one_of_its_own(run, campaign):
    run("forget", "--family", "2,inf", "--restrict", "linear")
    assert {each.case.family.restrict_name for each in campaign.store.attempts} == {"", "monotone"}
    run("forget", "--family", "2,inf")
    assert {each.case.family.restrict_name for each in campaign.store.attempts} == {"monotone"}


def test_searches_keep_to_the_restriction(run):
    facts = json.loads(run("smallest", "2,inf", "--restrict", "linear", "--json"))
    assert (facts["restrict"], facts["lower"], facts["upper"]) == ("linear", 6, 6)
    assert run("solve", "2,inf", "-m", 4, "--restrict", "monotone", "--count").startswith("0 classes")
    listed = smallunsat.solve("2,inf", m=6, restrict="monotone", find_all=True).witnesses
    assert listed and all(smallunsat.verify(each, "2,inf", restrict="monotone") for each in listed)
    cell = "encode", "2,4", "-m", 6, "-n", 3
    assert run(*cell, "--restrict", "linear") != run(*cell)


def test_crosscheck_takes_the_cases_of_the_restricted_family(run, campaign):
    output = run("crosscheck", "2,inf", "--restrict", "linear")
    assert "linear (2,inf) m=6: sms agrees" in output and "monotone" not in output
