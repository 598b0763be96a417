import math
import subprocess
import sys
from itertools import count, product
from random import Random

import pytest
from helpers import Folder, case_of, run_here
from paper_formulas import FORMULAS

import smallunsat
from smallunsat.campaign.kinds.registry import kind_of
from smallunsat.cli import main
from smallunsat.constructions.assembly import assembled_minimally, filled, unfolded
from smallunsat.constructions.engine import ROUNDS, SkeletonEngine
from smallunsat.constructions.explorer import Explorer
from smallunsat.constructions.library import Library
from smallunsat.formula.cnf import as_formula, stairway_of
from smallunsat.formula.dimacs import format_dimacs, parse_dimacs
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify
from smallunsat.search.cubes import END, WHOLE, Cube, Position
from smallunsat.search.engine import Listener, Options
from smallunsat.theory.derivation import Derivation, build
from smallunsat.theory.description import described
from smallunsat.theory.splitting import realised


def explored(family, size=0, rounds=3000, seed=0, axioms=()):
    """Counts rounds and not seconds, so a busy machine changes nothing."""
    explorer = Explorer(Library(family, axioms), lambda: True)
    for number in range(rounds):
        if explorer.library.size_to_beat <= size:
            break
        explorer.run_round(f"{seed} {number}")
    explorer.flush()
    return explorer.library


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("name", "size"),
    {"3,5": 11, "3,6": 8, "3,2,2": 20, "3,2,3": 11, "4,5": 235, "4,6": 63, "4,7": 40, "4,8": 28, "4,9": 24,
     "4,10": 18, "4,4,4": 31, "5,10": 225, "5,16": 63}.items(),
)  # fmt: skip
def test_the_search_beats_splitting(name, size, seed):
    family = Family.parse(name)
    formula = build(explored(family, size, seed=seed).goal)
    assert len(formula) <= size < len(smallunsat.construct(name) or range(10**6))
    assert verify(formula, family).holds


@pytest.mark.parametrize("name", ["2,3", "3,4", "3,1,3", "3,2,2", "4,5", "4,3,3", "4,2,7", "4,9", "5,12"])
def test_every_block_is_minimal_and_has_its_size_and_stairway(name):
    family = Family.parse(name)
    for block in explored(family, rounds=40).blocks[1:]:
        formula = build(block)
        assert len(formula) == block.size and verify(formula, family.with_stairway(block.stairway)).holds


@pytest.mark.parametrize(
    ("name", "stairway"),
    [("3,2,2", "1"), ("3,2,2", "1,1"), ("3,5", "1"), ("3,4", "2"), ("4,5", "3,2"), ("4,5", "3,1,1,1")],
)
def test_stairways_get_the_size_that_an_exhaustive_search_gives(name, stairway):
    family = Family.parse(name, stairway)
    least = next(m for m in count(2) if smallunsat.solve(name, m=m, stairway=stairway).witnesses)
    formula = realised(explored(family, least).goal, family)
    assert len(formula) == least and verify(formula, family).holds


def test_greedy_filling_succeeds_exactly_if_some_filling_does():
    random = Random(0)
    for _ in range(200):
        stairway = tuple(sorted((random.randint(1, 3) for _ in range(random.randint(1, 3))), reverse=True))
        weights = [random.randint(1, 3) for _ in range(3)]
        rows = ([row for row in product((0, 1), repeat=3) if sum(row) == lacks] for lacks in stairway)
        is_possible = any(
            all(
                sum(column) <= weight
                for column, weight in zip(zip(*matrix, strict=True), weights, strict=True)
            )
            for matrix in product(*rows)
        )
        assert is_possible == (not filled(Derivation(stairway, 3), enumerate(weights, 1)).stairway)


def test_a_clause_that_an_unused_literal_makes_needless_is_dropped():
    empty = Derivation.of_axiom(((),), k=1)
    clauses = [(1, 2), (1, -2), (-1,)]
    derivation = assembled_minimally(filled(empty, [(x, 1) for x in clause]) for clause in clauses)
    assert sorted(build(derivation)) == [(-1,), (1,)]
    assert described(derivation)[-1][0].endswith("stairway (), 2 clauses")


@pytest.mark.parametrize("variables", [1, 4, 12, 32])
def test_an_unfolded_derivation_is_a_minimal_skeleton_within_the_bounds(variables):
    family = Family.parse("4,5")
    skeleton, largest = unfolded(Library(family, [FORMULAS["F6_prime"]]).goal, variables, family.k)
    verdict = verify(as_formula((literal for literal, _ in clause) for clause in skeleton))
    assert verdict.holds and variables - 6 < verdict.variables <= variables and largest < 235
    for x in range(1, variables + 1):
        assert sum(weight for clause in skeleton for literal, weight in clause if abs(literal) == x) <= 5


def test_the_same_seed_gives_the_same_formula():
    first, again, other = (build(explored(Family.parse("4,8"), rounds=40, seed=s).goal) for s in (1, 1, 2))
    assert first == again != other


def test_the_command_ends_at_the_counting_bound_and_prints_the_skeleton(capsys):
    assert main(["construct", "3,6", "--search", "5m", "--seed", "3"]) == 0
    output = capsys.readouterr().out
    assert len(formula := parse_dimacs(output)) == 8 and smallunsat.verify(formula, "3,6").holds
    assert "by weighted skeletons" in output and "= skeleton F" in output


@pytest.mark.parametrize(
    ("name", "stairway"), [("4,5", ""), ("4,5", "3,2"), ("3,4", "1,1,1,1,1"), ("1,2", "")]
)
def test_the_shortest_search_does_no_worse_than_splitting(name, stairway, tmp_path, capsys):
    axioms = [FORMULAS["F6_prime"]] * (name == "4,5")
    arguments = ["construct", name, "--stairway", stairway, "--search", "0.001s"]
    for axiom in axioms:
        (tmp_path / "axiom.cnf").write_text(format_dimacs(axiom))
        arguments += ["--axiom", str(tmp_path / "axiom.cnf")]
    assert main(arguments) == 0
    formula = parse_dimacs(capsys.readouterr().out)
    assert len(formula) <= len(smallunsat.construct(name, stairway=stairway, axioms=axioms))
    assert smallunsat.verify(formula, name, stairway=stairway).holds


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["3,3", "--search", "0.1s"], 1, "does not show that none exists"),
        (["9,512", "--search", "1s"], 2, "limit of 8"),
        (["3,4", "--seed", "1"], 2, "--seed goes with --search"),
        (["3,4", "--decide", "--search", "1s"], 2, "--decide does not go with --search"),
    ],
)
def test_what_a_search_cannot_do_is_said(arguments, code, words, capsys):
    assert main(["construct", *arguments]) == code and words in capsys.readouterr().err


def searched(name, cube, axioms=(), looks=math.inf):
    case, positions, found = case_of(name, 0, None, kind="construction"), [], []
    listener = Listener(
        lambda at: positions.append(at) or len(positions) < looks, lambda f: not found.append(f)
    )
    left = SkeletonEngine(case, Options(axioms=tuple(axioms))).search(cube, listener)
    assert not any(kind_of(case).problems(formula, case) for formula in found)
    return left, positions, found


def test_the_engine_stops_when_told_and_goes_on_from_there():
    (rest,), positions, _ = searched("4,7", WHOLE, looks=500)
    assert len(positions) == 500 and rest == Cube(positions[-1], END) and rest.share < 1
    assert searched("4,7", rest, looks=1)[:2] == ([rest], [rest.start])


def test_the_engine_hands_in_only_what_is_new():
    cube = Cube(end=Position.of([(150, ROUNDS)]))
    left, _, found = searched("3,2,2", cube)
    assert not left and len(found) < 20 and [len(f) for f in found if not stairway_of(f, 3)] == [20]
    assert searched("3,2,2", cube, found)[2] == []


def test_a_campaign_feeds_its_constructions_to_the_ledger(tmp_path):
    plan = run_here(Folder.create(tmp_path).configure({"family": "4,10", "construct": "2s"}))
    upper = plan.ledger.upper(Family.parse("4,10"))
    assert upper.value == len(upper.witness) < 24


def test_the_engine_loads_without_numpy():
    program = "import sys, smallunsat.constructions.engine; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
