"""The compiled ways to verify and to name a small formula agree with the SAT solver and with BLISS."""

import random
from itertools import combinations, product

import pytest
from planted import planted

from smallunsat.formula import _small
from smallunsat.formula.canonical import canonical_form
from smallunsat.formula.cnf import as_formula, renamed, stairway_of, variables
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify


def shuffled(formula, chance, names):
    images = [name * chance.choice([1, -1]) for name in chance.sample(names, len(variables(formula)))]
    return renamed(chance.sample(formula, len(formula)), dict(zip(variables(formula), images, strict=True)))


def spoilt(formula, chance):
    """With one small change, which may leave it minimally unsatisfiable."""
    clauses, index = [list(clause) for clause in formula], chance.randrange(len(formula))
    literal = chance.choice(variables(formula)) * chance.choice([1, -1])
    match chance.randrange(5):
        case 0:
            del clauses[index]
        case 1:
            clauses.append(chance.choice([clauses[index], [literal]]))
        case 2:
            clauses[index].pop()
        case 3:
            clauses[index].append(literal)
        case 4:
            clauses[index][0] = literal
    return as_formula(clauses)


@pytest.mark.parametrize("name", ["2,4", "3,4", "3,1,3", "3,2,3", "4,6"])
def test_the_quick_verifier_accepts_just_what_the_solver_does(name):
    chance, verdicts = random.Random(name), []
    for formula, case in planted(name, 14, 25):
        for each in (formula, *(spoilt(formula, chance) for _ in range(12))):
            own = chance.choice([stairway_of(each, case.family.k)] * 5 + [case.family.stairway])
            family = Family.parse(name).with_stairway(tuple(holes for holes in own if holes < case.family.k))
            n = _small.accept(each, (family.k, family.total, family.rare, family.frequent), family.stairway)
            assert n == len(variables(each)) * verify(each, family).holds, each
            verdicts.append(bool(n))
    assert 0.1 < sum(verdicts) / len(verdicts) < 0.6


def test_the_quick_verifier_takes_all_64_clauses():
    every = tuple(product(*((x, -x) for x in range(1, 7))))
    assert [_small.accept(each, (6, 64, 32, 32), ()) for each in (every, every[1:], every + every[:1])] == [
        6,
        0,
        0,
    ]


@pytest.mark.parametrize("name", ["2,4", "3,4", "3,7", "4,12"])
def test_copies_are_equal_exactly_for_isomorphic_formulas(name):
    chance = random.Random(name)
    formulas = [each for formula, _ in planted(name, 12, 30) for each in (formula, spoilt(formula, chance))]
    for formula in formulas:
        copies = [shuffled(formula, chance, range(1, most)) for most in (16, 33, 1000)]
        assert {canonical_form(copy) for copy in copies} == {canonical_form(formula)}
    # With a marked set, even an empty one, the form is BLISS's.
    forms = {(canonical_form(formula)[0], canonical_form(formula, ())[0]) for formula in formulas}
    assert all(one[0] != other[0] and one[1] != other[1] for one, other in combinations(forms, 2))


def test_a_formula_that_refinement_cannot_split_is_left_to_bliss():
    firsts, sizes = (0, 3, 6, 9, 12, 16, 20, 24, 28), (3, 3, 3, 3, 4, 4, 4, 4, 4)
    rings = as_formula(
        (first + place + 1, first + (place + 1) % size + 1)
        for first, size in zip(firsts, sizes, strict=True)
        for place in range(size)
    )
    assert _small.canonical(rings) is None
    assert canonical_form(shuffled(rings, random.Random(0), range(1, 33))) == canonical_form(rings)
