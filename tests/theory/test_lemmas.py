"""Each lemma and split, held against formulas that exist."""

from dataclasses import replace
from itertools import combinations, combinations_with_replacement, product

import pytest
from helpers import ALL_ENGINES, case_of, unsent_clauses
from paper_formulas import FORMULAS
from pysat.solvers import Cadical195

import smallunsat
from smallunsat.campaign.ledger.items import is_below_mu1
from smallunsat.engines.sms.circuit import Circuit
from smallunsat.engines.sms.encoding import Encoding
from smallunsat.engines.solve import solve_case
from smallunsat.formula.canonical import distinct
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import as_formula, degrees, renamed, renumbered, stairway_of, variables
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.formula.verifier import matches, verify, witness_problems
from smallunsat.search.engine import Options
from smallunsat.theory import counting, enforcers, reductions, rows
from smallunsat.theory.splitting import is_within_bounds


def every(case, engine="lift"):
    return solve_case(case, engine, Options(find_all=True)).witnesses


def is_accepted(formula, case):
    """Can the case's encoding, hard-coded rows and all, be made to hold a copy of the formula?"""
    circuit = Circuit(2 * case.n * case.m)
    encoding = Encoding(case, circuit, lambda x, j: (2 * abs(x) - 1 - (x > 0)) * case.m + j + 1)
    doubles = encoding.double_clashes()
    encoding.forbid_blocked(lambda _, first, second: doubles[first, second])
    image = {pair: circuit.new_input() for pair in product(variables(formula), encoding.literals)}
    place = {pair: circuit.new_input() for pair in product(formula, encoding.columns)}
    for x in variables(formula):
        circuit.require_exactly([image[x, y] for y in encoding.literals], 1)
    for y in encoding.variables:
        circuit.require_exactly([image[x, sign * y] for x in variables(formula) for sign in (1, -1)], 1)
    for j in encoding.columns:
        circuit.require_exactly([place[clause, j] for clause in formula], 1)
    for clause in formula:
        circuit.require_exactly([place[clause, j] for j in encoding.columns], 1)
        for j, x, y in product(encoding.columns, variables(formula), encoding.literals):
            for sign in (1, -1):
                holds = encoding.holds(sign * y, j)
                circuit.require(-place[clause, j], -image[x, y], holds if sign * x in clause else -holds)
    with Cadical195(bootstrap_with=unsent_clauses(circuit)) as solver:
        return solver.solve()


def test_the_papers_six_profiles():
    def profiles(family, cells):
        return [
            (
                r.n,
                r.m,
                r.n2,
                r.n3,
                r.overlap,
                r.case.n,
                r.case.m,
                len(r.case.family.stairway),
                r.case.surplus or 0,
                r.hard_coded,
            )
            for m, n in cells
            if not is_below_mu1(family, m, n)
            for r in reductions.reductions(family, m, n)
        ]

    assert profiles(Family(3, (4,)), [(14, 12), (14, 13), (15, 12), (15, 13), (15, 14)]) == [
        (12, 14, 1, 4, True, 9, 11, 1, 1, 3),
        (12, 15, 0, 3, False, 12, 15, 0, 0, 3),
        (12, 15, 1, 1, False, 11, 14, 1, 0, 1),
        (12, 15, 1, 1, True, 9, 12, 1, 1, 0),
    ]
    family = Family(3, (2, 2))
    assert profiles(family, [(m, n) for m in range(15, 20) for n in family.variable_counts(m)]) == [
        (12, 16, 0, 0, False, 12, 16, 0, 0, 0),
        (14, 18, 1, 0, False, 13, 17, 1, 0, 0),
    ]


def with_one_variable_of_degree_two(formula):
    while len(rare := [x for x in variables(formula) if degrees(formula)[x] + degrees(formula)[-x] == 2]) > 1:
        formula = renumbered(renamed(formula, {rare[0]: rare[1]}))
    return formula, rare


def reduced(formula, rare):
    """Carries the reduction out. Returns the result, and whether there was overlap."""
    if not rare:
        return formula, False
    twins = [clause for clause in formula if rare[0] in map(abs, clause)]
    degree = degrees(formula)
    shared = sorted(set(twins[0]) & set(twins[1]), key=lambda x: degree[x] + degree[-x])
    overlap = degree[shared[0]] + degree[-shared[0]] == 3
    gone = {rare[0], *(map(abs, shared) if overlap else ())}
    touched = [clause for clause in formula if gone & set(map(abs, clause))]
    short = {literal for clause in touched for literal in clause if abs(literal) not in gone}
    return renumbered(as_formula([*(clause for clause in formula if clause not in touched), short])), overlap


def has_the_lemmas_form(formula):
    """Is it like a smallest formula in all that the reduction relies on?"""
    degree = degrees(formula)
    low = {
        x: [c for c in formula if x in map(abs, c)] for x in variables(formula) if degree[x] + degree[-x] < 4
    }
    of_threes = [clause for clauses in low.values() if len(clauses) == 3 for clause in clauses]
    if len(set(of_threes)) < len(of_threes):
        return False
    if any(len(set.intersection(*map(set, clauses))) != 4 - len(clauses) for clauses in low.values()):
        return False
    return stairway_of(reduced(*with_one_variable_of_degree_two(formula))[0], 3) in [(), (1,)]


def from_enforcers(*parts):
    copies = [renumbered(part, 20 * index + 1) for index, part in enumerate(parts)]
    denial = [clause[0] for copy in copies for clause in copy if len(clause) == 1]
    return renumbered(as_formula([*(c for copy in copies for c in copy if len(c) > 1), denial]))


def test_known_3_4_formulas_fall_in_a_profile_that_sms_accepts():
    by_size = {m: every(case_of("3,4", m, None, "2")) for m in (6, 7, 8)}
    smallest = [from_enforcers(*parts) for parts in combinations_with_replacement(by_size[6], 3)]
    larger = [
        from_enforcers(part, by_size[6][0], other) for part in by_size[7] + by_size[8] for other in by_size[6]
    ]
    assert all(has_the_lemmas_form(with_one_variable_of_degree_two(formula)[0]) for formula in smallest)
    larger += [reductions.expand(f, 1) for f in every(case_of("3,4", 14, 11, "1", surplus=1))]
    kinds = set()
    for formula, rare in map(with_one_variable_of_degree_two, smallest + larger):
        if not verify(formula, Family(3, (4,))).holds or not has_the_lemmas_form(formula):
            continue
        small, overlap = reduced(formula, rare)
        options = reductions.reductions(Family(3, (4,)), len(formula), len(variables(formula)))
        (reduction,) = (r for r in options if (r.n2, r.overlap) == (len(rare), overlap))
        assert not witness_problems(small, reduction.case)
        if rare:
            assert distinct([reductions.expand(small, reduction.case.surplus)]) == distinct([formula])
        if (kind := (len(rare), overlap, reduction.hard_coded > 0)) not in kinds:
            assert is_accepted(small, reduction.case)
        kinds.add(kind)
    assert {kind[:2] for kind in kinds} == {(0, False), (1, False), (1, True)} and any(
        kind[2] for kind in kinds
    )


def test_the_smallest_3_2_2_formula_falls_in_a_profile():
    (reduction,) = reductions.reductions(Family(3, (2, 2)), 20, 15)
    assert not witness_problems(FORMULAS["M_3_2_2"], reduction.case)
    assert is_accepted(FORMULAS["M_3_2_2"], reduction.case)


@pytest.mark.parametrize("family", ["3,1,3", "3,1,4", "3,1,5"])
def test_smallest_formulas_fall_in_a_row_case_that_sms_accepts(family):
    formula = smallunsat.construct(family)
    m, n = len(formula), len(variables(formula))
    splits = [split for split in rows.row_splits(Family.parse(family), m) if matches(formula, split.partial)]
    assert splits
    assert is_accepted(formula, case_of(family, m, n, partial=splits[0].partial))
    if family == "3,1,3":
        assert any(matches(formula, partial) for partial in rows.finer_splits(splits[0]))


def test_every_smallest_3_1_5_formula_falls_in_a_row_case():
    formulas, splits = every(case_of("3,1,5", 16, None)), rows.row_splits(Family(3, (1, 5)), 16)
    assert formulas and all(any(matches(formula, split.partial) for split in splits) for formula in formulas)


def test_the_papers_numbers_of_finer_splits():
    assert [len(rows.finer_splits(split)) for split in rows.row_splits(Family(3, (1, 3)), 21)] == [1258, 136]


@pytest.mark.parametrize("engine", ALL_ENGINES[:2])
def test_finer_splits_together_give_the_classes_of_their_parent(engine):
    parent = case_of("3,1,3", 8, 6, "1,1,1,1", partial=Partial.of([[1, 2], [-1]], [1, 2]))
    children = rows.refine(parent.partial, [-1, -2], parent.family)
    parts = [every(replace(parent, partial=child), engine) for child in children]
    assert sum(map(bool, parts)) > 1
    assert distinct(formula for part in parts for formula in part) == every(parent, engine)


@pytest.mark.parametrize(
    ("family", "stairway", "m"), [("3,8", "", 8), ("3,5", "2", 5), ("3,4", "1,1,1,1", 4), ("2,4", "1", 3)]
)
def test_the_counting_bound_is_met_and_never_beaten(family, stairway, m):
    assert counting.fewest_clauses(Family.parse(family, stairway)) == m
    assert every(case_of(family, m, None, stairway)) and not every(case_of(family, m - 1, None, stairway))


def test_no_formula_has_more_clauses_than_counting_allows():
    family = Family.parse("3,2", "2,2,1,1")
    assert counting.most_clauses(family) == 4
    assert every(FormulaCase(family, 4, 3), "sms") and not every(FormulaCase(family, 5, 4), "sms")


@pytest.mark.parametrize("m", [8, 9])
def test_degrees_differ_by_at_most_the_spare_clauses(m):
    formulas = every(case_of("3,4,7", m, None))
    assert max(abs(d[x] - d[-x]) for d in map(degrees, formulas) for x in list(d)) == m - 8


def test_a_literal_of_top_degree_leaves_a_stairway_formula():
    family, formulas = Family(3, (2, 3)), every(case_of("3,2,3", 11, None))
    for formula in formulas:
        top = [x for x, degree in degrees(formula).items() if degree == 3]
        assert bool(top) != is_within_bounds(formula, counting.without_top_degree(family))
        rest = as_formula([y for y in clause if y != -top[0]] for clause in formula if top[0] not in clause)
        cores = (core for size in range(2, 9) for core in combinations(rest, size) if verify(core).holds)
        assert stairway_of(next(cores), 3) in [(1,), (1, 1)]
    assert formulas


@pytest.mark.parametrize(("family", "size"), [("3,4", 5), ("3,1,3", 7), ("3,2,2", 10), ("3,2,4", 4)])
def test_enforcers_combine(family, size):
    for formula in (found := every(case_of(family, size + 1, None, "2"))):
        assert smallunsat.verify(enforcers.enforcer_of(formula), family, enforcer=True).holds
        combined = enforcers.combine(formula, 3)
        assert len(combined) == 3 * size + 1 and smallunsat.verify(combined, family).holds
    assert found
