"""What an archive says of a user's own problems."""

from collections.abc import Iterator
from pathlib import Path

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.problem_status import problem_statuses
from smallunsat.report.referee.inputs import input_files
from smallunsat.report.referee.page import list_item
from smallunsat.report.terminal.problems import result_words
from smallunsat.version import VERSION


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
