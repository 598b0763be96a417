"""What a run knows of one job on the scheduler."""

import time
from dataclasses import dataclass

from smallunsat.cluster.scheduler import Listed
from smallunsat.orchestrator.failures.backoff import Backoff
from smallunsat.orchestrator.jobs import Heartbeat, Job


@dataclass
class Tracked:
    """`id` is set once this run has seen the job. `ticket` is what an earlier run has noted.
    `alias` is the name under which the scheduler last listed it, as a site may rename jobs.

    A job `is_in_doubt` from a submission without an answer until the scheduler has been asked for it.
    It `is_ours` if this run has offered it, and `avoided` are the nodes that it was then kept off.
    """

    job: Job | None
    ticket: str | None
    since: float
    alias: str
    id: str | None = None
    listed: Listed | None = None
    is_in_doubt: bool = False
    is_ours: bool = False
    is_over: bool = False
    avoided: tuple[str, ...] = ()
    refusals: int = 0
    refused: Backoff | None = None
    verdict: str | None = None
    heartbeat: Heartbeat | None = None
    unfinished_save: object = None

    @property
    def seconds(self) -> float:
        """Since its state last changed, or its worker gave a sign of life."""
        return time.monotonic() - self.since

    def see(self, listed: Listed | None) -> None:
        before, after = (each.state if each else None for each in (self.listed, listed))
        if before != after:
            self.since = time.monotonic()
        self.listed, self.id = listed, listed.id if listed else self.id
