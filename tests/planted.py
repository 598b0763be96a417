"""Random minimally unsatisfiable formulas of real sizes. It shares no code with the engines.

A formula starts as {x}, {¬x}, and changes by edits that keep it minimally unsatisfiable, as a
truth table shows. The edits lean towards few short clauses, as those formulas come closest to the
bounds that a search prunes by.
"""

import random
from collections import Counter
from functools import cache, reduce
from math import exp
from operator import and_

from oracle import meets

from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family

ROOT = [{1}, {-1}]
MOST_VARIABLES = 15
ALL_POINTS = (1 << (1 << MOST_VARIABLES)) - 1


@cache
def false_at(literal):
    """The assignments that make it false, each as one bit."""
    if literal < 0:
        return ALL_POINTS ^ false_at(-literal)
    return ALL_POINTS // ((1 << (1 << literal - 1)) + 1)


def excluded_by(clause):
    return reduce(and_, map(false_at, clause), ALL_POINTS)


def own_points(formula):
    """For each clause, the assignments that only it excludes."""
    masks, once, twice = list(map(excluded_by, formula)), 0, 0
    for mask in masks:
        once, twice = once | mask, twice | once & mask
    assert once == ALL_POINTS
    return [mask & ~twice for mask in masks]


def minimal(formula):
    while not all(own := own_points(formula)):
        index = own.index(0)
        formula = formula[:index] + formula[index + 1 :]
    return formula


def variables_of(formula):
    return sorted({abs(literal) for clause in formula for literal in clause})


def split(formula, k, chance):
    """Replaces a clause by two that resolve to it, on a new or a known variable."""
    index, used = chance.randrange(len(formula)), variables_of(formula)
    x = chance.choice(used) if used and chance.random() < 0.5 else min({*range(1, len(used) + 2)} - {*used})
    if x > MOST_VARIABLES or {x, -x} & formula[index]:
        return formula
    halves = [{x}, {-x}]
    for literal in sorted(formula[index]):
        for half in chance.choice([halves[:1], halves[1:], halves]):
            half.add(literal)
    return formula[:index] + formula[index + 1 :] + halves


def fan(formula, k, chance):
    """Replaces a clause by some parts with a new variable each, and their negations. It stays monotone."""
    index, used = chance.randrange(len(formula)), variables_of(formula)
    new = sorted({*range(1, MOST_VARIABLES + 1)} - {*used})[: chance.randint(2, k)]
    parts = [{x} for x in new]
    for literal in sorted(formula[index]) if new else ():
        for part in chance.sample(parts, chance.choice([1, 1, len(parts)])):
            part.add(literal)
    return formula[:index] + formula[index + 1 :] + [*parts, {-x for x in new}] if new else formula


def lengthen(formula, k, chance):
    """Gives a short clause a literal that is false wherever only this clause is."""
    index = min(chance.choices(range(len(formula)), k=3), key=lambda index: len(formula[index]))
    clause, own = formula[index], own_points(formula)[index]
    fitting = [
        x for v in variables_of(formula) for x in (v, -v) if x not in clause and not own & false_at(-x)
    ]
    if not fitting or len(clause) == k:
        return formula
    return formula[:index] + formula[index + 1 :] + [clause | {chance.choice(fitting)}]


def shorten(formula, k, chance):
    index = chance.randrange(len(formula))
    rest = set(chance.sample(sorted(formula[index]), max(0, len(formula[index]) - 1)))
    return formula[:index] + formula[index + 1 :] + [rest] if rest else formula


def merge(formula, k, chance):
    """Makes two variables one."""
    if len(used := variables_of(formula)) < 3:
        return formula
    x, y = chance.sample(used, 2)
    y *= chance.choice([1, -1])
    merged = [{{x: y, -x: -y}.get(literal, literal) for literal in clause} for clause in formula]
    return [clause for clause in merged if not {y, -y} <= clause]


def fits(formula, family, most_clauses):
    degree = Counter(literal for clause in formula for literal in clause)
    return (
        len(formula) <= most_clauses
        and max(map(len, formula)) <= family.k
        and all(family.allows(count, degree[-literal]) for literal, count in list(degree.items()))
    )


def cost(formula, k, reward):
    return sum((k - len(clause)) ** 1.3 for clause in formula) - reward * len(formula)


def planted(name, most_clauses, count, seed=0, edits=60):
    """Yields formulas of the family, each with its case. Its name may go on with restrictions."""
    bounds, _, restrict = name.partition(" ")
    family, chance, formula = Family.parse(bounds, None, restrict), random.Random(f"{name} {seed}"), ROOT
    weights = {split: 4, lengthen: 4, shorten: 1, merge: 1} | ({fan: 4} if restrict else {})
    for _ in range(count):
        temperature, limit = chance.choice([0.3, 0.6, 1.5]), chance.randint(most_clauses // 2, most_clauses)
        reward = chance.uniform(0.2, 1.2) * (family.k - 2) ** 1.5 + 0.6 * bool(restrict)
        if chance.random() < 0.1:
            formula = ROOT
        for _ in range(edits):
            changed = formula
            for edit in chance.choices(list(weights), list(weights.values()), k=chance.randint(1, 2)):
                changed = edit(changed, family.k, chance)
            if changed is formula or not fits(changed, family, max(limit, len(formula))):
                continue
            changed = minimal(changed)
            if not meets(changed, family):
                continue
            gain = cost(formula, family.k, reward) - cost(changed, family.k, reward)
            if chance.random() < exp(min(0, gain / temperature)):
                formula = changed
        yield with_case(formula, family, chance.random() < 0.5)


def with_case(formula, family, any_n):
    name = {x: new for new, x in enumerate(variables_of(formula), 1)}
    clauses = tuple(tuple(name[x] if x > 0 else -name[-x] for x in sorted(c, key=abs)) for c in formula)
    stairway = sorted((family.k - len(clause) for clause in formula if len(clause) < family.k), reverse=True)
    return clauses, FormulaCase(
        family.with_stairway(tuple(stairway)), len(formula), None if any_n else len(name)
    )
