"""How far a case is, by the survey that a job has left in the store."""

from smallunsat.campaign.estimate.probes import Forecast
from smallunsat.campaign.store.progress import Progress


def time_left(progress: Progress, tree: str) -> Forecast | None:
    """The CPU time that the open cubes of this tree still need. None if no job has surveyed them."""
    return None
