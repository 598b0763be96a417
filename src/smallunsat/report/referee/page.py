"""The archive's README.md. check.sh reads its table, so what the page states is what is checked."""

from pathlib import Path

from smallunsat.campaign.ledger import Ledger
from smallunsat.campaign.ledger.reasons import cases_behind
from smallunsat.formula.family import Family
from smallunsat.report.explanation import lower_stretches
from smallunsat.report.referee.results import Result
from smallunsat.report.table import markdown_text
from smallunsat.version import VERSION

_ARGUMENTS = """
## What the other lower bounds rest on

Here m is the number of clauses, and n that of variables. `results/report/index.html` has more detail.
"""
_SOURCES = """
## Sources

These results rest on formulas or certificates from outside the campaign, which were checked on entry.

"""


def page_of(ledger: Ledger, results: list[Result]) -> str:
    rows = (
        f"| {each.family} | {each.words} | {each.standing} | {each.evidence and f'`{each.evidence}`'} |"
        for each in results
    )
    arguments = "".join(_argument(ledger, each.family) for each in results if each.is_argued)
    template = Path(__file__).with_name("page.md").read_text(encoding="utf-8")
    sources = "".join(
        _item(f"{each.family}, {each.words}: {'; '.join(each.sources)}") for each in results if each.sources
    )
    return template.format(
        version=VERSION,
        rows="\n".join(rows),
        sources=sources and _SOURCES + sources,
        arguments=arguments and _ARGUMENTS + arguments,
    )


def _item(text: str) -> str:
    """check.sh would take a line with bars for a row, also if they are escaped."""
    return "- " + markdown_text(text).replace("\\|", "&#124;") + "\n"


def _argument(ledger: Ledger, family: Family) -> str:
    lines = [f"\n### {family}\n\n"]
    for text, reasons in lower_stretches(ledger, family):
        searches = (case for case in cases_behind(reasons) if not case.kind)
        attempts = (attempt for case in searches for attempt in ledger.store[case].attempts)
        engines = ", ".join(sorted({f"{each.engine} {each.version}" for each in attempts if each.closed}))
        lines.append(_item(text + (engines and f" (searched by {engines})")))
    return "".join(lines)
