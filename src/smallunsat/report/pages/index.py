"""index.md: a guide to the files that a run writes, with the few that matter first."""

from collections.abc import Collection
from pathlib import PurePosixPath

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.report.formats.table import Table, markdown_text
from smallunsat.report.witness_files import witness_name

INDEX = "index.md"
PAGE = "report/index.html"
DOCUMENT = "paper-tables.tex"
_FIRST = {
    PAGE: "the report: the results and plots on one page, for a browser",
    "tables/problems.csv": "each case of the problems, with its verdict, time and file of solutions",
    "tables/bounds.csv": "both bounds of each family, with their reasons",
    "tables/cases.csv": "each case, with its verdict and time",
    DOCUMENT: "the paper's tables with our values beside the cited ones, for pdflatex",
}


def index_of(plan: CampaignPlan, tables: list[Table], files: Collection[str]) -> str:
    """The text of the index. The formats of one table or formula share a line."""
    forms: dict[str, list[str]] = {}
    for name in sorted(files):
        stem = str(PurePosixPath(name).with_suffix(""))
        forms.setdefault(stem if name.startswith("tables/") else stem.removesuffix("_columns"), []).append(
            name
        )

    def line(stem: str, text: str) -> str:
        links = ", ".join(f"[{name.removeprefix(stem)[1:]}]({name})" for name in forms.pop(stem))
        return f"- `{stem}` ({links})" + (f": {markdown_text(text)}" if text else "")

    uppers = ((family, plan.ledger.upper(family)) for family in plan.families)
    sections = {
        "Start here": [f"- [{name}]({name}): {text}" for name, text in _FIRST.items() if name in files],
        "The smallest formula known in each family": [
            line(witness_name(family), f"{family}, {upper} clauses")
            for family, upper in uppers
            if upper.witness
        ],
        "Tables": [
            line(f"tables/{each.name}", each.title if each.rows else f"{each.title} (empty)")
            for each in tables
        ],
        "Other formulas, and plots" if plan.families else "Plots": [
            line(stem, "") for stem in list(forms) if not _FIRST.keys() & forms[stem]
        ],
    }
    lines = [
        "# Results",
        "",
        "Keep `store/`: it holds the work. `smallunsat tables` makes all of these from it.",
    ]
    for heading, entries in sections.items():
        if entries:
            lines += ["", f"## {heading}", "", *entries]
    return "\n".join(lines) + "\n"
