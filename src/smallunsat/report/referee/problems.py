"""What an archive says of a user's own problems, and the user's files that go with them."""

import os
from collections.abc import Iterator
from pathlib import Path

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.problem_status import problem_statuses
from smallunsat.problems.cases import Source
from smallunsat.report.referee.page import list_item
from smallunsat.report.terminal.problems import result_words
from smallunsat.support.commands import is_script, words_in
from smallunsat.version import VERSION

# The archive has files of its own under these names.
_TAKEN = ("README.md", "Makefile", "check.sh", "config.yaml", "SHA256SUMS")
_TAKEN_FOLDERS = ("results", "proof", "certificates", "witnesses")


def input_files(plan: CampaignPlan) -> list[str]:
    """The encoders and other inputs that the archive can hold where its config looks for them.

    Hidden files are left out, and so is data that only a script names. Those may hold a key or a password.
    """
    points = (standing.point for standing in plan.problems.standings)
    sources = (source for point in points for source in (point.encoding, point.cubes) if source)
    return sorted(filter(_fits, {path for source in sources for path in _openly_used(source)}))


def _openly_used(source: Source) -> Iterator[str]:
    named = {source.file, *map(os.path.normpath, words_in(source.command))}
    return (path for path, _ in source.inputs if path in named or is_script(path))


def _fits(path: str) -> bool:
    parts = Path(path).parts
    is_inside = not os.path.isabs(path) and not any(part.startswith(".") for part in parts)
    return is_inside and parts[0] not in (*_TAKEN, *_TAKEN_FOLDERS)


def problems_page(plan: CampaignPlan) -> str:
    """The text on the problems for the archive's README.md. Their lists of solutions have been written."""
    template = Path(__file__).with_name("problems.md").read_text(encoding="utf-8")
    return template.format(
        version=VERSION,
        points="".join(_point_lines(plan)),
        inputs="".join(map(list_item, input_files(plan))) or "There are none.\n",
    )


def _point_lines(plan: CampaignPlan) -> Iterator[str]:
    points = (point for status in problem_statuses(plan.problems) for point in status.points)
    for standing, point in zip(plan.problems.standings, points, strict=True):
        yield list_item(f"{point.name}: {result_words(point)}")
        if standing.instance:
            yield f"  - encoding: `results/store/files/{standing.instance.encoding}`\n"
        if point.solutions:
            yield f"  - solutions: `results/{point.solutions}`\n"
