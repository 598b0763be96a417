"""An engine drops no formula on the verifier's word, so one fault cannot both cause a "none" and hide it."""

import ast
import random
from collections import Counter
from dataclasses import replace
from importlib.util import resolve_name
from itertools import permutations, product
from pathlib import Path

import pytest
from helpers import case_of

import smallunsat
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.lift.profile import has_profile
from smallunsat.engines.sms.smsg import SmsgEngine
from smallunsat.formula import sat, verifier
from smallunsat.formula.cnf import degrees, renumbered, variables
from smallunsat.formula.partial import Partial
from smallunsat.search.cubes import WHOLE
from smallunsat.search.engine import Listener, Options
from smallunsat.support.watch import Abandoned, may_go_on

PACKAGE = Path(smallunsat.__file__).parent
CELLS = [
    case_of("3,2,2", 7, 5, "1,1,1,1"),
    case_of("3,4", 6, 4, "1,1,1"),
    case_of("3,1,3", 6, 5, "2,1,1,1"),
    case_of("3,2,4", 6, 4, "1,1"),
    case_of("2,4", 6, 4),
]


def found_by(engine):
    found = []
    assert engine.search(WHOLE, Listener(lambda _: True, lambda each: not found.append(each))) == []
    return found


def every(case):
    return found_by(LiftEngine(case, Options(find_all=True)))


def surplus_by_trial(formula, family):
    """The least that has to be taken off the counts for the family to allow them."""
    counts = Counter(x for clause in formula for x in clause * (1 + (len(clause) < family.k)))
    return sum(
        min(
            counts[x] - a + counts[-x] - b
            for a, b in product(range(counts[x] + 1), range(counts[-x] + 1))
            if family.allows(a, b)
        )
        for x in variables(formula)
    )


def matches_by_trial(formula, partial):
    have, want = degrees(formula), degrees(partial.clauses)
    for chosen in permutations(variables(formula), partial.size):
        for signs in product((1, -1), repeat=partial.size):
            name = {s * (i + 1): s * signs[i] * x for i, x in enumerate(chosen) for s in (1, -1)}
            if all(have[name[x]] == want[x] for x in partial.closed):
                parts = [{name[x] for x in part} for part in partial.clauses]
                hosts = ([j for j, clause in enumerate(formula) if part <= set(clause)] for part in parts)
                if any(len(set(each)) == len(parts) for each in product(*hosts)):
                    return True
    return False


def some_partial(formula, chance):
    kept = chance.sample(variables(formula), chance.randint(1, 4))
    stubs = [tuple(x for x in c if abs(x) in kept and chance.random() < 0.85) for c in formula]
    # An added clause competes with another for its host.
    stubs += chance.sample(stubs, chance.random() < 0.3)
    stubs = renumbered(tuple(filter(None, stubs)))
    return Partial.of(stubs, [x for x in degrees(stubs) if chance.random() < 0.3])


@pytest.mark.parametrize("cell", CELLS, ids=str)
def test_lift_the_verifier_and_brute_force_agree(cell):
    chance, formulas, outcomes = random.Random(str(cell)), every(cell), Counter()
    for _ in range(100):
        formula, other = chance.choices(formulas, k=2)
        partial = some_partial(other, chance)
        surplus = surplus_by_trial(formula, cell.family)
        wanted = chance.choice([None, surplus, surplus, chance.randint(0, surplus + 1)])
        case = replace(cell, partial=partial, surplus=wanted)
        outcome = wanted in (None, surplus), matches_by_trial(formula, partial)
        assert has_profile(formula, case, may_go_on) == verifier.meets_profile(formula, case) == all(outcome)
        outcomes[outcome] += 1
    assert len(outcomes) == 4 and min(outcomes[True, True], outcomes[True, False]) >= 10


@pytest.mark.parametrize(("name", "fault"), [("surplus", -1), ("matches", False)])
def test_lift_reports_a_formula_that_a_faulty_verifier_refuses(name, fault, monkeypatch):
    formula = every(CELLS[0])[0]
    case = replace(CELLS[0], partial=Partial.of(formula), surplus=surplus_by_trial(formula, CELLS[0].family))
    monkeypatch.setattr(verifier, name, lambda *_: fault)
    assert verifier.witness_problems(formula, case)
    assert formula in every(case)


def test_smsg_reports_a_formula_that_a_faulty_verifier_refuses(folder, monkeypatch):
    graph = "[(0,4),(1,4),(0,5),(2,5),(3,6),(1,6),(3,7),(2,7)]"
    program = folder.script("smsg", f"echo '{graph}'; echo 'Result: 20'; echo 'Total time: 1'")
    monkeypatch.setattr(sat.SatSolver, "solve", lambda *_: False)
    (formula,) = found_by(SmsgEngine(case_of("2,4", 4, 2), Options(find_all=True, smsg=str(program))))
    assert not verifier.verify(formula).minimal


def test_the_filter_stops():
    """No renaming fits, and only the last variable shows it."""
    formula = tuple((x,) for x in range(1, 21))
    case = case_of("3,4", 20, 20, partial=Partial.of([*([x] for x in range(1, 13)), [13, 14]]))
    with pytest.raises(Abandoned):
        has_profile(formula, case, lambda: False)


def imported_by(module):
    path = PACKAGE.parent.joinpath(*module.split("."))
    package, source = (
        (module, path / "__init__.py") if path.is_dir() else (module.rpartition(".")[0], f"{path}.py")
    )
    for node in ast.walk(ast.parse(Path(source).read_text() if Path(source).exists() else "")):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                is_module = any(PACKAGE.parent.joinpath(*base.split(".")).glob(f"{alias.name}.*"))
                yield f"{base}.{alias.name}" if is_module else base


@pytest.mark.parametrize("engine", ["lift", "sms"])
def test_an_engine_imports_nothing_of_the_verifier_even_indirectly(engine):
    paths = (PACKAGE / "engines" / engine).rglob("*.py")
    waiting = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in paths}
    reached = set()
    while waiting:
        reached |= waiting
        waiting = {
            each for module in waiting for each in imported_by(module) if "smallunsat" in each
        } - reached
    assert "smallunsat.formula.family" in reached
    assert not reached & {"smallunsat.formula.verifier", "smallunsat.formula.sat"}
