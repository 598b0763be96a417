import math
import signal
from itertools import combinations, product

import pytest
from helpers import Folder, case_of, wait_for
from paper_formulas import FORMULAS

import smallunsat
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.items import least_mu1_size
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.cli import main
from smallunsat.engines.solve import solve_case
from smallunsat.formula.cnf import variables
from smallunsat.formula.dimacs import format_dimacs, parse_dimacs
from smallunsat.formula.family import Family
from smallunsat.store.store import Store
from smallunsat.support.watch import TooLarge, Watch
from smallunsat.theory.derivation import build
from smallunsat.theory.merging import merge_variables
from smallunsat.theory.saturation import Saturation
from smallunsat.theory.splitting import (
    full_tree,
    has_derivation,
    lacks_no_more,
    smallest_derivation,
)

PAPER_MU1 = {
    "3,3": None, "3,4": 16, "3,5": 12, "3,6": 10, "3,7": 9, "3,8": 8, "3,9": 8, "3,1,1": None, "3,1,2": None,
    "3,1,3": 22, "3,1,4": 19, "3,1,5": 16, "3,1,6": 16, "3,2,2": None, "3,2,3": 12, "3,2,4": 10, "3,2,5": 10,
    "3,3,3": 10, "3,3,4": 9, "3,3,5": 9, "3,4,4": 8, "3,4,5": 8, "4,5": 257,
}  # fmt: skip


@pytest.mark.parametrize(("family", "size"), PAPER_MU1.items())
def test_the_mu1_table(family, size):
    formula = smallunsat.construct(family)
    assert (formula and len(formula)) == size
    assert not formula or (smallunsat.verify(formula, family).holds and len(variables(formula)) == size - 1)


@pytest.mark.parametrize(("k", "threshold"), [(3, 3), (4, 4), (5, 7), (6, 11), (7, 17)])
def test_thresholds(k, threshold):
    assert [has_derivation(Family(k, (s,))) for s in (threshold, threshold + 1)] == [False, True]


@pytest.mark.parametrize("family", ["2,3", "3,4", "3,5", "3,1,3", "3,2,2", "3,2,3", "3,3,3"])
@pytest.mark.parametrize(
    "stairway", ["", "1", "1,1", "1,1,1", "1,1,1,1,1", "2", "2,1", "2,2", "2,2,2", "2,1,1"]
)
def test_sizes_agree_with_an_exhaustive_search(family, stairway):
    if family[0] == "2" and "2" in stairway:
        stairway = stairway.replace("2", "1")
    cells = (case_of(family, m, m - 1, stairway) for m in range(2, 12))
    searched = next((case.m for case in cells if solve_case(case).status == "found"), math.inf)
    formula = smallunsat.construct(family, stairway=stairway)
    built = len(formula) if formula else math.inf
    assert least_mu1_size(Family.parse(family, stairway)) <= built
    assert searched == (built if built <= 11 else math.inf)


@pytest.mark.parametrize(
    ("name", "stairway", "size"),
    [
        ("7,128", "", 128),
        ("7,64,64", "", 128),
        ("8,1000", "", 256),
        ("9,256,300", "", 512),
        ("10,512,512", "", 1024),
        ("7,124", "2,1", 124),
        ("10,513", "9", 513),
    ],
)
def test_a_family_that_holds_all_clauses_needs_no_saturation(name, stairway, size, tmp_path, monkeypatch):
    monkeypatch.delattr(Saturation, "run")
    family = Family.parse(name, stairway)
    ledger = Ledger(Store(tmp_path, CLIENT), [family])
    assert ledger.lower(family).value == ledger.upper(family).value == least_mu1_size(family) == size
    assert smallunsat.construct(name, stairway=stairway) == ledger.upper(family).witness
    assert stairway or main(["construct", name, "--decide"]) == 0


@pytest.mark.parametrize("name", ["7,127", "7,63,1000", "10,1000", "10,511,512", "1000,1000"])
def test_a_narrower_family_has_no_full_tree(name):
    assert full_tree(Family.parse(name)) is None


@pytest.mark.parametrize("name", ["3,5", "3,2,4", "3,4,4", "4,9", "4,4,8", "4,16"])
def test_a_full_tree_is_as_small_as_what_the_saturation_finds(name):
    plain = Family.parse(name)
    found = list(Saturation(plain, by_size=True, any_target=True).run())
    stairways = (each for count in range(5) for each in product(range(1, plain.k), repeat=count))
    trees = {family: tree for each in stairways if (tree := full_tree(family := Family.parse(name, each)))}
    assert trees
    for family, tree in trees.items():
        assert tree.size == min(each.size for each in found if lacks_no_more(each.stairway, family.stairway))
        assert smallunsat.verify(build(tree), name, stairway=family.stairway).holds


def test_a_found_axiom_gives_235(tmp_path, capsys):
    (axiom,) = smallunsat.solve("4,5", m=7, stairway="3,1,1,1").witnesses
    (tmp_path / "axiom.cnf").write_text(format_dimacs(axiom))
    assert main(["construct", "4,5", "--axiom", str(tmp_path / "axiom.cnf")]) == 0
    output = capsys.readouterr().out
    assert len(parse_dimacs(output)) == 235 and "= axiom: stairway (3,1,1,1), 7 clauses" in output
    assert len(smallunsat.construct("4,5", stairway="3,2", axioms=[axiom])) == 8


def test_merging_saves_variables_and_keeps_the_formula_valid():
    merged = smallunsat.construct("4,5", merge=True)
    assert len(merged) == 257 and len(variables(merged)) <= 234 and smallunsat.verify(merged, "4,5").holds


def test_a_redundant_axiom_is_trimmed():
    assert len(smallunsat.construct("4,5", axioms=[[*FORMULAS["F6_prime"], (7, 8, 9, 10)]])) == 235


@pytest.mark.parametrize("axiom", [FORMULAS["E_3_4"], FORMULAS["M_3_2_3"]], ids=["satisfiable", "crowded"])
def test_a_false_axiom_is_refused(axiom):
    with pytest.raises(smallunsat.InputError, match="not an axiom"):
        smallunsat.construct("3,4", axioms=[axiom])


@pytest.mark.parametrize(
    ("arguments", "code"),
    [(["3,2,2"], 1), (["6,12", "--decide"], 0), (["6,11", "--decide"], 1), (["30,4"], 2)],
)
def test_exit_codes(arguments, code):
    assert main(["construct", *arguments]) == code


def test_a_limit_on_work_stops_the_saturation_at_the_same_place_each_time():
    reached = []
    for work in (1, 3e7, 3e7):
        saturation = Saturation(Family.parse("7,18"), by_size=True)
        with pytest.raises(TooLarge):
            list(saturation.run(watch=Watch(most_work=work)))
        reached.append(len(saturation.found))
    assert reached[0] < reached[1] == reached[2]


def test_a_saturation_that_is_given_up_keeps_its_finds_and_refutes_nothing():
    assert smallest_derivation(Family.parse("7,18", "5,5,5,5")).size == 4
    assert least_mu1_size(Family.parse("7,18", "1")) < math.inf


def test_clauses_wider_than_a_machine_word_of_counts():
    assert not has_derivation(Family(10, (4,)))
    assert smallest_derivation(Family.parse("9,4", "7,7,7,7"), watch=Watch()).size == 4


@pytest.mark.parametrize("arguments", [["7,18"], ["7,18", "--stairway", "2"], ["9,50", "--decide"]])
def test_a_timeout_gives_no_verdict(arguments, capsys):
    assert main(["construct", *arguments, "--timeout", "0.1s"]) == 1
    output = capsys.readouterr()
    assert not output.out and "takes too long" in output.err


def test_merging_that_ends_early_gives_a_valid_formula_and_says_so(caplog):
    formula, family, watch = smallunsat.construct("4,5"), Family.parse("4,5"), Watch(most_work=8e6)
    merged = merge_variables(formula, family, watch)
    assert len(variables(merge_variables(formula, family))) < len(variables(merged)) < 256
    assert smallunsat.verify(merged, "4,5").holds and "ended early" in caplog.text
    assert "of 256 variables left" in watch.text


def test_a_timeout_ends_the_check_of_a_hard_axiom(tmp_path, capsys):
    pigeons = [tuple(range(14 * pigeon + 1, 14 * pigeon + 15)) for pigeon in range(15)]
    pairs = [(-a, -b) for hole in zip(*pigeons, strict=True) for a, b in combinations(hole, 2)]
    (tmp_path / "hard.cnf").write_text(format_dimacs((*pigeons, *pairs)))
    assert main(["construct", "9,99", "--axiom", str(tmp_path / "hard.cnf"), "--timeout", "0.2s"]) == 1
    assert "hard.cnf: verifying this axiom takes too long" in capsys.readouterr().err


@pytest.mark.parametrize("arguments", [["7,18", "--timeout", "1h"], ["4,7", "--search", "1h"]])
def test_a_long_construction_shows_progress_and_obeys_ctrl_c(arguments, tmp_path):
    folder = Folder.create(tmp_path)
    program = (
        "import sys; from smallunsat import cli; from smallunsat.support import meter; "
        "meter.FIRST_LOG_SECONDS = 0.1; sys.exit(cli.main())"
    )
    try:
        process = folder.start("python", "-c", program, "construct", *arguments)
        wait_for(lambda: "clauses" in process.output.read_text())
        process.send_signal(signal.SIGINT)
        assert folder.finish(process, 130).startswith("Constructing")
    finally:
        folder.stop_all()
