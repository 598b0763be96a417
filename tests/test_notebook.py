"""What users of a notebook ask of formulas and stores."""

import math
from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest
from helpers import ROOT, run_here
from hypothesis import given, settings
from hypothesis import strategies as st

import smallunsat
from smallunsat import InputError, are_isomorphic, count_automorphisms, load_bounds, load_catalogue

STORE = ROOT / "examples/store"
FRONTIER = ROOT / "examples/frontier-store"
# These have empty, repeated and tautological clauses too.
FORMULAS = st.lists(st.frozensets(st.sampled_from([1, -1, 2, -2, 70, -70]), max_size=3), max_size=4)


def variables_of(formula):
    return sorted({abs(literal) for clause in formula for literal in clause})


def images(formula, names):
    """The formula under each renaming and flipping of its variables into these."""
    own = variables_of(formula)
    for order, signs in product(permutations(names), product((1, -1), repeat=len(own))):
        to = {x: sign * name for x, name, sign in zip(own, order, signs, strict=True)}
        yield [frozenset(to[x] if x > 0 else -to[-x] for x in clause) for clause in formula]


@settings(max_examples=200)
@given(FORMULAS, FORMULAS)
def test_isomorphism_and_automorphisms_agree_with_brute_force(one, other):
    own = variables_of(one)
    assert count_automorphisms(one) == sum(Counter(each) == Counter(one) for each in images(one, own))
    assert all(are_isomorphic(one, each[::-1]) for each in images(one, [5, 90, 3][: len(own)]))
    names = variables_of(other)
    is_image = len(names) == len(own) and Counter(other) in map(Counter, images(one, names))
    assert are_isomorphic(one, other) == is_image


def test_the_classes_of_a_cell_differ_and_a_file_is_a_formula(tmp_path):
    classes = smallunsat.solve("3,5", m=11, n=7, find_all=True).witnesses
    smallunsat.write_dimacs(classes[3][::-1], tmp_path / "a.cnf")
    assert [i for i, each in enumerate(classes) if are_isomorphic(each, tmp_path / "a.cnf")] == [3]


@pytest.mark.parametrize("engine", ["lift", "sms"])
def test_a_partial_formula_keeps_the_classes_that_have_it(engine):
    def has_singular_pair(formula):
        degree = Counter(literal for clause in formula for literal in clause)
        return any(degree[literal] == degree[-literal] == 1 for literal in degree)

    cell = {"m": 6, "n": 4, "find_all": True, "engine": engine}
    classes = smallunsat.solve("2,4", **cell).witnesses
    partial = {"clauses": [[1], [-1]], "closed": [1, -1]}
    assert smallunsat.solve("2,4", partial=partial, **cell).witnesses == list(
        filter(has_singular_pair, classes)
    )
    assert 0 < len(smallunsat.solve("2,4", partial=[[1, 2], [1, -2]], **cell).witnesses) < len(classes)


@pytest.mark.parametrize(
    "partial", [[[1, 3]], [[1, 2, 3]], {"rows": [[1]]}, {"clauses": [[1]], "closed": [2]}, 7]
)
def test_a_bad_partial_formula_is_refused(partial):
    with pytest.raises(InputError):
        smallunsat.solve("2,4", m=4, partial=partial)


def test_a_config_as_a_dict_with_several_stores():
    searches = [
        {"family": (3, 4), "max_clauses": np.int64(16)},
        {"family": [3, math.inf], "max_clauses": 8},
        {"family": "4,6", "max_clauses": 16},
    ]
    alone = load_bounds({"searches": searches}, STORE).head(3)
    both = load_bounds({"searches": searches}, [STORE, FRONTIER]).head(3)
    assert list(both["family"]) == ["3,4", "3,inf", "4,6"]
    assert list(both["upper"]) == [16, 8, 59] and alone["upper"][2] > 59
    with pytest.raises(InputError, match=r"config: searches\[1\].family"):
        load_bounds({"searches": [{"family": "three", "max_clauses": 3}]})
    with pytest.raises(InputError, match="nowhere"):
        smallunsat.load_cases({"searches": searches}, [STORE, "nowhere"])


def test_a_catalogue_is_what_solve_lists(folder):
    search = {"family": "3,5", "max_clauses": 11}
    run_here(folder.configure(search))
    begun = load_catalogue("3,5")
    assert (begun.m, len(begun.classes), begun.is_complete) == (11, 1, False)
    run_here(folder.configure(search | {"find_all": True}))
    whole = load_catalogue("3,5", store=["results"])
    assert whole.is_complete and whole.classes == smallunsat.solve("3,5", m=11, find_all=True).witnesses
    assert load_catalogue("3,4").m is None
