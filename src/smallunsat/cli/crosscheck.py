"""The command `crosscheck`."""

import random
from argparse import Namespace
from collections import Counter

from smallunsat.campaign.crosscheck import Check, CrossChecker, deciding_engines
from smallunsat.campaign.ledger.reasons import cases_behind
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli.campaign import config_of, store_of
from smallunsat.cli.family import optional_family
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.search.cubes import WHOLE
from smallunsat.search.engine import Options
from smallunsat.support.errors import InputError
from smallunsat.support.units import format_duration

CONFIRMED = "confirmed"
SAMPLED = "only sampled"
TIMED_OUT = "out of time"
UNCHECKED = "not checked"


def crosscheck(arguments: Namespace) -> int:
    """Solves closed cases again with a second engine, and says how much of each bound that confirms."""
    config = config_of(arguments)
    named = [family] if (family := optional_family(arguments, "a FAMILY")) else []
    chance = random.Random(arguments.seed)
    store = store_of(arguments, config)
    plan = CampaignPlan(config, store, also=named)
    options = Options(smsg=arguments.smsg or config.smsg)
    checker = CrossChecker(store, arguments.engine, options, arguments.timeout, chance)
    fitting = _fitting_cases(plan, named, arguments)
    chosen = [case for case in fitting if checker.second_engine(store[case])]
    if not chosen and (fitting or not named or arguments.m or arguments.case):
        raise InputError(f"{store.root} has no closed case that fits and was solved by another engine")
    for case in fitting:
        if not checker.second_engine(store[case]):
            engines = " and ".join(sorted(deciding_engines(store[case])))
            print(f"{case}: not checked, as {engines} gave the verdict")
    if arguments.sample is not None:
        chosen = chance.sample(chosen, min(arguments.sample, len(chosen)))
    checks = {
        case: [_printed(check) for check in checker.check(store[case], arguments.cubes)] for case in chosen
    }
    agreeing = Counter(check.agrees for each in checks.values() for check in each)
    print(f"{agreeing[True]} checks agree, {agreeing[False]} ran out of time, none disagrees.")
    for family in named or [family for family in plan.families if _supporting_cases(plan, family)]:
        print(_confirmed_share(plan, family, checks))
    return 0


def _supporting_cases(plan: CampaignPlan, family: Family) -> set[FormulaCase]:
    """The searches that a family's lower bound rests on. No engine can repeat a certificate."""
    return {case for case in cases_behind([plan.ledger.lower(family).reason]) if not case.kind}


def _fitting_cases(plan: CampaignPlan, named: list[Family], arguments: Namespace) -> list[FormulaCase]:
    """The closed cases that the arguments choose.

    For a family: its own closed cases, and those of any family that its lower bound rests on.
    """
    under = {case for family in named for case in _supporting_cases(plan, family)}
    items = (
        item
        for item in plan.items
        if plan.store[item.case].is_closed and (not named or item.family in named or item.case in under)
        if arguments.m in (None, item.m) and item.case.id.startswith(tuple(arguments.case) or "")
    )
    return sorted((item.case for item in items), key=lambda case: (case.m, case.sort_key))


def _printed(check: Check) -> Check:
    """Prints a check's outcome as soon as it is known, and passes the check on."""
    start = check.cube.start.text or "start"
    end = check.cube.end.text
    cube = "" if check.cube == WHOLE else f", cube {start} to {end}"
    outcome = "agrees" if check.agrees else "ran out of time"
    print(f"{check.case}{cube}: {check.engine} {outcome} ({format_duration(check.cpu_seconds)})", flush=True)
    return check


def _outcome(case: FormulaCase, checks: list[Check]) -> str:
    """How far its checks confirm a case."""
    if not checks:
        return UNCHECKED
    if not any(check.agrees for check in checks):
        return TIMED_OUT
    is_whole = any(check.agrees and check.cube == WHOLE and check.case.n == case.n for check in checks)
    return CONFIRMED if is_whole else SAMPLED


def _confirmed_share(plan: CampaignPlan, family: Family, checks: dict[FormulaCase, list[Check]]) -> str:
    """The sentence on how many of a lower bound's cases are confirmed."""
    bound = f"The lower bound {plan.ledger.lower(family)} of {family}"
    cases = _supporting_cases(plan, family)
    if not cases:
        is_certified = cases_behind([plan.ledger.lower(family).reason])
        return f"{bound} rests on {'a certificate, and on no search' if is_certified else 'no case'}."
    outcomes = Counter(_outcome(case, checks.get(case, [])) for case in cases)
    confirmed = outcomes.pop(CONFIRMED, 0)
    rest = "".join(f"; {count} {outcome}" for outcome, count in sorted(outcomes.items()))
    share = f"{confirmed} of {len(cases)} ({100 * confirmed // len(cases)}%)"
    return f"{bound}: a second engine confirms {share} of the cases that it rests on{rest}."
