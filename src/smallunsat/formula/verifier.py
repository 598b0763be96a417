"""Checks what is claimed of a formula. It shares no code, and no SAT solver, with any engine."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count

from smallunsat.formula import _small
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Clause, Formula, degrees, stairway_of, variables
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.formula.sat import SatSolver
from smallunsat.support.errors import InputError
from smallunsat.support.units import shortened
from smallunsat.support.watch import asking, may_go_on

_SHOWN = 5


@dataclass
class Verdict:
    """What the verifier found out about a formula.

    `assignment` satisfies the formula. `redundant` is the number, from 1, of a needless clause.

    As a truth value it is `holds`.
    """

    variables: int
    clauses: int
    satisfiable: bool
    minimal: bool
    assignment: list[int] | None = None
    redundant: int | None = None
    enforced: list[int] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def holds(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.holds


def verify(
    formula: Formula,
    family: Family | None = None,
    enforcer: bool = False,
    watch: Callable[[], bool] = may_go_on,
) -> Verdict:
    """Is the formula minimally unsatisfiable, or else an enforcer, and of this family?

    Work that takes more than a moment asks `watch`, and raises `Abandoned` if that says no.

    >>> verify(((1, 2), (1, -2), (-1,)), Family.parse("2,3", "1")).holds
    True
    >>> verify(((1, 2), (-1,))).problems
    ['it is satisfiable, by -1 2']
    """
    assignment = satisfying_assignment(formula, watch)
    satisfiable = assignment is not None
    needless = None if satisfiable else next(needless_clauses(formula, watch), None)
    verdict = Verdict(
        len(variables(formula)),
        len(formula),
        satisfiable,
        not satisfiable and not needless,
        assignment,
        needless,
    )
    if family and not family.is_hereditary and enforcer:
        raise InputError(f"{family} has only minimally unsatisfiable formulas; add the unit clause")
    if family and not verdict.minimal:
        family = family.keeping(lambda restriction: restriction.is_hereditary)
    if family:
        verdict.problems += _shape_problems(formula, family)
    if enforcer and assignment is None:
        verdict.problems.append("it is unsatisfiable, but an enforcer is satisfiable")
    elif enforcer and assignment is not None:
        forced = _backbone(formula, assignment, watch)
        verdict.enforced = _deniable(forced, formula, family) if family else forced
        if not forced:
            verdict.problems.append("no literal is true in every satisfying assignment")
        elif not verdict.enforced:
            verdict.problems.append(
                f"it forces {_words(forced)}, but no negation of these may occur once more"
            )
    elif assignment is not None:
        verdict.problems.append(f"it is satisfiable, by {_words(assignment) or 'the empty assignment'}")
    elif needless:
        verdict.problems.append(f"it is not minimal: it stays unsatisfiable without clause {needless}")
    return verdict


def witness_problems(formula: Formula, case: FormulaCase, watch: Callable[[], bool] = may_go_on) -> list[str]:
    """Why the formula does not answer the case; empty if it does."""
    family = case.family
    m = len(formula)
    if n := _small.accept(formula, family.compiled_bounds(m), family.stairway):
        problems = list(family.breaches(formula))
    else:
        problems = verify(formula, family, watch=watch).problems
        n = len(variables(formula))
    if m != case.m or case.n not in (None, n):
        problems.append(f"it has {m} clauses and {n} variables")
    if not problems and not case.is_plain and not meets_profile(formula, case, watch):
        problems.append("it lacks the hard-coded rows or the surplus")
    return problems


def meets_profile(formula: Formula, case: FormulaCase, watch: Callable[[], bool] = may_go_on) -> bool:
    """Does the formula have the case's surplus and hard-coded rows?"""
    return case.surplus in (None, surplus(formula, case.family)) and matches(formula, case.partial, watch)


def surplus(formula: Formula, family: Family) -> int:
    """By how much the occurrence bounds are exceeded when short clauses count twice."""
    degree = degrees(formula + tuple(clause for clause in formula if len(clause) < family.k))
    pairs = [sorted((degree[variable], degree[-variable])) for variable in variables(formula)]
    if len(family.bounds) == 1:
        return sum(max(0, low + high - family.total) for low, high in pairs)
    return sum(max(0, low - family.rare) + max(0, high - family.frequent) for low, high in pairs)


def matches(formula: Formula, partial: Partial, watch: Callable[[], bool] = may_go_on) -> bool:
    """Does some renaming of the formula extend the partial formula?"""
    have = degrees(formula)
    want = degrees(partial.clauses)
    steps = asking(watch, count())

    def fits(literal: int, image: int) -> bool:
        return have[image] == want[literal] if literal in partial.closed else have[image] >= want[literal]

    def place(index: int, rest: Clause, hosts: list[int], name: dict[int, int]) -> bool:
        """Finds images for the `rest` of partial clause `index` in the last of `hosts`, then goes on."""
        next(steps)
        if not rest:
            if len(hosts) == len(order):
                return True
            # Equal partial clauses take their hosts in one order only.
            first = hosts[-1] if hosts and order[index] == order[index + 1] else 0
            free = (host for host in range(first, len(formula)) if host not in hosts)
            return any(place(index + 1, order[index + 1], [*hosts, host], name) for host in free)
        literal = rest[0]
        host = formula[hosts[-1]]
        if literal in name:
            return name[literal] in host and place(index, rest[1:], hosts, name)
        return any(
            place(index, rest[1:], hosts, name | {literal: image, -literal: -image})
            for image in host
            if image not in name.values() and fits(literal, image) and fits(-literal, -image)
        )

    # An SMS engine's formula extends it as it stands, which a search could take ages to notice.
    in_place = sum(set(part) <= set(clause) for part, clause in zip(partial.clauses, formula, strict=False))
    if in_place == len(partial.clauses) and all(fits(literal, literal) for literal in partial.closed):
        return True
    order = _connected_order(partial.clauses)
    return place(-1, (), [], {})


def _connected_order(clauses: Formula) -> list[Clause]:
    """The order in which to match the clauses.

    Each clause shares as many variables as it can with those before it, so a mismatch shows early.
    """
    waiting = list(clauses)
    order = []
    seen = set[int]()
    while waiting:
        clause = max(waiting, key=lambda each: (sum(abs(x) in seen for x in each), len(each)))
        waiting.remove(clause)
        order.append(clause)
        seen.update(map(abs, clause))
    return order


def satisfying_assignment(formula: Formula, watch: Callable[[], bool] = may_go_on) -> list[int] | None:
    """The true literals of a model; None if there is none."""
    if () in formula:
        return None
    with SatSolver(formula, watch) as solver:
        return solver.model() if solver.solve() else None


def needless_clauses(formula: Formula, watch: Callable[[], bool] = may_go_on) -> Iterator[int]:
    """The numbers, from 1, of the clauses that an unsatisfiable formula can lose one after another."""
    first = max(variables(formula), default=0) + 1
    switches = range(first, first + len(formula))
    switched = tuple((*clause, -switch) for clause, switch in zip(formula, switches, strict=True))
    needed = set[int]()
    holders = defaultdict[int, list[int]](list)
    looks = asking(watch, count())
    for number, clause in enumerate(formula, 1):
        for literal in clause:
            holders[literal].append(number)
    with SatSolver(switched, watch) as solver:
        for number, switch in enumerate(switches, 1):
            if number not in needed and not solver.solve(switches[number:]):
                yield number
                solver.add((-switch,))
                for x in formula[number - 1]:
                    holders[x].remove(number)
                continue
            # A model leaves only its clause false. If a flip breaks just one other, that is needed too.
            models = {} if number in needed else {number: set(solver.model())}
            while models:
                false, model = models.popitem()
                needed.add(false)
                for x, _ in zip(formula[false - 1], looks, strict=False):
                    model ^= {x, -x}
                    broken = [other for other in holders[-x] if model.isdisjoint(formula[other - 1])]
                    if len(broken) == 1 and broken[0] not in needed:
                        models[broken[0]] = model.copy()
                    model ^= {x, -x}
            # The clause is needed, so it stays on from here.
            solver.add((switch,))


def _backbone(formula: Formula, assignment: list[int], watch: Callable[[], bool]) -> list[int]:
    """The literals that are true in every model. `assignment` is one model."""
    with SatSolver(formula, watch) as solver:
        return [literal for literal in assignment if not solver.solve([-literal])]


def _deniable(literals: list[int], formula: Formula, family: Family) -> list[int]:
    """Those of the literals whose negation the family lets occur once more."""
    degree = degrees(formula)
    return [
        x
        for x in literals
        if family.allows(degree[x], degree[-x] + 1) and not any(family.breaches((*formula, (-x,))))
    ]


def _shape_problems(formula: Formula, family: Family) -> list[str]:
    """How the formula breaks the family's width, stairway, bounds and restrictions."""
    clauses = []
    for number, clause in enumerate(formula, 1):
        if any(-literal in clause for literal in clause):
            clauses.append(f"clause {number} holds a literal and its negation")
        elif len(clause) > family.k or (len(clause) < family.k and not family.stairway):
            clauses.append(f"clause {number} has {len(clause)} literals, not {family.k}")
    stairway = stairway_of(formula, family.k)
    if family.stairway and stairway != family.stairway:
        clauses.append(f"its stairway is ({_words(stairway, ',')}), not ({family.stairway_name})")
    degree = degrees(formula)
    crowded = [
        f"variable {x} has {degree[x]} positive and {degree[-x]} negative occurrences, "
        f"too many for ({family.name})"
        for x in variables(formula)
        if not family.allows(degree[x], degree[-x])
    ]
    if (breaches := list(family.breaches(formula))) and family.admits(formula):
        breaches.insert(
            0, f"it is not {' and '.join(family.restrict)} as written, but flipping variables makes it so"
        )
    kinds = clauses, crowded, breaches
    return [line for kind in kinds for line in shortened(kind, _SHOWN, " of this kind")]


def _words(numbers: list[int] | tuple[int, ...], separator: str = " ") -> str:
    return separator.join(map(str, numbers))
