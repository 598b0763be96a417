"""Puts the orchestrator to work on a config."""

import time
from collections.abc import Callable

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.orchestrator.controller import Controller


def controller_for(
    config: Config, say: Callable[[str], None], clock: Callable[[], float] = time.time
) -> Controller[CampaignPlan]:
    """A controller that plans the config's searches afresh whenever its store has changed."""
    return Controller(config, CLIENT, lambda store: CampaignPlan(config, store), say, clock)
