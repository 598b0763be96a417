"""The archive's README.md. check.sh reads its table, so what the page states is what is checked."""

from pathlib import Path

from smallunsat.report.formats.table import markdown_text
from smallunsat.report.referee.results import Result
from smallunsat.version import VERSION

_ARGUMENTS = """
## What the other lower bounds rest on

Here m is the number of clauses, and n that of variables. `results/report/index.html` has more detail.
"""
_SOURCES = """
## Sources

These results rest on formulas or certificates from outside the campaign, which were checked on entry.

"""


def page_of(results: list[Result]) -> str:
    """The text of the page."""
    rows = (
        f"| {each.family} | {each.words} | {each.standing} | {each.evidence and f'`{each.evidence}`'} |"
        for each in results
    )
    arguments = "".join(_argument(each) for each in results if each.argument)
    template = Path(__file__).with_name("page.md").read_text(encoding="utf-8")
    sources = "".join(
        list_item(f"{each.family}, {each.words}: {'; '.join(each.sources)}")
        for each in results
        if each.sources
    )
    return template.format(
        version=VERSION,
        rows="\n".join(rows),
        sources=sources and _SOURCES + sources,
        arguments=arguments and _ARGUMENTS + arguments,
    )


def list_item(text: str) -> str:
    """An item of a list, with its bars as entities.

    check.sh would take a line with bars for a row, also if they are escaped.
    """
    return "- " + markdown_text(text).replace("\\|", "&#124;") + "\n"


def _argument(result: Result) -> str:
    return f"\n### {result.family}\n\n" + "".join(map(list_item, result.argument))
