"""A campaign keeps how a construction's formula was built, and from whose axioms."""

import re

import pytest
from helpers import case_of, shipped, store_with

import smallunsat
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.upper_bounds import UpperBounds
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.constructions.engine import ROUNDS, SkeletonEngine
from smallunsat.orchestrator.jobs import Task
from smallunsat.orchestrator.worker.engine_cache import EngineCache
from smallunsat.orchestrator.worker.work import Work
from smallunsat.report.terminal.explanation import explanation
from smallunsat.report.witness_files import family_witness
from smallunsat.search.cubes import START, Cube, Position
from smallunsat.search.engine import Options
from smallunsat.store.packing import pack_records

CASE = case_of("4,6", 0, None, kind="construction")
CREDIT = "; added: a verified formula with 8 clauses (source: A. Author 2020)"


@pytest.fixture
def plan_now(folder):
    config = folder.configure({"family": "4,6", "construct": True})
    return lambda: CampaignPlan(config, folder.store)


def run_some_rounds(plan):
    rounds = Cube(START, Position.of([(1200, ROUNDS)]))
    axioms = plan.ledger.axioms(CASE.family)
    work = Work(
        "su1", Task(CASE, "skeleton", (rounds,), 100, axioms=axioms, tree=SkeletonEngine.tree), CLIENT
    )
    work.run(Options(), lambda: True, EngineCache())
    store_with(plan.store.root, work.snapshot())


def test_a_found_formula_has_its_derivation_also_in_a_pack(folder, plan_now):
    run_some_rounds(plan_now())
    plan = plan_now()
    for (_, formula), reason in UpperBounds(plan.store).known.items():
        assert reason.steps[-1].endswith(f" {len(formula)} clauses")
        assert any("= skeleton F" in step for step in reason.steps)
        named = {name for step in reason.steps for name in re.findall(r"F\d+", step)}
        assert named == {step.split()[0] for step in reason.steps}
    reason = plan.ledger.upper(CASE.family).reason
    assert "construction: found" in reason.text and reason.steps
    assert family_witness(plan, CASE.family).comments[2:] == reason.steps
    assert all(step in explanation(plan, CASE.family, full=True) for step in reason.steps)

    store = folder.store
    pack_records(store, store.names())
    assert plan_now().ledger.upper(CASE.family).reason.steps == reason.steps


def test_a_derivation_names_the_source_of_an_added_axiom(plan_now):
    smallunsat.add(smallunsat.solve("4,6", stairway="3,1,1", m=8).witnesses[0], source="A. Author 2020")
    by_splitting = plan_now().ledger.upper(CASE.family).reason
    assert by_splitting.kind == "derived" and any(step.endswith(CREDIT) for step in by_splitting.steps)
    run_some_rounds(plan_now())
    finds = UpperBounds(plan_now().store).known.values()
    assert any(each.credits for each in finds)
    for each in finds:
        assert bool(each.credits) == any(step.endswith(CREDIT) for step in each.steps)


def test_the_shipped_59_clauses_can_be_described():
    file = family_witness(shipped("frontier.yaml", "frontier-store"), CASE.family)
    assert len(file.formula) == 59 and "= skeleton F" in file.comments[-1]
    assert any(line.endswith("; computed: (4,6) stairway (3,1,1) m=8: found") for line in file.comments)
