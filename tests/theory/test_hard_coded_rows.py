"""What `sms` knows about hard-coded rows loses no formula that lift lists."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from helpers import case_of
from planted import planted

from smallunsat.engines.sms import engine as sms
from smallunsat.engines.sms import lookahead
from smallunsat.engines.sms.symmetries import symmetries
from smallunsat.engines.solve import solve_case
from smallunsat.formula.canonical import distinct
from smallunsat.formula.cnf import degrees, renumbered, variables
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.formula.verifier import matches, witness_problems
from smallunsat.search.cubes import WHOLE
from smallunsat.search.engine import Listener, Options
from smallunsat.support.watch import may_go_on
from smallunsat.theory.rows import row_splits

CELLS = [
    case_of("3,2,2", 7, 5, "1,1,1,1"),
    case_of("3,4", 6, 4, "1,1,1"),
    case_of("3,1,3", 6, 5, "2,1,1,1"),
    case_of("3,1,4", 8, 6, "1,1,1,1"),
    case_of("3,2,4", 6, 4, "1,1"),
    case_of("2,4", 6, 4),
    case_of("3,6", 8, 4),
]


def every(case, engine="lift"):
    return solve_case(case, engine, Options(find_all=True)).witnesses


def near_miss(formula, chance):
    """Some rows of the formula, of which one entry may be changed."""
    kept = chance.sample(variables(formula), chance.randint(1, 4))
    parts = [[x for x in clause if abs(x) in kept and chance.random() < 0.85] for clause in formula]
    if changed := chance.choice(parts):
        changed[0] *= chance.choice([1, -1])
    clauses = renumbered(tuple(map(tuple, filter(None, parts))))
    return Partial.of(clauses, [x for x in degrees(clauses) if chance.random() < 0.4])


@pytest.mark.parametrize("cell", CELLS, ids=str)
def test_the_lookahead_refutes_just_the_rows_that_no_formula_has(cell):
    chance, formulas, outcomes = random.Random(str(cell)), every(cell), Counter()
    # One for all the rows, so that what it remembers is tested too.
    shared = lookahead.Lookahead(cell, Options())
    for _ in range(60):
        partial, found = near_miss(chance.choice(formulas), chance), []
        is_refuted = shared.refutes(partial, may_go_on, lambda each, found=found: not found.append(each))
        assert is_refuted != any(matches(formula, partial) for formula in formulas)
        assert is_refuted or not witness_problems(found[0], replace(cell, partial=partial))
        outcomes[is_refuted] += 1
    assert outcomes[True] and outcomes[False]


SYMMETRIC = [
    (case_of("3,2,2", 6, 4, "1,1,1,1"), Partial.of([[1], [-1], [2], [-2]]), 7),
    (CELLS[1], Partial.of([[1, 2], [1], [2]]), 1),
    (CELLS[2], Partial.of([[1], [2], [3], [-1], [-2], [-3]], [1, 2, 3]), 5),
    (CELLS[3], Partial.of([[1, 2], [-1], [-1], [-2], [-2]], [1, 2, -1, -2]), 1),
    (CELLS[4], Partial.of([[1], [2]], [1]), 0),
    (CELLS[6], Partial.of([[1, 2, 3]]), 5),
]


@pytest.mark.parametrize(("cell", "partial", "count"), SYMMETRIC, ids=[str(row[0]) for row in SYMMETRIC])
def test_symmetric_rows_keep_a_copy_of_each_formula(cell, partial, count, monkeypatch):
    # So few conflicts that nodes are split, and the look-ahead meets the rows of the tree.
    monkeypatch.setattr(sms, "CONFLICTS_PER_NODE", 50)
    monkeypatch.setattr(sms, "CONFLICTS_PER_CALL", 50)
    case = replace(cell, partial=partial)
    assert len(symmetries(partial)) == count
    assert every(case, "sms") == every(case) != []


def test_a_surplus_is_not_answered_by_a_formula_without_it():
    cell = replace(CELLS[1], partial=Partial.of([[1], [-1], [-1]], [1]))
    cases = [replace(cell, surplus=surplus) for surplus in range(3, 7)]
    answers = [solve_case(case, "sms").status for case in cases]
    assert answers == [solve_case(case, "lift").status for case in cases] and len(set(answers)) == 2


def test_row_cases_with_formulas_are_found_as_by_lift():
    family, m, n = "3,1,5", 16, 15
    formulas = every(case_of(family, m, n))
    splits = [split for split in row_splits(Family.parse(family), m) if split.unique]
    wanted = [split for split in splits if any(matches(formula, split.partial) for formula in formulas)]
    assert wanted
    for split in wanted:
        assert solve_case(case_of(family, m, n, partial=split.partial), "sms").witnesses[0] in formulas


def test_the_papers_quick_row_cases_need_no_solver(monkeypatch):
    monkeypatch.delattr(sms.Solver, "decide")
    for split in row_splits(Family.parse("3,1,4"), 19):
        assert solve_case(case_of("3,1,4", 19, 13, partial=split.partial), "sms").status == "none"


def test_a_search_that_is_stopped_again_and_again_loses_no_formula():
    case, found, looks = replace(CELLS[1], partial=SYMMETRIC[1][1]), [], iter(range(10**6))
    listener = Listener(lambda _: next(looks) % 7 > 0, lambda each: not found.append(each))
    engine, left, stops = sms.SmsEngine(case, Options(find_all=True)), [WHOLE], 0
    while left := engine.search(left[0], listener):
        stops += 1
    assert stops > 3 and distinct(found) == every(case)


@pytest.mark.parametrize("family", ["3,1,3", "3,1,4", "3,1,5", "3,4", "3,2,2", "4,1,5", "4,5"])
def test_the_lookahead_completes_the_rows_of_a_planted_formula(family):
    chance, sizes = random.Random(family), []
    for formula, case in planted(family, 20, 25):
        case = replace(case, n=len(variables(formula)))
        known = chance.sample(variables(formula), case.n - min(case.n // 3, 4))
        parts = (tuple(x for x in clause if abs(x) in known) for clause in formula)
        clauses, found = renumbered(tuple(filter(None, parts))), []
        partial = Partial.of(clauses, [x for x in degrees(clauses) if chance.random() < 0.7])
        assert not lookahead.Lookahead(case, Options()).refutes(
            partial, may_go_on, lambda each, found=found: not found.append(each)
        )
        assert not any(witness_problems(each, replace(case, partial=partial)) for each in found)
        sizes += map(len, found)
    assert max(sizes) >= 15
