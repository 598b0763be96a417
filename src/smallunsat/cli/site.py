"""The command `doctor`."""

from argparse import Namespace
from pathlib import Path

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.settings import Config
from smallunsat.cli.campaign import config_of
from smallunsat.cluster.dispatcher import SCHEDULERS
from smallunsat.cluster.doctor import examine
from smallunsat.engines.registry import EMBEDDED, ENGINES
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.orchestrator.jobs import Task
from smallunsat.search.cubes import WHOLE
from smallunsat.support.errors import InputError
from smallunsat.support.units import counted


def doctor(arguments: Namespace) -> int:
    """Tries the cluster with one tiny job, and says what to mend."""
    scheduler = arguments.profile and Path(arguments.profile).name
    if scheduler and scheduler not in SCHEDULERS:
        raise InputError(f"--profile: '{arguments.profile}' is not one of {', '.join(SCHEDULERS)}")
    config = config_of(arguments)
    work = ((config.searches, "search"), (config.problems, "problem"))
    amounts = " and ".join(counted(len(entries), noun) for entries, noun in work if entries)
    print(f"ok: the config is valid, with {amounts}", flush=True)
    is_sound = True
    for finding in examine(config, CLIENT, _tiny_tasks(config), scheduler, arguments.timeout):
        problem = f"PROBLEM: {finding.text}\n  To mend it: {finding.remedy}"
        print(problem if finding.remedy else f"ok: {finding.text}", flush=True)
        is_sound &= not finding.remedy
    return 0 if is_sound else 1


def _tiny_tasks(config: Config) -> tuple[Task, ...]:
    """A trivial task for each engine that a run may use."""
    case = FormulaCase(Family(2, (4,)), m=4, n=3)
    named = (search.engine for search in config.searches if search.engine in ENGINES)
    return tuple(
        Task(case, engine, (WHOLE,), 60, search=index, tree=ENGINES[engine].tree)
        for index, engine in enumerate(dict.fromkeys([*EMBEDDED, *named]))
    )
