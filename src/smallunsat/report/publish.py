"""Writes everything that is generated from a store."""

from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.ledger.catalogues import Catalogue
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.problem_status import listing_of, problem_statuses
from smallunsat.report import freshness
from smallunsat.report.formats.matrix import columns_latex, columns_text, matrix_latex, matrix_text
from smallunsat.report.formats.table import Table
from smallunsat.report.freshness import Files
from smallunsat.report.pages.html import report_files
from smallunsat.report.pages.index import DOCUMENT, INDEX, PAGE, index_of
from smallunsat.report.paper import comparison
from smallunsat.report.paper.document import paper_document
from smallunsat.report.tables.added import added_tables
from smallunsat.report.tables.catalogues import (
    catalogue_files,
    catalogue_tables,
    catalogues,
    measured_catalogues,
)
from smallunsat.report.tables.data import bounds_table, cases_table, further_cases_table
from smallunsat.report.tables.measures import measure_tables
from smallunsat.report.tables.problems import problem_tables
from smallunsat.report.tables.runtimes import Grid, grids, runtime_tables
from smallunsat.report.tables.sizes import size_tables
from smallunsat.report.witness_files import witness_files
from smallunsat.store.store import Store
from smallunsat.support.watch import Watch


def publish(config: Config, store: Store) -> str:
    """Writes the tables, witnesses, plots and report. Returns a line that says where they are."""
    with Watch("Writing the results") as watch:
        plan = CampaignPlan(config, store)
        made_from = freshness.stamp(plan, store)
        written = _write_solutions(plan, watch)
        time_grids = list(grids(plan))
        lists, tables = _formula_tables(plan, time_grids, watch) if plan.families else ([], [])
        tables += problem_tables(plan, problem_statuses(plan.problems))
        files = _files(plan, lists, tables, watch)
        watch.show("plots")
        files |= report_files(plan, {table.name: table for table in tables}, time_grids, lists)
        files[INDEX] = index_of(plan, tables, files)
        freshness.replace_all(config, made_from, files, written)
    results = config.results
    return (
        f"Tables are in {results / 'tables'}, the report is {results / PAGE}, and {results / INDEX} lists all"
    )


def _write_solutions(plan: CampaignPlan, watch: Watch) -> list[str]:
    """Writes the list of each point that has solutions, and returns the names of the files."""
    names = []
    for standing in plan.problems.standings:
        if listing := listing_of(plan.problems, standing):
            watch.show(listing.name)
            names += listing.write()
    return names


def _formula_tables(
    plan: CampaignPlan, time_grids: list[Grid], watch: Watch
) -> tuple[list[Catalogue], list[Table]]:
    """Makes all tables about formulas, and the catalogues that some of them show."""
    watch.show("tables")
    tables = [bounds_table(plan), cases_table(plan), *size_tables(plan), *runtime_tables(plan)]
    tables += [comparison.sizes_beside_paper(plan), comparison.times_beside_paper(plan, time_grids)]
    tables += measure_tables(plan)
    watch.show("catalogues")
    lists = [*catalogues(plan), *measured_catalogues(plan)]
    tables += [further_cases_table(plan), *catalogue_tables(plan, lists), *added_tables(plan.store)]
    return lists, tables


def _files(plan: CampaignPlan, lists: list[Catalogue], tables: list[Table], watch: Watch) -> Files:
    """The paper's document, and each table and formula in each of its formats."""
    files: Files = {DOCUMENT: paper_document(plan), **catalogue_files(lists)} if plan.families else {}
    for table in tables:
        watch.show(table.name)
        forms = {"csv": table.csv(), "md": table.markdown(), "tex": table.latex()}
        files |= {f"tables/{table.name}.{suffix}": content for suffix, content in forms.items()}
    for each in witness_files(plan):
        files[each.name] = each.text
        files[f"{each.stem}.txt"] = matrix_text(each.formula)
        files[f"{each.stem}.tex"] = matrix_latex(each.formula)
        files[f"{each.stem}_columns.txt"] = columns_text(each.formula, each.k)
        files[f"{each.stem}_columns.tex"] = columns_latex(each.formula, each.k)
    return files
