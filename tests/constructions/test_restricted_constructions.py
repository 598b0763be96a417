"""Constructions for monotone and linear families. Searches count rounds and not seconds."""

from itertools import combinations, product

import pytest
from helpers import Folder, run_here

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.reasons import Reason
from smallunsat.campaign.ledger.upper_bounds import UpperBounds
from smallunsat.cli import main
from smallunsat.constructions import construct
from smallunsat.constructions.explorer import Explorer
from smallunsat.constructions.library import Library
from smallunsat.formula.cnf import as_formula, degrees, renamed, variables
from smallunsat.formula.dimacs import format_dimacs, parse_dimacs
from smallunsat.formula.family import Family
from smallunsat.formula.restrictions.base import RESTRICTIONS, Restriction
from smallunsat.formula.verifier import verify
from smallunsat.store.store import Store
from smallunsat.support.errors import InputError
from smallunsat.support.watch import TooLarge, Watch
from smallunsat.theory.construct import checked_axiom, construct_formula
from smallunsat.theory.derivation import build, flipped
from smallunsat.theory.restricted_saturation import RestrictedSaturation
from smallunsat.theory.splitting import construction, has_derivation, smallest_derivation

FANO = [(1, 2, 3), (1, 4, 5), (1, 6, 7), (2, 4, 6), (2, 5, 7), (3, 4, 7), (3, 5, 6)]
BOTH_FANOS = as_formula([sign * x for x in line] for sign in (1, -1) for line in FANO)


def family_of(text, stairway=None):
    *restrict, name = text.split()
    return Family.parse(name, stairway, restrict)


def explored(family, rounds, size=0, seed=0):
    explorer = Explorer(Library(family, []), lambda: True)
    for number in range(rounds):
        if explorer.library.size_to_beat > size:
            explorer.run_round(f"{seed} {number}")
    explorer.flush()
    return explorer.library


def check(formula, family):
    """The verifier, and the definitions once more."""
    assert verify(formula, family).holds
    if "monotone" in family.restrict:
        assert all(len({x > 0 for x in clause}) == 1 for clause in formula)
        assert len(family.bounds) == 1 or all(degrees(formula)[-x] <= family.rare for x in variables(formula))
    if "linear" in family.restrict:
        assert all(len({*map(abs, a)} & {*map(abs, b)}) < 2 for a, b in combinations(formula, 2))


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(construct, "DEFAULT_WORK", 50_000_000)


@pytest.mark.parametrize(
    ("text", "size"),
    {"monotone 3,1,5": 94, "monotone 3,4": 64, "monotone 3,2,3": 45, "monotone 3,1,inf": 40,
     "monotone 2,3": 7, "linear 2,inf": 6, "linear 3,inf": 40, "linear monotone 3,inf": 42}.items(),
)  # fmt: skip
def test_splitting_keeps_the_restrictions(text, size):
    formula, _ = construct_formula(family_of(text), [])
    check(formula, family_of(text))
    assert len(formula) <= size


@pytest.mark.parametrize(
    ("text", "size"), {"monotone 3,inf": 14, "linear 3,inf": 30, "monotone 3,2,2": 263}.items()
)
def test_the_search_beats_splitting(text, size):
    formula = build(explored(family_of(text), 3000, size).goal)
    check(formula, family_of(text))
    assert len(formula) <= size


@pytest.mark.parametrize("text", ["monotone 3,1,4", "monotone 3,5", "linear 3,4", "linear monotone 2,1,3"])
def test_every_block_is_minimal_and_keeps_the_restrictions(text):
    family = family_of(text)
    blocks = explored(family, rounds=2).blocks[1:]
    for block in blocks[:: 1 + len(blocks) // 30]:
        formula = build(block)
        check(formula, family.with_stairway(block.stairway))
        short = [clause for clause in formula if len(clause) < family.k]
        assert len(formula) == block.size
        assert [sum(x > 0 for x in c) for c in short] == [
            sum(x > 0 for x in c) for c, _ in block.short_clauses
        ]
        assert sorted(degrees(build(flipped(block))).values()) == sorted(degrees(formula).values())


def test_haste_reaches_a_formula_that_the_order_by_size_does_not():
    family, watch = family_of("monotone 4,inf"), Watch(most_work=50_000_000)
    with pytest.raises(TooLarge):
        list(RestrictedSaturation(family).run(watch=watch))
    check(build(list(RestrictedSaturation(family, haste=2).run(watch=watch))[-1]), family)


def test_a_seed_gives_the_same_formula():
    one, other = (explored(family_of("monotone 3,5"), rounds=4, seed=3).goal for _ in range(2))
    assert build(one) == build(other)


@pytest.mark.parametrize(
    ("text", "stairway"), list(product(["monotone 3,5", "linear 3,inf"], ["2", "1,1,1", "2,2,1", "1,1,1,1"]))
)
def test_a_stairway_is_met_exactly(text, stairway, brief):
    family = family_of(text, stairway)
    check(construct.construct_best(family, [])[0], family)


@pytest.mark.parametrize("text", ["monotone 3,6", "linear 3,inf", "monotone 3,2,4"])
def test_merging_keeps_the_restrictions(text):
    apart, merged = (construct_formula(family_of(text), [], merge)[0] for merge in (False, True))
    check(merged, family_of(text))
    assert len(variables(merged)) < len(variables(apart))


def test_only_what_was_shown_is_decided():
    assert has_derivation(family_of("monotone 3,1,5")) and not has_derivation(family_of("monotone 3,1,4"))
    assert not has_derivation(family_of("linear 3,2,2"))
    with pytest.raises(TooLarge, match="does not show"):
        has_derivation(family_of("linear 3,4"))


def test_an_axiom_has_to_meet_the_restriction_up_to_flips():
    family = family_of("monotone 3,3,3")
    check(axiom := checked_axiom(renamed(BOTH_FANOS, {2: -2, 5: -5}), family, "axiom"), family)
    assert len(construction(family, [axiom])[0]) == 14
    with pytest.raises(InputError, match="not linear"):
        checked_axiom(BOTH_FANOS, family_of("linear 3,inf"), "axiom")


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5])
def test_the_monotone_example_is_minimally_unsatisfiable(k):
    family = family_of(f"monotone {k},inf")
    (formula,) = RESTRICTIONS["monotone"].examples(family, 300)
    check(formula, family)


def test_a_restriction_without_literal_rules_is_checked(monkeypatch, brief):
    class Sparse(Restriction):
        def problems(self, formula, family):
            if any(len({*map(abs, a)} & {*map(abs, b)}) > 2 for a, b in combinations(formula, 2)):
                yield "two clauses share three variables"

    monkeypatch.setitem(RESTRICTIONS, "sparse", Sparse())
    family = family_of("sparse 3,inf")
    assert all(family.admits(build(block)) for block in explored(family, rounds=4).blocks)
    built = construct.construct_best(family, [], merge=True)
    assert built is None or verify(built[0], family).holds


@pytest.mark.parametrize(("name", "size"), {"3,inf": 8, "9,inf": 512, "3,1,inf": 16, "4,2,inf": 32}.items())
def test_a_bound_may_be_infinite(name, size):
    assert smallest_derivation(Family.parse(name)).size == size
    assert has_derivation(Family.parse("9,1,inf")) and explored(Family.parse("3,1,inf"), 5).goal.size <= 16


def test_the_ledger_counts_a_formula_for_the_families_that_it_fits(tmp_path):
    bounds = UpperBounds(Store(tmp_path, CLIENT))
    bounds.known[3, renamed(BOTH_FANOS, {1: -1})] = Reason("computed", "found")
    for text in ("monotone 3,3,3", "monotone 3,6", "monotone 3,inf"):
        assert bounds[family_of(text)].value == 14
        check(bounds[family_of(text)].witness, family_of(text))
    for text in ("monotone 3,2,4", "linear 3,inf", "monotone 3,5"):
        assert bounds[family_of(text)].value > 14
        check(bounds[family_of(text)].witness, family_of(text))


def test_the_command_prints_a_restricted_formula(tmp_path, capsys, brief):
    (tmp_path / "fano.cnf").write_text(format_dimacs(BOTH_FANOS))
    for options in ([], ["--seed", "2"], ["--search", "0.1s", "--axiom", str(tmp_path / "fano.cnf")]):
        assert main(["construct", "3,6", "--restrict", "monotone", *options]) == 0
        check(formula := parse_dimacs(capsys.readouterr().out), family_of("monotone 3,6"))
    assert len(formula) == 14


def test_a_campaign_keeps_its_restricted_formulas(tmp_path):
    search = {"family": "3,2,3", "restrict": "monotone", "construct": "1s", "max_clauses": 8}
    upper = run_here(Folder.create(tmp_path).configure(search)).ledger.upper(family_of("monotone 3,2,3"))
    check(upper.witness, family_of("monotone 3,2,3"))
    assert upper.reason.kind == "computed" or upper.reason.parts
