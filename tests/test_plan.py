"""What the keys of a search put into the plan."""

from helpers import attempt, case_of, store_with

from smallunsat.campaign.plan import Plan
from smallunsat.campaign.plan.outline import outline
from smallunsat.campaign.plan.packing import Packer
from smallunsat.campaign.store import Store
from smallunsat.formula.case import CERTIFICATE
from smallunsat.kinds import CERTIFYING

CELL = {"family": "3,1,3", "strategy": "rows", "min_clauses": 20, "max_clauses": 20, "variables": 18}
SPLIT = CELL | {"profile": "two singular", "finer_splits": True, "share_budget": True, "budget": "30s"}


def tasks(config, *attempts):
    jobs = Packer(Plan(config, store_with(config.store, *attempts))).jobs(1)
    return [task for job in jobs for task in job.tasks]


def test_sub_cases_share_one_name_and_one_budget(folder):
    config = folder.configure(SPLIT)
    (name,) = outline(Plan(config, Store(config.store)))
    assert name.startswith("(3,1,3) m=20 n=18 [two singular 3-3-3], 13") and name.endswith("cases, by sms")
    first = tasks(config)
    assert [task.allowance for task in first] == [10, 10, 10]
    second = tasks(config, *(attempt(task.case, cpu_seconds=3) for task in first))
    assert [task.allowance for task in second] == [10.5, 10.5]
    assert not tasks(config, *(attempt(task.case, [], cpu_seconds=11) for task in second))
    assert tasks(folder.configure(SPLIT | {"budget": "1m"}))[0].case in {task.case for task in second}


def test_certifying_waits_for_the_search_and_goes_stage_by_stage(folder):
    config = folder.configure({"family": "3,5", "max_clauses": 9, "certify": True})
    plan, kinds = Plan(config, folder.store), []
    while plan.open_cases:
        assert plan.ledger.certified_lower(config.families[0]) is None
        kinds.append({case.kind for case in plan.open_cases})
        plan = Plan(config, store_with(config.store, *map(attempt, plan.open_cases)))
    assert kinds == [{kind} for kind in ("", *CERTIFYING)]
    assert plan.ledger.certified_lower(config.families[0]) == 10


def test_a_closed_case_with_a_kind_refutes_nothing(folder):
    config = folder.configure({"family": "3,5", "max_clauses": 9})
    store = store_with(config.store, attempt(case_of("3,5", 8, None, kind=CERTIFICATE)))
    assert Plan(config, store).ledger.lower(config.families[0]).value == 8
