"""catalogue.csv, with a line for each smallest formula, and catalogues.csv, with one for each list."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from smallunsat.campaign.kinds.catalogue import CATALOGUE
from smallunsat.campaign.ledger.catalogues import Catalogue, catalogue_of, measured_catalogue
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.canonical import automorphism_count
from smallunsat.formula.cnf import Formula, degrees, variables
from smallunsat.formula.dimacs import format_dimacs
from smallunsat.formula.graph6 import format_graph6
from smallunsat.report.formats.matrix import matrix_text
from smallunsat.report.formats.table import Table
from smallunsat.report.tables.data import path_in
from smallunsat.support.units import counted

_LIST_COLUMNS = ("family", "stairway", "m", "classes", "complete", "checker", "source", "measure", "restrict")
CATALOGUE_COLUMNS = ("family", "stairway", "m", "n", "types", "automorphisms", "file", "measure", "restrict")


def catalogues(plan: CampaignPlan) -> list[Catalogue]:
    """The catalogues that the config asks for, and those that the store has."""
    listing = [search for search in plan.config.searches if search.find_all]
    wanted = {search.family for search in listing if not search.measure.picks_cells}
    by_cells = {search.family for search in listing if search.measure.picks_cells}
    stored = (progress.case for progress in plan.store.of_kind(CATALOGUE))
    wanted |= {case.family for case in stored if case.n is None or case.family not in by_cells}
    return [catalogue_of(plan.ledger, family) for family in plan.families if family in wanted]


def measured_catalogues(plan: CampaignPlan) -> list[Catalogue]:
    """The catalogues that the config asks for by other measures."""
    wanted = {(search.family, search.measure) for search in plan.config.searches if search.find_all}
    return [measured_catalogue(plan.ledger, *each) for each in plan.config.measured if each in wanted]


def catalogue_tables(plan: CampaignPlan, lists: list[Catalogue]) -> list[Table]:
    """The tables `catalogues` and `catalogue`."""
    classes = []
    totals = []
    for each in lists:
        family = (each.family.name, each.measure.named_family(each.family).stairway_name)
        restrict = each.family.restrict_name
        listed = each.m or "", len(each.classes), str(each.is_complete).lower()
        totals.append([*family, *listed, each.checker, "; ".join(each.sources), each.measure.name, restrict])
        for name, formula in _named(each):
            facts = len(formula), len(variables(formula)), types_of(formula), automorphism_count(formula)
            classes.append([*family, *facts, path_in(plan, name), each.measure.name, restrict])
    note = "Under types, 3x(1,3) stands for three variables whose literals occur once and three times."
    return [
        Table.of("catalogues", "Lists of smallest formulas", _LIST_COLUMNS, totals),
        Table.of("catalogue", "The smallest formulas, up to isomorphism", CATALOGUE_COLUMNS, classes, note),
    ]


def catalogue_files(lists: list[Catalogue]) -> dict[str, str]:
    """Each listed formula as DIMACS, and each list as graph6.

    Line i of a list's graph6 file is its formula number i.
    """
    files: dict[str, str] = {}
    for each in (each for each in lists if each.classes):
        named = dict(_named(each))
        comments = [f"a smallest formula of {each.measure.title(each.family)}"]
        files |= {name: format_dimacs(formula, comments) for name, formula in named.items()}
        files[f"witnesses/catalogue/{each.slug}.g6"] = "".join(map(format_graph6, named.values()))
    return files


def catalogue_matrices(lists: Iterable[Catalogue], most: int) -> dict[str, dict[str, str]]:
    """For the report: under a heading for each list, its most symmetric classes as matrices."""
    shown = {}
    for each in (each for each in lists if each.classes):
        ranked = sorted(
            ((automorphism_count(formula), name, formula) for name, formula in _named(each)),
            key=lambda entry: -entry[0],
        )
        size = each.m or len(variables(each.classes[0]))
        count = f"{counted(len(ranked), 'class')} with {size} {each.measure.minimize}"
        state = "complete" if each.is_complete else "not complete"
        if each.checker:
            state = "certified complete"
        cut = f"; the {most} most symmetric are shown" if len(ranked) > most else ""
        shown[f"{each.measure.title(each.family)}: {count}, {state}{cut}"] = {
            f"{PurePosixPath(name).name}, automorphisms: {symmetries:,}": matrix_text(formula)
            for symmetries, name, formula in ranked[:most]
        }
    return shown


def types_of(formula: Formula) -> str:
    """Says how many variables have each pair of literal degrees.

    >>> types_of(((1, 2), (-1, 2), (-2, 3), (-3,)))
    '2x(1,1) 1x(1,2)'
    """
    degree = degrees(formula)
    types = Counter(tuple(sorted((degree[x], degree[-x]))) for x in variables(formula))
    return " ".join(f"{count}x({rare},{frequent})" for (rare, frequent), count in sorted(types.items()))


def _named(catalogue: Catalogue) -> Iterator[tuple[str, Formula]]:
    """A catalogue's formulas, each with the name of its file."""
    ordered = sorted(catalogue.classes, key=lambda formula: len(variables(formula)))
    for number, formula in enumerate(ordered, 1):
        yield f"witnesses/catalogue/{catalogue.slug}_{number}.cnf", formula
