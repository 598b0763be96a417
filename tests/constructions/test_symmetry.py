"""The search with a prescribed symmetry. Searches count rounds and not seconds."""

import re
from dataclasses import replace
from itertools import combinations, islice
from random import Random

import pytest

from smallunsat.constructions import _search, symmetric_rounds, symmetric_search
from smallunsat.constructions.assembly import filled
from smallunsat.constructions.compiled import core, limits_of
from smallunsat.constructions.explorer import Explorer
from smallunsat.constructions.library import Library
from smallunsat.constructions.schedule import Schedule
from smallunsat.constructions.symmetric_rounds import CoverRound
from smallunsat.constructions.symmetric_search import SymmetricSearch
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify
from smallunsat.theory.derivation import Derivation, assembled, build, flipped, skeleton_of
from smallunsat.theory.description import described
from smallunsat.theory.filler import Filler
from smallunsat.theory.permutations import elements
from smallunsat.theory.splitting import realised

ROTATION = (2, 3, 4, 5, 6, 7, 1)
FLIP = (-1, -2, -3, -4, -5, -6, -7)


def family_of(text, stairway=None):
    *restrict, name = text.split()
    return Family.parse(name, stairway, restrict)


def explored(family, size, seed=0, rounds=5000):
    """The library after symmetric rounds alone."""
    explorer = Explorer(Library(family, []), lambda: True)
    for number in range(rounds):
        if explorer.library.size_to_beat <= size:
            break
        explorer.keep(explorer.symmetric, explorer.symmetric.run_round(Random(f"{seed} {number}")))
    explorer.flush()
    return explorer.library


def finds_of(family, wanted, most_rounds=2000):
    """The first finds, also those that a library would drop as needless."""
    search = SymmetricSearch(Library(family, []), lambda: True)
    finds = (find for number in range(most_rounds) for find in search.run_round(Random(number)).finds)
    return list(islice(finds, wanted))


def plain_round(generators, variables, k, most_size, signs=(1,)):
    types = [(1, (sign,) * k, ()) for sign in signs]
    return CoverRound(generators, variables, types, [], most_size, (), 0.5, 0, 0.5, 0.2, 0.1, 10**6, 0)


@pytest.mark.parametrize(
    ("text", "size"),
    {"4,4,4": 22, "4,8": 22, "4,9": 20, "5,16": 44, "monotone 3,5": 23, "monotone 3,2,3": 23,
     "monotone 3,1,5": 82, "monotone 4,12": 48, "linear 3,inf": 21, "linear monotone 3,inf": 21}.items(),
)  # fmt: skip
def test_symmetric_rounds_reach_what_annealing_does_not(text, size):
    family = family_of(text)
    formula = family.arranged(build(explored(family, size).goal))
    assert len(formula) <= size and verify(formula, family).holds


@pytest.mark.parametrize(
    "text",
    ["3,2,2", "4,7", "4,3,5", "4,3,inf", "monotone 3,4", "monotone 3,1,6", "monotone 3,3,3", "linear 3,5",
     "linear monotone 3,7"],
)  # fmt: skip
def test_every_find_is_minimal_and_keeps_the_bounds_and_restrictions(text):
    family = family_of(text)
    finds = finds_of(family, 6)
    assert finds
    for find in finds:
        formula = build(find)
        assert len(formula) == find.size and verify(formula, family.with_stairway(find.stairway)).holds


@pytest.mark.parametrize(("text", "stairway"), [("4,8", "1"), ("4,4,4", "1,1"), ("monotone 3,5", "1")])
def test_symmetric_rounds_beat_splitting_for_a_stairway(text, stairway):
    family = family_of(text, stairway)
    by_splitting = Library(family, []).size_to_beat
    formula = realised(explored(family, by_splitting - 1).goal, family)
    assert len(formula) < by_splitting and verify(formula, family).holds


@pytest.mark.parametrize(("may_flip_all", "may_flip_any"), [(False, False), (True, False), (False, True)])
def test_a_drawn_group_permutes_the_variables_and_flips_only_as_allowed(may_flip_all, may_flip_any):
    orders = set()
    flips = set()
    for seed in range(200):
        generators, _ = core.draw_action(12, 2 + seed % 40, may_flip_all, may_flip_any, seed)
        assert all(sorted(map(abs, each)) == list(range(1, 13)) for each in generators)
        group = elements(list(map(tuple, generators)), 12)
        assert len(group) <= 1.5 * (2 + seed % 40)
        orders.add(len(group))
        flips |= {sum(x < 0 for x in each) for each in group}
    assert orders >= {2, 3, 4, 6, 8, 12, 16, 24}
    assert len(flips) > 5 if may_flip_any else flips == {0, 12 * may_flip_all}


def test_the_fano_plane_is_one_orbit_and_nothing_smaller_is_found():
    limits = limits_of(Filler(family_of("monotone 3,3,3")))
    settings = plain_round([ROTATION, FLIP], 7, 3, 14, signs=(1, -1))
    ((_, line),), order, _ = core.cover(limits, settings, lambda: True)
    assert order == 14
    differences = {(abs(x) - abs(y)) % 7 for pair in combinations(line, 2) for x, y in (pair, pair[::-1])}
    assert differences == {1, 2, 3, 4, 5, 6}
    assert core.cover(limits, replace(settings, most_size=13), lambda: True)[0] == []
    assert core.cover(limits._replace(rare=2), settings, lambda: True)[0] == []


def test_a_round_ends_when_it_is_told_to():
    limits = limits_of(Filler(family_of("4,7")))
    settings = replace(plain_round([], 14, 4, 24), patience=10**15)
    looks = []
    clauses, _, work = core.cover(limits, settings, lambda: looks.append(1) or len(looks) < 3)
    assert not clauses and len(looks) == 3 and work < 10**8


def test_both_builds_find_the_same(monkeypatch):
    def formulas():
        return [build(find) for find in finds_of(family_of("4,8"), 3)]

    loaded = formulas()
    monkeypatch.setattr(symmetric_rounds, "core", _search)
    monkeypatch.setattr(symmetric_search, "core", _search)
    assert loaded and formulas() == loaded


def skeleton_in(line):
    """The weighted clauses that a line describes, read as a person would."""

    def clauses(text):
        terms = (re.findall(r"(-?)x(\d+)(?:\*(\d+))?", each) for each in re.findall(r"\[(.*?)\]", text))
        return {frozenset((int(sign + x), int(weight or 1)) for sign, x, weight in each) for each in terms}

    line, _, missing = line.partition(", less ")
    firsts, _, group = line.partition(" generated by ")
    generators = []
    for text in group.partition(":")[0].split(", "):
        images = {}
        for cycle in re.findall(r"\((.*?)\)", text):
            literals = [int(each.replace("x", "")) for each in cycle.split()]
            for x, y in zip(literals, [*literals[1:], literals[0]], strict=True):
                images |= {x: y, -x: -y}
        generators.append(images)
    found = clauses(firsts)
    while new := {frozenset((g.get(x, x), w) for x, w in c) for c in found for g in generators} - found:
        found |= new
    assert clauses(missing) <= found
    return found - clauses(missing)


@pytest.mark.parametrize("text", ["4,8", "4,4,4", "monotone 3,5", "monotone 3,3,3"])
def test_a_derivation_gives_the_group_and_one_clause_of_each_orbit(text):
    shortened = 0
    for find in finds_of(family_of(text), 12):
        for each in (find, flipped(find)):
            line = described(each)[-1][0]
            skeleton = skeleton_in(line)
            weights = sorted(sorted(len(lacks) for _, lacks in part.fills) for part in each.skeleton)
            assert sorted(sorted(weight for _, weight in clause) for clause in skeleton) == weights
            verdict = verify([[x for x, _ in clause] for clause in skeleton])
            assert verdict.holds and verdict.variables == verify(skeleton_of(each.skeleton)).variables
            shortened += len(re.findall(r"F\d+\[", line)) < len(skeleton)
    assert shortened > 2


def test_the_line_names_the_clauses_that_an_orbit_lacks():
    empty = Derivation.of_axiom(((),), k=2)
    parts = [filled(empty, [(x, 1) for x in clause]) for clause in [(1,), (-1, 3), (-1, -3)]]
    line = described(replace(assembled(tuple(parts)), symmetry=((1, 2, 3), (-1, 2, -3))))[-1][0]
    assert line == (
        "F1 = skeleton F0[x1] F0[-x1 x2] F0[-x1 -x2] with their images under the group of order 2 "
        "generated by (x1 -x1)(x2 -x2), less [-x1] [x1 -x2] [x1 x2]: stairway (1), 3 clauses"
    )


def shares_after(rewards):
    """How much of 1,000 further rounds go to the first of two kinds, whose rounds are ten times as long."""
    long, short = object(), object()
    schedule = Schedule([long, short])
    work = {long: 0, short: 0}
    schedule.charge(long, 10**6)
    schedule.charge(short, 10**6)
    for kind, worth in zip((long, short), rewards, strict=True):
        schedule.reward(kind, worth)
    for _ in range(1000):
        kind = schedule.next_kind()
        work[kind] += 100 if kind is long else 10
        schedule.charge(kind, 100 if kind is long else 10)
    return work[long] / sum(work.values())


def test_work_goes_to_the_kind_that_finds_something_and_none_is_given_up():
    assert shares_after([0, 0]) == pytest.approx(0.5, abs=0.02)
    assert 0.75 < shares_after([1, 0]) < 0.9 and 0.1 < shares_after([0, 1]) < 0.25


def test_the_explorer_favours_the_kind_that_lowers_the_goal():
    explorer = Explorer(Library(family_of("4,8"), []), lambda: True)
    for number in range(2000):
        if explorer.library.size_to_beat > 22:
            explorer.run_round(f"0 {number}")
    assert explorer.library.goal.symmetry and explorer.schedule.share_of(explorer.symmetric) > 0.55
