"""Does lift lose a formula at sizes that no other method can list? And does it stop when told to?"""

import hashlib
import math
import os
import random
import re
from functools import cache
from itertools import pairwise

import pytest
from helpers import ROOT, case_of
from planted import planted

from smallunsat.constructions.explorer import Explorer
from smallunsat.constructions.library import Library
from smallunsat.engines import _core, _lift
from smallunsat.engines.lift import compiled
from smallunsat.engines.lift.compiled import Limits, build
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.lift.prices import nearby, starts, tree_name
from smallunsat.formula.cnf import variables
from smallunsat.formula.family import Family
from smallunsat.formula.masks import to_masks
from smallunsat.formula.verifier import witness_problems
from smallunsat.orchestrator.worker.host import this_host
from smallunsat.search.cubes import WHOLE
from smallunsat.search.engine import Listener, Options
from smallunsat.store.records import normalised
from smallunsat.theory.derivation import build as built

# Each family, with the most clauses and the number of formulas to plant.
PLANTED = {
    "2,4": (12, 30), "3,3": (12, 30), "3,4": (22, 200), "3,2,2": (22, 200), "3,1,3": (18, 150),
    "3,1,5": (18, 100), "3,5": (18, 200), "3,2,3": (16, 100), "3,7": (14, 100), "4,5": (16, 150),
    "4,1,5": (14, 80), "4,3,3": (16, 80), "4,8": (16, 60), "4,12": (16, 30), "5,7": (12, 40), "6,9": (10, 20),
    "3,inf monotone": (16, 60), "3,5 monotone": (18, 60), "3,1,4 monotone": (18, 60),
    "3,inf linear": (16, 60), "3,2,2 linear": (18, 60), "2,inf linear": (12, 40), "4,6 linear": (14, 30),
    "3,2,3 monotone": (18, 60), "3,2,3 monotone linear": (16, 40),
}  # fmt: skip
# Low limits take small cases the ways that only huge ones go otherwise.
LIMITS = {
    "usual": Limits(),
    "few models": Limits(models=3),
    "few options": Limits(options=4),
    "no region": Limits(region_work=0),
    "one option": Limits(options=1),
}
# Seconds on any machine: a walk waits a tenth between reports, and looks at the clock only now and then.
MEANT_SILENCE = 0.2


def some_prices(family, number):
    """The starts, equal prices that make many ties, and others ever further from the default."""
    known, chance = [*starts(family), (1,) * (2 * family.k - 2)], random.Random(number)
    prices = known[number % 12] if number % 12 < len(known) else known[0]
    for _ in range(number % 12 - len(known) + 1):
        prices = nearby(prices, chance)
    return prices


def engine_with(case, limits="usual", pricing=0, looks_ahead=False):
    tree = tree_name(some_prices(case.family, pricing), case.family, looks_ahead)
    engine = LiftEngine(case, Options(find_all=True, tree=tree))
    engine.limits = LIMITS[limits]
    return engine


def listed(case, limits="usual", pricing=0, looks_ahead=False):
    found = []
    assert not engine_with(case, limits, pricing, looks_ahead).search(
        WHOLE, Listener(lambda _: True, lambda f: found.append(f) or True)
    )
    return found


def lost(formulas, limits="usual"):
    """The formulas take the pricings in turn."""
    return [
        f for pricing, (f, case) in enumerate(formulas) if not engine_with(case, limits, pricing).reaches(f)
    ]


@cache
def formulas_of(family):
    return list(planted(family, *PLANTED[family]))


@pytest.mark.parametrize("family", PLANTED)
def test_planted_formulas_are_reached(family):
    assert lost(formulas_of(family)) == []


def verdicts_ahead(formulas, most_steps):
    """Whether each is reached when looking ahead. Those for which that takes too long are left out."""
    verdicts = []
    for pricing, (formula, case) in enumerate(formulas):
        engine = engine_with(case, pricing=pricing, looks_ahead=True)
        engine.limits = Limits(region_work=most_steps)
        if engine.compiled.region(lambda _: True):
            verdicts.append(engine.compiled.reaches(to_masks(formula), most_steps))
    return [verdict for verdict in verdicts if verdict is not None]


@pytest.mark.parametrize("family", [name for name in PLANTED if name[0] in "234" and name != "4,12"])
def test_planted_formulas_are_reached_when_looking_ahead(family):
    verdicts = verdicts_ahead(formulas_of(family)[:40], 1_000_000)
    assert verdicts and all(verdicts)


@pytest.mark.parametrize("name", ["3,2,2", "3,1,3", "4,5", "4,3,3", "4,7", "4,8", "4,9"])
def test_the_best_known_blocks_are_reached_when_looking_ahead(name):
    """They have few holes and little to spare, as the targets of long searches do."""
    explorer = Explorer(Library(Family.parse(name), []), lambda: True)
    for number in range(100):
        explorer.run_round(str(number))
    blocks = [(built(block), block.stairway) for block in explorer.library.blocks if 5 < block.size <= 22]
    formulas = [(f, case_of(name, len(f), len(variables(f)), stairway or None)) for f, stairway in blocks]
    verdicts = verdicts_ahead(formulas[:: -1 - len(formulas) // 8], 20_000_000)
    assert len(verdicts) > 2 and all(verdicts)


def test_monotone_formulas_are_reached_through_separate_parts():
    """Each part of a partial formula can be flipped by itself, so no pair across two parts may be banned.

    Few walks meet such a pair, so it takes many formulas.
    """
    assert lost(list(planted("3,2,3 monotone", 18, 200, seed=1))) == []


@pytest.mark.parametrize("limits", ["few models", "few options", "no region"])
@pytest.mark.parametrize("family", ["3,2,2", "3,1,3", "3,5", "4,5", "3,2,3 monotone linear"])
def test_planted_formulas_are_reached_beyond_the_limits(family, limits):
    assert lost(formulas_of(family)[::5], limits) == []


@pytest.mark.parametrize("family", ["3,2,2", "3,1,3", "3,5", "4,5", "4,8", "3,1,4 monotone", "3,inf linear"])
def test_planted_formulas_are_what_they_claim_and_of_real_sizes(family):
    formulas = formulas_of(family)
    assert not any(witness_problems(case.family.arranged(formula), case) for formula, case in formulas[::10])
    assert sum(case.m >= 12 for _, case in formulas) >= len(formulas) / 5


def test_a_formula_is_reached_only_in_its_own_case():
    formula = tuple(
        tuple(map(int, line.split()[:-1]))
        for line in (ROOT / "tests/data/planted-3-2-2.cnf").read_text().splitlines()[2:]
    )
    assert engine_with(case_of("3,2,2", 23, 18, "1")).reaches(formula)
    assert engine_with(case_of("3,4", 23, None, "1")).reaches(formula)
    for other in [
        ("3,1,3", 23, 18, "1"),
        ("3,2,2", 23, 19, "1"),
        ("3,2,2", 23, 18, "1,1"),
        ("3,2,2", 24, 18, "1"),
    ]:
        assert not engine_with(case_of(*other)).reaches(formula)


@pytest.mark.parametrize("pricing", range(3))
def test_the_worked_example_is_what_the_engine_does(pricing):
    def parsed(clauses):
        return tuple(tuple(map(number, clause.split())) for clause in re.findall(r"\((.*?)\)", clauses))

    def number(literal):
        return ("aybx".index(literal[-1]) + 1) * (-1 if "¬" in literal else 1)

    def named(formula):
        return build.canonical(to_masks(formula))

    rows = re.findall(r"^\| \w+ \| `(\(.*)` \| `?(.*?)`? ?\|$", (ROOT / "docs/lift.md").read_text(), re.M)
    chain, case = [parsed(clauses) for clauses, _ in rows], case_of("2,3", 5, None)
    assert [len(formula) for formula in chain] == [2, 3, 5]
    for (parent, child), (_, pivot) in zip(pairwise(chain), rows[1:], strict=True):
        true = number(pivot)
        assert parent == tuple(tuple(x for x in each if x != -true) for each in child if true not in each)
        assert build.parent(2, starts(case.family)[pricing], named(child)) == named(parent)
    assert list(map(named, listed(case))) == [named(chain[-1])]
    assert engine_with(case).reaches(chain[-1], pricing)


# Counted by the engine of release 1.0.0, whose tree and rules differ. A given n tightens the region.
@pytest.mark.parametrize(
    ("family", "stairway", "m", "n", "classes"),
    [("3,1,4", "1", 13, 12, 1), ("3,5", "1", 9, 6, 55), ("3,1,6", "1,1,1,1", 10, 7, 28),
     ("3,2,3", "1,1,1,1", 8, None, 10881), ("3,5", None, 12, None, 1513), ("3,2,2", "1", 15, None, 70),
     ("3,4", "1,1", 11, None, 1467), ("3,1,4", "1,1", 12, None, 134), ("3,1,4", None, 19, None, 1)],
)  # fmt: skip
def test_each_class_is_listed_once(family, stairway, m, n, classes):
    assert len(listed(case_of(family, m, n, stairway))) == classes
    assert len(listed(case_of(family, m, n, stairway), looks_ahead=True)) == classes


def test_looking_ahead_takes_most_steps_away_where_formulas_lead_nowhere():
    case = case_of("4,5", 14, None, "2,2,1")
    engines = [engine_with(case, looks_ahead=each) for each in (False, True)]
    plain, farsighted = (engine.estimate([WHOLE], math.inf, 0, lambda: True)[1] for engine in engines)
    assert farsighted < plain / 2


@pytest.mark.parametrize(
    "case",
    [case_of("3,1,4", 13, 12, "1"), case_of("3,4", 10, None, "1,1"), case_of("4,6", 7, None, "3,2,1")],
    ids=str,
)
def test_neither_prices_nor_looking_ahead_change_a_list(case):
    first, *others = (sorted(listed(case, pricing=each // 2, looks_ahead=each % 2)) for each in range(24))
    assert first and all(other == first for other in others)


@pytest.mark.parametrize("limits", ["few models", "one option", "no region"])
@pytest.mark.parametrize(
    "case",
    [case_of("3,5", 8, None, "1,1"), case_of("3,1,6", 9, 8, "1,1,1,1"), case_of("4,6", 7, None, "3,2,1")],
    ids=str,
)
def test_limits_on_memory_change_no_list(case, limits):
    assert sorted(set(listed(case, limits))) == sorted(listed(case)) != []


@pytest.mark.parametrize(
    ("family", "stairway", "m", "n"),
    [
        ("3,7", None, 64, 32),
        ("8,40", "7,6,6,5,4", 64, 32),
        ("8,64", "5,5,5,5,5,5,5,5", 40, 32),
        ("5,12", None, 64, 32),
    ],
)
@pytest.mark.parametrize("looks_ahead", [False, True])
def test_the_largest_cases_report_every_second(family, stairway, m, n, looks_ahead):
    """Time is counted in the host's calibration loops, so neither its speed nor its load matters.

    The kernel's time is left out: one step takes up to 200 MB, and what a page costs depends on the host.
    """
    host, heard = this_host(), [os.times().user]

    def progress(_):
        heard.append(os.times().user)
        return normalised(heard[-1] - heard[0], host) < 1

    engine = engine_with(case_of(family, m, n, stairway), looks_ahead=looks_ahead)
    assert engine.search(WHOLE, Listener(progress, progress))
    longest = max(later - earlier for earlier, later in pairwise([*heard, os.times().user]))
    assert normalised(longest - MEANT_SILENCE, host) < 0.3


def test_ctrl_c_passes_through():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        engine_with(case_of("3,2,2", 20, None)).search(WHOLE, Listener(interrupt, interrupt))


@pytest.mark.skipif(not _core.has_avx2(), reason="only one build runs on this CPU")
@pytest.mark.parametrize("case", [case_of("3,2,2", 13, None, "1"), case_of("4,7", 18, None)], ids=str)
@pytest.mark.parametrize("looks_ahead", [False, True])
def test_both_builds_walk_the_same_tree(case, looks_ahead, monkeypatch):
    def walked():
        engine, heard = engine_with(case, looks_ahead=looks_ahead), []
        engine.report_seconds = 0
        engine.search(WHOLE, Listener(lambda at: not heard.append(at), lambda _: True))
        return [at for at in heard if at.key], engine.estimate([WHOLE], 8, 1, lambda: True)[1:]

    usual = walked()
    monkeypatch.setattr(compiled, "build", _lift)
    assert build is not _lift and len(usual[0]) > 100 and walked() == usual


@pytest.mark.parametrize("looks_ahead", [False, True])
def test_cubes_lose_no_class(looks_ahead):
    """Each cube gets an engine of its own, which works out what lies ahead in another order."""
    case, found, cubes = case_of("3,2,2", 15, None, "1"), set(), [WHOLE]
    stopping = Listener(lambda position: not position.key, lambda f: found.add(f) or True)
    for _ in range(3):
        cubes = [
            piece
            for cube in cubes
            for left in engine_with(case, looks_ahead=looks_ahead).search(cube, stopping)
            for piece in left.cut(5)
        ]
    assert len(cubes) > 20
    for cube in cubes:
        engine_with(case, looks_ahead=looks_ahead).search(cube, Listener(lambda _: True, stopping.found))
    assert len(found) == 70


def test_stored_positions_keep_their_meaning_when_looking_ahead():
    """If this fails the tree has changed: give it a new name."""
    heard = []
    for case in (case_of("3,5", 11, 7), case_of("4,7", 17, None), case_of("4,5", 13, None, "2,2,1")):
        engine = engine_with(case, looks_ahead=True)
        engine.report_seconds = 0
        engine.search(WHOLE, Listener(lambda at: not heard.append(at.text), lambda _: True))
    digest = hashlib.sha256(repr([*filter(None, dict.fromkeys(heard))]).encode()).hexdigest()[:12]
    assert (engine.own_tree, digest) == ("lift-4", "1fd376be2fcf")
