"""The tables of the questions that ask for another measure than the fewest clauses."""

from collections.abc import Iterator

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import Family
from smallunsat.report.formats.table import Entry, Table
from smallunsat.report.tables.data import path_in
from smallunsat.report.tables.sizes import size_text
from smallunsat.report.witness_files import measured_witness
from smallunsat.theory.measures import Measure

_COLUMNS = (
    *("family", "stairway", "measure", "lower", "upper", "unit"),
    *("lower_reason", "upper_reason", "witness", "restrict"),
)
_OPEN = "An interval means that the value is open. If it ends in ∞, no formula is known."


def measure_tables(plan: CampaignPlan) -> Iterator[Table]:
    """The tables `measures`, `fewest_variables` and `deficiencies`, as far as the config asks for them."""
    questions = plan.config.measured
    if questions:
        rows = (_row(plan, family, measure) for family, measure in questions)
        yield Table.of("measures", "Bounds by other measures", _COLUMNS, rows)
    fewest: dict[Family, dict[str, str]] = {}
    by_deficiency: dict[Family, dict[str, str]] = {}
    for family, measure in sorted(questions, key=lambda each: each[0]):
        lower, upper = plan.ledger.bounds(family, measure)
        size = size_text(lower.value, upper.value)
        if measure.counts_variables:
            column = "enforcer" if measure.enforcer else "formula"
            fewest.setdefault(measure.named_family(family), {})[column] = size
        elif measure.deficiency:
            by_deficiency.setdefault(family, {})[f"D={measure.deficiency}"] = size
    if fewest:
        yield _by_family("fewest_variables", "The fewest variables", fewest)
    if by_deficiency:
        title = "Size of a smallest minimally unsatisfiable formula with m - n = D"
        yield _by_family("deficiencies", title, by_deficiency)


def _row(plan: CampaignPlan, family: Family, measure: Measure) -> list[object]:
    lower, upper = plan.ledger.bounds(family, measure)
    named = measure.named_family(family)
    file = measured_witness(plan, family, measure)
    return [
        *(named.name, named.stairway_name, measure.name, lower, upper, measure.minimize),
        *(lower.reason, upper.reason, path_in(plan, file.name) if file else "", named.restrict_name),
    ]


def _by_family(name: str, title: str, sizes: dict[Family, dict[str, str]]) -> Table:
    """A table with a row for each family. Shorter headings come first, which puts D=9 before D=10."""
    headings = sorted({each for row in sizes.values() for each in row}, key=lambda each: (len(each), each))
    rows = []
    for family, row in sizes.items():
        entries = [row.get(heading, Entry(style="blank")) for heading in headings]
        rows.append([family.name, family.stairway_name, *entries, family.restrict_name])
    return Table.of(name, title, ["family", "stairway", *headings, "restrict"], rows, _OPEN)
