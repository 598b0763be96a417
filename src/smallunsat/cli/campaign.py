"""The commands that read a campaign: plan, status, explain and tables."""

import json
import os
from argparse import Namespace
from dataclasses import asdict, replace
from pathlib import Path

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config, overrides_of
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.forecasts import forecast_words, forecastable, forecasts
from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.status import status_of
from smallunsat.cli.family import family_of, measure_of
from smallunsat.cli.options import OVERRIDE
from smallunsat.orchestrator.forecast.probes import Forecast
from smallunsat.orchestrator.forecast.shares import done_share
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.paths import DEFAULT_CONFIG
from smallunsat.problems.checks import check_problems
from smallunsat.problems.plan import Standing
from smallunsat.report.formats.table import Table
from smallunsat.report.terminal.explanation import explanation
from smallunsat.report.terminal.summary import status_text
from smallunsat.store.store import Store
from smallunsat.store.transfer import store_at
from smallunsat.store.union import united
from smallunsat.support.errors import InputError, warn
from smallunsat.support.processes import collect_garbage_rarely


def config_of(arguments: Namespace) -> Config:
    """Loads the config that the arguments name.

    A value of --config is a file, unless it is like KEY=VALUE and no file has that name.
    """
    given = arguments.config or []
    entries = [each for each in given if OVERRIDE.match(each) and not os.path.exists(each)]
    files = [each for each in given if each not in entries]
    if not files and not DEFAULT_CONFIG.exists():
        raise InputError(
            f"{DEFAULT_CONFIG} is not here; give --config, or make a folder with `smallunsat init`"
        )
    return load_config(files or [DEFAULT_CONFIG], overrides_of(entries))


def store_of(arguments: Namespace, config: Config) -> Store:
    """Loads the store that the arguments name, or else the config's. Several are read as one."""
    paths = [arguments.store] if isinstance(arguments.store, Path) else arguments.store
    store = united([store_at(path, CLIENT) for path in paths]) if paths else Store.load(config.store, CLIENT)
    warn(*store.warnings())
    return store


def _plan(arguments: Namespace) -> CampaignPlan:
    config = config_of(arguments)
    return CampaignPlan(config, store_of(arguments, config))


def plan(arguments: Namespace) -> int:
    """Lists the cases that a run would work on."""
    planned = _plan(arguments)
    check_problems(planned.problems)
    probed = forecasts(planned, arguments.forecast)
    items = planned.open_items
    cases = [_facts(planned, item, probed.get(item.case)) for item in items]
    points = planned.problems.due_standings
    if arguments.json:
        print(json.dumps({"cases": [*cases, *(_point_facts(planned, each) for each in points)]}))
        return 0
    columns = ["family", "stairway", "m", "n", "profile", "engine", "status", "restrict"]
    rows = []
    for item, facts in zip(items, cases, strict=True):
        entries = ["any" if facts[key] is None else facts[key] for key in columns]
        forecast = probed.get(item.case)
        rows.append([*entries, forecast_words(forecast) if forecast else "unknown"])
    tables = [Table.of("", "", [*columns, "CPU time left"], rows), _points_table(planned, points)]
    if texts := [table.text() for table in tables if table.rows]:
        print(*texts, sep="\n\n")
    remark = " A witness or a better bound may spare those with larger m." if planned.config.searches else ""
    print(f"{len(cases) + len(points)} cases are open.{remark}")
    if len(probed) < len(forecastable(planned)):
        print("To forecast more of them, give the probes more time, as in --forecast 1m.")
    return 0


def _points_table(planned: CampaignPlan, points: list[Standing]) -> Table:
    rows = [
        [
            each.point.encoding.label,
            "solve" if each.instance else "encode",
            planned.problems.status(each),
            "unknown",
        ]
        for each in points
    ]
    return Table.of("", "", ["case", "next step", "status", "CPU time left"], rows)


def _point_facts(planned: CampaignPlan, standing: Standing) -> dict[str, object]:
    """An open point, as `plan --json` prints it, with the case that it is at."""
    case = standing.cases[0]
    return {
        "problem": standing.problem.name,
        "values": dict(standing.point.values),
        "kind": case.kind,
        "engine": planned.open_cases[case],
        "status": planned.problems.status(standing),
        "forecast": None,
        "done_share": None,
        "id": case.id,
        "question": case.to_json(),
    }


def _facts(planned: CampaignPlan, item: Item, forecast: Forecast | None) -> dict[str, object]:
    """An open case, as `plan --json` prints it."""
    return {
        "family": item.family.name,
        "stairway": item.family.stairway_name,
        "restrict": item.family.restrict_name,
        "m": item.m or None,
        "n": item.n,
        "profile": item.profile,
        "kind": item.case.kind,
        "engine": planned.open_cases[item.case],
        "status": planned.progress(item.case).status(planned.budget(item.case)),
        "forecast": forecast and asdict(forecast),
        "done_share": done_share(planned.progress(item.case), planned.tree(item.case), forecast),
        "id": item.case.id,
        "question": item.case.to_json(),
    }


def status(arguments: Namespace) -> int:
    """Shows where the campaign stands."""
    planned = _plan(arguments)
    state = status_of(planned, JobFolder(planned.config.results, CLIENT), arguments.forecast)
    print(json.dumps(asdict(state)) if arguments.json else status_text(state))
    return 0


def explain(arguments: Namespace) -> int:
    """Prints the reasons for a family's bounds."""
    config = config_of(arguments)
    measure = measure_of(arguments)
    family = measure.family_for(family_of(arguments))
    planned = CampaignPlan(config, store_of(arguments, config), also=[family])
    print(explanation(planned, family, arguments.full, measure))
    return 0


def tables(arguments: Namespace) -> int:
    """Writes the tables and the report."""
    collect_garbage_rarely()
    from smallunsat.report.publish import publish  # the other commands start sooner without it

    config = config_of(arguments)
    store = store_of(arguments, config)
    print(publish(replace(config, results=arguments.results or config.results), store))
    return 0
