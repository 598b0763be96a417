"""Which engine works next on a case that several engines are compared on. They take it one after another."""

from collections.abc import Mapping
from dataclasses import replace

from smallunsat.campaign.plan.case_budgets import CaseBudgets
from smallunsat.campaign.plan.search_plan import SearchPlan, Size
from smallunsat.formula.case import FormulaCase
from smallunsat.store.store import Store

# An engine that has failed on a case waits for those that can still work on it.
_ORDER = ("pending", "error", "timeout")


def next_engines(plans: list[SearchPlan], budgets: CaseBudgets, store: Store) -> dict[FormulaCase, str]:
    """The engine whose turn it is, for each case. A closed case waits for none that is out of budget."""
    waiting: dict[FormulaCase, list[str]] = {}
    for plan in plans:
        for case in plan.cases:
            waiting.setdefault(case, []).append(plan.search.compared_engine)
    turns = {}
    for case, engines in waiting.items():
        states = {engine: budgets.status(case, engine) for engine in engines}
        engine = min(states, key=lambda each: _ORDER.index(states[each]))
        if states[engine] != "timeout" or not store[case].is_closed:
            turns[case] = engine
    return turns


def in_turn(plan: SearchPlan, turns: Mapping[FormulaCase, str]) -> SearchPlan:
    """The plan with only those cases on which it is its engine's turn."""
    engine = plan.search.compared_engine
    levels = []
    for level in plan.levels:
        if items := [item for item in level.items if turns.get(item.case) == engine]:
            levels.append(Size(level.m, items))
    return replace(plan, levels=levels)
