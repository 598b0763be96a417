"""The report: one HTML page that needs nothing else."""

import base64
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import jinja2
import yaml

from smallunsat.campaign.ledger.catalogues import Catalogue
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.status import Status, status_of
from smallunsat.formula.family import Family
from smallunsat.report.formats.matrix import columns_text, matrix_text
from smallunsat.report.formats.table import Table, with_symbols
from smallunsat.report.pages.index import PAGE
from smallunsat.report.plots.pictures import families_in_order, pictures_of
from smallunsat.report.tables.catalogues import catalogue_matrices
from smallunsat.report.tables.problems import results_table, runtime_table
from smallunsat.report.tables.runtimes import Grid
from smallunsat.report.tables.sizes import size_text
from smallunsat.report.terminal.explanation import certified_words, meaning, reason_lines
from smallunsat.report.terminal.problems import problems_status_table
from smallunsat.report.terminal.summary import open_cases_table, status_table
from smallunsat.support.units import counted, format_duration, shortened
from smallunsat.theory.measures import CLAUSES, Measure
from smallunsat.version import VERSION

MOST_LINES = 300
MOST_MATRICES = 50
_LIBRARIES = ("snakemake", "python-sat", "igraph", "matplotlib")


def report_files(
    plan: CampaignPlan,
    tables: dict[str, Table],
    grids: list[Grid],
    lists: Sequence[Catalogue],
) -> dict[str, str | bytes]:
    """Returns the page and the PDF of each plot, by their names in the results folder."""
    status = status_of(plan)
    bounds = [_bounds_of(plan, family) for family in families_in_order(plan)]
    bounds += [_bounds_of(plan, family, measure) for family, measure in plan.config.measured]
    attempts = [attempt for attempt in plan.store.attempts if attempt.version]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "duration": format_duration,
        "counted": counted,
        "with_symbols": lambda value: with_symbols(str(value)),
    }
    template = environment.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    pictures = pictures_of(plan, grids)
    html = template.render(
        bounds=bounds,
        tables=tables,
        problems=_problems_of(plan, status),
        problems_status_table=problems_status_table(status.problems),
        catalogues=catalogue_matrices(lists, MOST_MATRICES),
        status=status,
        status_table=status_table(status),
        open_cases=open_cases_table(plan, status),
        heat_maps=pictures.heat_maps,
        charts=[chart for chart in pictures.charts if chart.is_informative],
        derivations=pictures.derivations,
        cpu_seconds=sum(attempt.cpu_seconds for attempt in attempts),
        closed=sum(each.closed for each in status.families) + sum(each.closed for each in status.problems),
        open=len(plan.open_cases),
        damaged=sorted([*plan.store.damaged, *(path.name for path in plan.store.audit.faults)]),
        versions=[f"smallunsat {VERSION}", *(f"{name} {version(name)}" for name in _LIBRARIES)],
        engines=sorted({f"{attempt.engine} {attempt.version}" for attempt in attempts}),
        cpus=sorted({attempt.host.cpu_model for attempt in attempts}),
        config=_as_yaml(plan.config.source),
        most=MOST_LINES,
    )
    plots = *pictures.heat_maps, *pictures.charts, *pictures.derivations
    pdfs = {f"report/{plot.name}.pdf": plot.pdf for plot in plots}
    return {PAGE: html.lstrip(), **pdfs}


def _problems_of(plan: CampaignPlan, status: Status) -> list[dict[str, object]]:
    """What the page says of each problem: how the config states it, its results and its times."""
    entries = plan.config.source.get("problems", ())
    return [
        {
            "name": problem.name,
            "statement": _as_yaml(entry),
            "tables": [results_table(problem, own.points), runtime_table(problem, own.points)],
        }
        for problem, entry, own in zip(plan.config.problems, entries, status.problems, strict=True)
    ]


def _as_yaml(data: object) -> str:
    return yaml.safe_dump(data, sort_keys=False, default_flow_style=None, allow_unicode=True)


def _bounds_of(plan: CampaignPlan, family: Family, measure: Measure = CLAUSES) -> dict[str, object]:
    """What the page says of one family: its bounds, their reasons and its smallest formula."""
    lower, upper = plan.ledger.bounds(family, measure)
    reasons = [line for bound in (lower, upper) for line in reason_lines(bound.reason, plan.store, 0)]
    return {
        "family": measure.title(family),
        "lower": lower,
        "upper": upper,
        "size": size_text(lower.value, upper.value),
        "certified": certified_words(plan.ledger, family, measure),
        "meaning": meaning(family, lower.value, upper.value, measure),
        "reasons": "\n".join(
            shortened(reasons, MOST_LINES, " lines; `smallunsat explain --full` prints all")
        ),
        "matrix": matrix_text(upper.witness) if upper.witness else "",
        "columns": columns_text(upper.witness, family.k) if upper.witness else "",
    }
