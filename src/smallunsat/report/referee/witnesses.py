"""A witness with the hints that `checker witness` needs. Nothing here is trusted (proof/Witness.v)."""

from collections import defaultdict
from collections.abc import Iterator

from pysat.solvers import Glucose4

from smallunsat.formula.cnf import Formula, variables
from smallunsat.formula.dimacs import format_dimacs
from smallunsat.formula.family import Family
from smallunsat.formula.sat import SatSolver
from smallunsat.support.watch import insist, may_go_on

_PROPAGATIONS_PER_LOOK = 1_000_000


def witness_text(family: Family, formula: Formula) -> str:
    """A formula as DIMACS, with its claim and the checker's hints as comments.

    A formula that is no witness gets too few hints, and the checker rejects it.

    >>> print(witness_text(Family.parse("1,2"), ((1,), (-1,))), end="")
    c smallunsat witness 1
    c family 1,2 stairway none clauses 2
    p cnf 1 2
    1 0
    -1 0
    c lemma 0
    c model 1 0
    c model 2 1 1
    """
    claim = f"family {family.name} stairway {family.stairway_name or 'none'} clauses {len(formula)}"
    if family.restrict:
        claim += f" restrict {family.restrict_name}"
    hints = [f"c lemma {' '.join(lemma)}\n" for lemma in _lemmas(formula)]
    hints += [f"c model {' '.join(map(str, model))}\n" for model in _models(formula)]
    return format_dimacs(formula, ["smallunsat witness 1", claim]) + "".join(hints)


def _lemmas(formula: Formula) -> list[list[str]]:
    """Clauses that follow by unit propagation, up to the empty one. Python's MiniSat logs no proof."""
    with Glucose4(bootstrap_with=formula, with_proof=True) as solver:
        answer = None
        while answer is None:
            insist(may_go_on)
            solver.prop_budget(_PROPAGATIONS_PER_LOOK)
            # Without `expect_interrupt`, python-sat takes Ctrl-C for itself.
            answer = solver.solve_limited(expect_interrupt=True)
        lines = [line.split() for line in solver.get_proof() or ()]
    return [*(line for line in lines if len(line) > 1 and line[0] != "d"), ["0"]]


def _models(formula: Formula) -> Iterator[tuple[int, ...]]:
    """For each clause, a model of the others: its number, that of an earlier model, and what to flip."""
    first = max(variables(formula), default=0) + 1
    switches = range(first, first + len(formula))
    switched = tuple((*clause, -switch) for clause, switch in zip(formula, switches, strict=True))
    holders = defaultdict[int, list[int]](list)
    done = set[int]()
    for number, literal in ((number, x) for number, clause in enumerate(formula, 1) for x in clause):
        holders[literal].append(number)

    def rotated(start: int, start_true: set[int]) -> Iterator[tuple[int, ...]]:
        """If a flip mends the false clause and breaks just one other, it gives the model for that one."""
        waiting = [(start, start_true)]
        while waiting:
            false, true = waiting.pop()
            for x in formula[false - 1]:
                true ^= {x, -x}
                broken = [n for n in holders[-x] if true.isdisjoint(formula[n - 1])]
                if len(broken) == 1 and broken[0] not in done:
                    done.add(broken[0])
                    waiting.append((broken[0], true.copy()))
                    yield broken[0], false, abs(x)
                true ^= {x, -x}

    with SatSolver(switched, may_go_on) as solver:
        for number, switch in enumerate(switches, 1):
            if number not in done and solver.solve([-switch, *switches[number:]]):
                true = {x for x in solver.model() if abs(x) < first}
                done.add(number)
                yield number, 0, *sorted(x for x in true if x > 0)
                yield from rotated(number, true)
            solver.add((switch,))
