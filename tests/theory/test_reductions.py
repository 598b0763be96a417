"""The proofs in docs/methods.md, carried out on formulas that exist, most of which are not smallest."""

from itertools import chain, combinations, product

import pytest
from helpers import case_of
from test_lemmas import every, from_enforcers

from smallunsat.formula.cnf import as_formula, degrees, renamed, renumbered, variables
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify, witness_problems
from smallunsat.theory.reductions import reductions

FAMILY = Family(3, (4,))


def clauses_of(formula, *literals):
    return [clause for clause in formula if any({x, -x} & set(clause) for x in literals)]


def of_degree(formula, degree):
    """The rarer literal of each such variable."""
    count = degrees(formula)
    return [min(x, -x, key=count.get) for x in variables(formula) if count[x] + count[-x] == degree]


def replacement(formula, x):
    """Lemmas 1 and 2: the clauses that replace those of x, or None if they have the lemma's form."""
    (own,) = (set(clause) - {x} for clause in formula if x in clause)
    pairs = [set(clause) - {-x} for clause in formula if -x in clause]
    if len(pairs) == 1:
        return None if own == pairs[0] else [{*own, min(pairs[0] - own)}]
    if own.intersection(*pairs):
        return None
    for a, b in (sorted(own), sorted(own)[::-1]):
        if a not in pairs[0] and b not in pairs[1]:
            return [{a, *pairs[0]}, {b, *pairs[1]}]
    assert own in pairs
    return [{x, *own}, {-x, *own}]


def overlap_of(formula, y):
    """Lemma 6: the clauses that the reduction replaces, what is left of them, and whether they overlap."""
    twins = clauses_of(formula, y)
    common = set(twins[0]) & set(twins[1])
    overlaps = bool({-x for x in of_degree(formula, 3)} & common)
    gone = {y, *common} if overlaps else {y}
    replaced = clauses_of(formula, *gone)
    return replaced, {x for clause in replaced for x in clause if not {x, -x} & gone}, overlaps


def swapped(formula, old, new):
    kept = [clause for clause in new if not any(-x in clause for x in clause)]
    return as_formula([*(clause for clause in formula if clause not in old), *kept])


def improved(formula):
    """The first step of the proofs that applies, and the formula that it gives."""
    if number := verify(formula).redundant:
        return "needless", formula[: number - 1] + formula[number:]
    twos = of_degree(formula, 2)
    for x in twos + of_degree(formula, 3):
        if new := replacement(formula, x):
            return f"lemma {1 if x in twos else 2}", swapped(formula, clauses_of(formula, x), new)
    if len(twos) > 1:
        return "lemma 5", renamed(formula, {abs(twos[0]): abs(twos[1])})
    for replaced, left, _ in (overlap_of(formula, y) for y in twos):
        if len(left) == 3:
            return "lemma 6", swapped(formula, replaced, [left])
    return None


def profile_of(formula):
    """Lemmas 3, 4, 7 and 8: a formula that no step improves answers one of the planned cases."""
    twos, reduced, overlaps = of_degree(formula, 2), formula, False
    if twos:
        replaced, left, overlaps = overlap_of(formula, twos[0])
        reduced = swapped(formula, replaced, [left])
    planned = reductions(FAMILY, len(formula), len(variables(formula)))
    (reduction,) = (each for each in planned if (each.n2, each.overlap) == (len(twos), overlaps))
    assert reduction.n3 == len(of_degree(formula, 3))
    assert not witness_problems(renumbered(reduced), reduction.case)
    return "overlap" if overlaps else "plain twins" if twos else "no twins"


def is_model(point, clauses):
    return all(set(clause) & set(point) for clause in clauses)


@pytest.mark.parametrize("partners", [1, 2])
def test_every_replacement_for_a_variable_of_low_degree_is_sound(partners):
    literals, replaced = [sign * x for x in range(2, 6) for sign in (1, -1)], 0
    pairs = [pair for pair in combinations(literals, 2) if sum(pair)]
    for others in combinations(pairs, partners):
        old = as_formula([(1, 2, 3), *((-1, *pair) for pair in others)])
        if (new := replacement(old, 1)) is None:
            assert len(set.intersection(*map(set, old))) == 3 - partners
            continue
        replaced += 1
        assert len(new) < len(old) and {*map(len, new)} == {3} and degrees(new) <= degrees(old)
        for point in product(*((x, -x) for x in range(2, 6))):
            if any(is_model((x, *point), new) for x in (1, -1)):
                assert any(is_model((x, *point), old) for x in (1, -1))
    assert replaced > len(pairs) / 2


def test_each_formula_is_improved_by_a_step_or_falls_in_a_profile():
    parts = [every(case_of("3,4", m, None, "2")) for m in (6, 7, 8, 9)]
    seen = set()
    for part, other in product(chain(*parts), parts[0]):
        formula = from_enforcers(part, other, other)
        while step := improved(formula):
            name, better = step
            assert not verify(better).satisfiable and {*map(len, better)} == {3}, name
            assert all(count + degrees(better)[-x] <= 4 for x, count in degrees(better).items()), name
            assert (len(better), len(variables(better))) < (len(formula), len(variables(formula))), name
            formula = better
            seen.add(name)
        seen.add(profile_of(formula))
    assert {"lemma 1", "lemma 2", "lemma 5", "lemma 6", "overlap", "plain twins", "no twins"} <= seen
