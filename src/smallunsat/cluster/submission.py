"""What a run knows of one job on the scheduler."""

import time
from dataclasses import dataclass

from smallunsat.cluster.scheduler import Listed
from smallunsat.orchestrator.failures.backoff import Backoff
from smallunsat.orchestrator.jobs import Heartbeat, Job


@dataclass
class Submission:
    """One job, from before it is offered to the scheduler until it has ended."""

    # None if its file is gone or unreadable.
    job: Job | None
    # The scheduler's id for it, as an earlier run has noted it.
    earlier_id: str | None
    # When its state last changed, or its worker gave a sign of life.
    since: float
    # The name under which the scheduler last listed it, as a site may rename jobs.
    alias: str
    # The scheduler's id for it, once this run has seen it there.
    id: str | None = None
    listed: Listed | None = None
    # It was offered without an answer, and the scheduler has not been asked for it since.
    is_in_doubt: bool = False
    # This run has offered it.
    is_ours: bool = False
    is_over: bool = False
    # The nodes that it was kept off.
    avoided: tuple[str, ...] = ()
    refusals: int = 0
    # Times the refusals in a row that may not pass by themselves.
    refused: Backoff | None = None
    # Why this run is cancelling it, which becomes its ending.
    cancel_reason: str | None = None
    heartbeat: Heartbeat | None = None
    # The stamp of the last save that was read, and was not final.
    unfinished_save: object = None

    @property
    def seconds(self) -> float:
        """Since its state last changed, or its worker gave a sign of life."""
        return time.monotonic() - self.since

    def note_listing(self, listed: Listed | None) -> None:
        """Takes in how the scheduler lists the job now, or that it does not."""
        before, after = (each.state if each else None for each in (self.listed, listed))
        if before != after:
            self.since = time.monotonic()
        self.listed = listed
        self.id = listed.id if listed else self.id
