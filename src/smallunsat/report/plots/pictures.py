"""Which plots the report has. Only drawing them loads matplotlib, so another process can do that."""

import io
from dataclasses import dataclass
from typing import TYPE_CHECKING

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import Family
from smallunsat.report.tables.runtimes import Grid

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Plot:
    """`is_telling` is false for a chart with nothing to compare, which the page leaves out."""

    name: str
    title: str
    svg: bytes
    pdf: bytes
    is_telling: bool = True

    @classmethod
    def of(cls, name: str, title: str, figure: "Figure", is_telling: bool = True) -> "Plot":
        svg, pdf = io.BytesIO(), io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None})
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        return cls(name, title, svg.getvalue(), pdf.getvalue(), is_telling)


@dataclass(frozen=True)
class Pictures:
    heat_maps: list[Plot]
    charts: list[Plot]
    derivations: list[Plot]


def families_in_order(plan: CampaignPlan) -> list[Family]:
    return sorted(plan.families, key=lambda family: (bool(family.stairway), family))


def pictures_of(plan: CampaignPlan, grids: list[Grid]) -> Pictures:
    from smallunsat.report.plots import drawing

    worked_on = {item.family for item in plan.items if item.case in plan.store}
    return Pictures(
        [drawing.heat_map(grid) for grid in grids if grid.cells and grid.family in worked_on],
        [drawing.time_by_m(plan), drawing.cactus(plan), drawing.hosts(plan)],
        [
            drawing.derivation_picture(family, derivation)
            for family in families_in_order(plan)
            if not family.stairway and (derivation := plan.ledger.upper(family).derivation)
        ],
    )
