"""Keeps Snakemake's scheduler to one timer."""

import threading
from typing import Any

# Both are private to Snakemake. The method's name is spelled as it is there.
_SCHEDULE = "_schedule_reevalutation"
_SEMAPHORE = "_open_jobs"
# The controller has its turn only when the scheduler wakes, which a rate limit may put off for hours.
_LONGEST_SLEEP = 1.0


def coalesce_timers(scheduler: Any) -> None:
    """Lets the scheduler have at most one timer waiting.

    Snakemake starts another endless chain of timer threads with each job. One is enough.

    A scheduler that is built otherwise is left alone. A run then works as well, and may wake more often.
    """
    if not (hasattr(scheduler, _SCHEDULE) and hasattr(scheduler, _SEMAPHORE)) or _SCHEDULE in vars(scheduler):
        return
    waiting = threading.Lock()

    def wake() -> None:
        waiting.release()
        getattr(scheduler, _SEMAPHORE).release()

    def schedule(delay: float) -> None:
        if waiting.acquire(blocking=False):
            timer = threading.Timer(min(delay, _LONGEST_SLEEP), wake)
            timer.daemon = True
            timer.start()

    setattr(scheduler, _SCHEDULE, schedule)
