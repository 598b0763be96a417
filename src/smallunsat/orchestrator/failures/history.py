"""What a run has learned from its failures.

It counts the site's failures in a row for each case, and any progress on the case resets the count. The
counts decide when a case is left for this run, and when the whole run ends.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from smallunsat.orchestrator.failures.policy import SiteError, fault_of


@dataclass
class FailureHistory:
    """What one run has learned. None of it is stored, so the next run tries everything afresh.

    `forgiven` are the keys of the attempts that failed in earlier runs. `ceiling` is the most memory that
    the site may take, and `refusal` its answer to more.

    One event, such as a kill or a dead node, can end many workers of a case, and counts once. `events` is the
    number counted so far. A worker's failure is a new event only if it got its work after the case's last.
    """

    forgiven: set[Hashable] = field(default_factory=set)
    ceiling: float = math.inf
    refusal: str = ""
    has_worked: bool = False
    site_failures: dict[Hashable, int] = field(default_factory=dict)
    given_up: dict[Hashable, str] = field(default_factory=dict)
    events: int = 0
    _last_events: dict[Hashable, int] = field(default_factory=dict)
    # The CPU time that each case had had when the run began.
    spent_before: dict[Hashable, float] = field(default_factory=dict)

    def note_work(self, case: Hashable, is_progress: bool) -> None:
        """Notes that a job has worked on the case. Progress wipes out its count of failures."""
        self.has_worked = True
        if is_progress:
            self.site_failures.pop(case, None)
            self.given_up.pop(case, None)

    def take_event(self, subject: Hashable, known: int) -> bool:
        """Counts a failure if it is a new event. `known` is what `events` was when the work was given."""
        if known < self._last_events.get(subject, 0):
            return False
        self.events += 1
        self._last_events[subject] = self.events
        return True

    def note_site_failure(self, case: Hashable, known: int, cause: str, detail: str, retries: int) -> None:
        """Counts a fault of the site against the case's tries. `known` is as for `take_event`."""
        if not self.take_event(case, known):
            return
        fault = fault_of(cause)
        count = self.site_failures.get(case, 0) + 1
        self.site_failures[case] = count
        words = f"{cause} {count} times in a row ({detail}). To mend it: {fault.remedy}"
        if not self.has_worked and count >= max(fault.first_tries, retries + 1):
            raise SiteError(f"No job gets to work: {words}.")
        if count >= max(fault.tries, retries + 1):
            self.given_up[case] = words

    def note_too_large(self, memory: int, refusal: str) -> None:
        """Lowers the ceiling after a refusal. The site names no limit, so it is found by stepping down."""
        self.ceiling = min(self.ceiling, memory * 3 // 4)
        self.refusal = refusal
