"""Which plots the report has."""

from dataclasses import dataclass

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import Family
from smallunsat.report.plots import drawing
from smallunsat.report.plots.drawing import Plot
from smallunsat.report.tables.runtimes import Grid


@dataclass(frozen=True)
class Pictures:
    """The report's plots, by the section that shows them."""

    heat_maps: list[Plot]
    charts: list[Plot]
    derivations: list[Plot]


def families_in_order(plan: CampaignPlan) -> list[Family]:
    """The order of the report, in which families without a stairway come first."""
    return sorted(plan.families, key=lambda family: (bool(family.stairway), family))


def pictures_of(plan: CampaignPlan, grids: list[Grid]) -> Pictures:
    """Draws all plots."""
    worked_on = {item.family for item in plan.items if item.case in plan.store}
    charts = [drawing.time_by_m(plan), drawing.cactus(plan)] if plan.families else []
    return Pictures(
        [drawing.heat_map(grid) for grid in grids if grid.cells and grid.family in worked_on],
        [*charts, drawing.hosts(plan)],
        [
            drawing.derivation_picture(family, derivation)
            for family in families_in_order(plan)
            if not family.stairway and (derivation := plan.ledger.upper(family).derivation)
        ],
    )
