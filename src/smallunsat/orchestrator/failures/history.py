"""What a run has learned from its failures."""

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
    setbacks: dict[Hashable, int] = field(default_factory=dict)
    given_up: dict[Hashable, str] = field(default_factory=dict)
    events: int = 0
    _last_events: dict[Hashable, int] = field(default_factory=dict)
    # The CPU time that each case had had when the run began.
    spent_before: dict[Hashable, float] = field(default_factory=dict)

    def note_work(self, case: Hashable, is_progress: bool) -> None:
        self.has_worked = True
        if is_progress:
            self.setbacks.pop(case, None)
            self.given_up.pop(case, None)

    def take_event(self, subject: Hashable, known: int) -> bool:
        """Counts a failure if it is a new event. `known` is what `events` was when the work was given."""
        if known < self._last_events.get(subject, 0):
            return False
        self.events += 1
        self._last_events[subject] = self.events
        return True

    def note_setback(self, case: Hashable, known: int, cause: str, detail: str, retries: int) -> None:
        """Counts a fault of the site against the case's tries. `known` is as for `take_event`."""
        if not self.take_event(case, known):
            return
        fault = fault_of(cause)
        count = self.setbacks.get(case, 0) + 1
        self.setbacks[case] = count
        words = f"{cause} {count} times in a row ({detail}). To mend it: {fault.remedy}"
        if not self.has_worked and count >= max(fault.first_tries, retries + 1):
            raise SiteError(f"No job gets to work: {words}.")
        if count >= max(fault.tries, retries + 1):
            self.given_up[case] = words

    def note_too_large(self, memory: int, refusal: str) -> None:
        """The site names no limit, so it is found by stepping down."""
        self.ceiling, self.refusal = min(self.ceiling, memory * 3 // 4), refusal
