"""The bounds of docs/one-occurrence.md, and the steps of their proofs, against formulas that exist."""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import count, product

import pytest
from helpers import shipped
from planted import planted

import smallunsat
from smallunsat.campaign.ledger.items import least_mu1_size
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import degrees, stairway_of
from smallunsat.formula.family import Family
from smallunsat.theory.one_occurrence import (
    best_count,
    degree_count,
    monotone_count,
    stairway_count,
    tree_size,
)
from smallunsat.theory.splitting import construction, minimal_part


class Rules:
    """A formula read as rules. `cones` has the choice that each clause which can fire asks of each other."""

    def __init__(self, formula, rare_sign=1):
        degree = degrees(formula)
        rare = {min(x, -x, key=lambda literal: (degree[literal], -rare_sign * literal)) for x in list(degree)}
        assert all(degree[x] == 1 for x in rare)
        self.k = len(formula[0])
        self.q = max(degree.values())
        self.heads = [[x for x in clause if x in rare] for clause in formula]
        self.needs = [[-x for x in clause if x not in rare] for clause in formula]
        self.roots = {c for c, needs in enumerate(self.needs) if not needs}
        owner = {x: c for c, heads in enumerate(self.heads) for x in heads}
        self.cones = {}
        for _, (c, needs) in product(formula, enumerate(self.needs)):
            if c not in self.cones and all(owner[x] in self.cones for x in needs):
                asked = {pair for x in needs for pair in ((owner[x], x), *self.cones[owner[x]].items())}
                if len(dict(asked)) == len(asked):
                    self.cones[c] = dict(asked)
        self.finals = [c for c in self.cones if not self.heads[c]]

    def weight(self, c):
        return math.prod(len(self.heads[d]) for d in self.cones[c])

    def won(self, final, marked=None):
        doubled = set() if marked is None else set(self.heads[marked])
        members = (final, *self.cones[final])
        return sum(self.weight(c) * (1 if doubled.isdisjoint(self.needs[c]) else 2) for c in members)

    def chance(self, cones):
        """The probability that the choices meet one of these cones."""
        if not cones or {} in cones:
            return Fraction(bool(cones))
        ((c, _),) = Counter(d for cone in cones for d in cone).most_common(1)
        total = 0
        for x in self.heads[c]:
            left = (cone for cone in cones if cone.get(c, x) == x)
            total += self.chance([{d: y for d, y in cone.items() if d != c} for cone in left])
        return total / len(self.heads[c])


def grown(k, chance):
    """A random (k,1,inf)-formula that is seldom a tree: a clause may serve several branches."""
    fresh = count(1)
    formula = []

    def refute(chosen, done):
        ready = [
            clause for clause in formula if clause not in done and all(-x in chosen for x in clause if x < 0)
        ]
        if ready:
            clause = min(ready, key=lambda each: sum(x > 0 for x in each))
        else:
            most = min(k, len(chosen))
            size = most if len(formula) > 40 or chance.random() < 0.8 else chance.randint(0, most)
            clause = (*(-x for x in chance.sample(chosen, size)), *(next(fresh) for _ in range(k - size)))
            formula.append(clause)
        for x in clause:
            if x > 0:
                refute([*chosen, x], {*done, clause})

    refute([], set())
    return minimal_part(tuple(formula))


@cache
def full_formulas():
    store = shipped("frontier.yaml", "frontier-store").store
    cases = (FormulaCase(Family.parse(name), m, None, kind="catalogue") for name, m in SHIPPED)
    formulas = [formula for case in cases for formula in store[case].finds]
    assert len(formulas) == len(SHIPPED)
    for family, m in (("2,1,inf", 5), ("2,1,inf", 6), ("2,1,inf", 7), ("2,1,inf", 8), ("3,1,5", 16)):
        formulas += smallunsat.solve(family, m=m, find_all=True, engine="lift").witnesses
    formulas += [construction(Family.parse((4, 1, q)))[0] for q in (8, 10, 13, 14, 15, 16)]
    chance = random.Random(1)
    return formulas + [grown(k, chance) for k in (2, 3, 3, 3) * 12 + (4, 4)]


SHIPPED = [("3,1,3", 22), ("3,1,4", 19)]


def test_each_step_holds_for_formulas_that_exist():
    seen = Counter()
    for formula in full_formulas():
        rules = Rules(formula)
        k = rules.k
        least = tree_size(k)
        with_two = 2 + k * k * tree_size(k - 2)
        assert len(rules.cones) == len(formula)
        assert rules.chance([rules.cones[c] for c in rules.finals]) == 1
        alone = {root: [] for root in rules.roots}
        for final in rules.finals:
            cone = rules.cones[final]
            roots = rules.roots & cone.keys()
            assert rules.chance([cone]) == Fraction(1, rules.weight(final))
            assert rules.won(final) >= (least if len(roots) == 1 else with_two)
            assert all(rules.won(final, root) >= 2 * least - 1 for root in roots)
            if len(roots) == 1:
                alone[min(roots)].append(cone)
        shares = [rules.chance(cones) for cones in alone.values()]
        none_enough = math.prod(1 - share for share in shares)
        assert 1 - rules.chance([cone for cones in alone.values() for cone in cones]) == none_enough
        assert len(formula) >= least * sum(shares) + with_two * none_enough
        has_main_root = 2 * max(shares) >= 1
        if has_main_root:
            assert len(formula) + k * rules.q >= 2 * least - 1
        assert len(formula) >= max(least, degree_count(k, rules.q))
        seen[has_main_root, len(shares) > 1] += 1
    assert set(seen) == {(True, False), (True, True), (False, True)}


@pytest.mark.parametrize("family", ["2,1,inf", "3,1,inf", "3,3", "4,1,inf", "5,1,inf", "3,1,inf monotone"])
def test_no_planted_formula_is_below_its_bound(family):
    for formula, case in planted(family, 16, 25):
        assert len(formula) >= stairway_count(case.family.k, case.family.stairway)


@pytest.mark.parametrize(
    ("family", "stairway", "restrict"),
    [
        *(("2,1,inf", steps, None) for steps in ("", "1", "1,1")),
        *(("3,1,6", steps, None) for steps in ("", "1", "2", "1,1", "2,1", "1,1,1", "1,1,1,1,1")),
        *((family, "", "monotone") for family in ("2,1,2", "2,1,3", "2,1,inf", "2,3")),
        ("2,3", "", None),
        ("4,1,6", "2,2,2,2,2", None),
    ],
)
def test_lift_finds_no_formula_below_the_bound(family, stairway, restrict):
    bound = best_count(Family.parse(family, stairway, restrict))
    for m in range(2, bound.clauses if bound else 2):
        assert not smallunsat.solve(family, m=m, stairway=stairway, restrict=restrict, engine="lift")


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5])
def test_splitting_never_beats_a_bound_and_attains_it_for_large_q(k):
    branch = tree_size(k - 1)
    first_exact = {1: 1, 2: 2, 3: 5, 4: 14, 5: 58}[k]
    for q in range(max(1, branch - 12), branch + 2):
        bound = max(tree_size(k), degree_count(k, q) if k > 1 else 0)
        size = least_mu1_size(Family.parse((k, 1, q)))
        assert size == bound if q >= first_exact else size > bound
    for lacking in range(1, k):
        assert least_mu1_size(Family.parse((k, 1, branch), [lacking])) == stairway_count(k, (lacking,))


def test_two_short_clauses_can_beat_mu1():
    fresh = count(5)
    formula = [(1, 2), (3, 4)]
    for x, y in product((1, 2), (3, 4)):
        heads = next(fresh), next(fresh)
        formula.append((-x, -y, *heads))
        for head in heads:
            last = next(fresh)
            formula += [(-x, -y, -head, last), (-x, -y, -head, -last)]
    assert stairway_of(formula, 4) == (2, 2) and smallunsat.verify(formula, "4,1,10", stairway="2,2")
    assert (len(formula), least_mu1_size(Family.parse("4,1,inf", "2,2"))) == (22, 23)


def test_shipped_monotone_formulas_have_the_counted_clauses_of_each_sign():
    ledger = shipped("restricted.yaml", "restricted-store").ledger
    for q in (5, 9):
        rules = Rules(ledger.upper(Family.parse((3, 1, q), restrict="monotone")).witness, -1)
        assert {rules.weight(c) for c in rules.finals} == {27}
        assert len(rules.finals) >= 27 and 27 + len(rules.roots) >= monotone_count(3, q)
    lowers = [ledger.lower(Family.parse((3, 1, q), restrict="monotone")).value for q in (4, 5, 9, 99)]
    assert lowers == [34, 33, 30, 30]


@pytest.mark.parametrize(
    ("family", "more", "size"),
    [
        ("1,1,1", {}, 2),
        ("2,3", {}, 5),
        ("4,1,inf", {}, 65),
        ("4,1,16", {}, 65),
        ("4,1,14", {}, 73),
        ("5,1,65", {}, 326),
        ("4,1,inf", {"stairway": "1"}, 49),
        ("2,1,2", {"restrict": "monotone"}, 6),
        ("3,1,9", {"restrict": "monotone"}, 30),
        ("3,1,inf", {"restrict": "monotone"}, 30),
    ],
)
def test_smallest_and_solve_agree_on_a_bound_that_is_attained(family, more, size):
    bounds = smallunsat.smallest(family, **more)
    assert (bounds.lower, bounds.upper) == (size, size)
    assert smallunsat.verify(bounds.witness, family, **more)
    if size > 2:
        assert not smallunsat.solve(family, m=size - 1, **more)
        (formula,) = smallunsat.solve(family, m=size, **more).witnesses
        assert len(formula) == size and smallunsat.verify(formula, family, **more)


def test_a_named_engine_searches_below_the_bound():
    assert smallunsat.solve("4,1,5", m=17).engine == "counting"
    assert smallunsat.solve("4,1,5", m=17, engine="lift").engine == "lift"


@pytest.mark.parametrize("family", ["2,4", "3,4", "4,2,2", "4,2,inf", "4,inf"])
def test_no_bound_is_given_where_both_literals_may_occur_twice(family):
    assert best_count(Family.parse(family)) is None
    assert best_count(Family.parse(family, restrict="monotone")) is None


def test_other_measures_start_at_the_bound():
    assert smallunsat.smallest("4,1,inf", enforcer=True).lower == 16
    assert smallunsat.smallest("5,1,inf", deficiency=2).lower == 326
    assert smallunsat.smallest("12,1,inf", minimize="variables").lower == 31
