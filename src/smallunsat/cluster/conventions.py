"""Finds the setting under which a site takes a job that it has refused."""

import os
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from smallunsat import failures
from smallunsat.campaign.config.settings import Site
from smallunsat.campaign.jobs import Job
from smallunsat.cluster.dispatcher import Dispatcher
from smallunsat.cluster.scheduler import Scheduler, SchedulerError
from smallunsat.files import write_atomically
from smallunsat.meter import Meter

_LITTLE_MEMORY = 256
_LOOK_SECONDS = 0.5


def accepted_setting(job: Job, dispatcher: Dispatcher, deadline: float) -> str | None:
    """Offers the job with less memory, and then under each convention that sites have.

    Raises SchedulerError if the site still takes no job at all by the deadline.
    """
    kind, script = type(dispatcher.scheduler), dispatcher.board.script(job.name)
    write_atomically(script, "#!/bin/bash\n")
    # A job that started would be deleted in the middle of the user's login files.
    site = replace(dispatcher.site, extra_flags=(*dispatcher.site.extra_flags, kind.hold_flag))
    try:
        with Meter("trying other settings") as meter:
            for advice, its_job, its_site in _offers(job, site, dispatcher.scheduler):
                if _is_taken(its_job, kind(its_site), script, deadline, meter):
                    return advice
    except BaseException:
        # A submission that was cut short may have gone through, and a held job never leaves by itself.
        dispatcher.cancel([job.name])
        raise
    return None


def _offers(job: Job, site: Site, scheduler: Scheduler) -> Iterator[tuple[str, Job, Site]]:
    if job.memory > _LITTLE_MEMORY:
        advice = f"lower limits.memory, or name a larger cluster.queue: the site takes {_LITTLE_MEMORY}M"
        yield advice, replace(job, memory=_LITTLE_MEMORY), site
    for key, value in scheduler.alternatives():
        if getattr(site, key) != value:
            change: dict[str, Any] = {key: value}
            advice = f"set `cluster.{key}: {value}`, with which the site takes the job"
            yield advice, job, replace(site, **change)


def _is_taken(job: Job, scheduler: Scheduler, script: Path, deadline: float, meter: Meter) -> bool:
    """A full queue or a lost connection says nothing about the setting, so it is waited out."""
    refusals = failures.Spell()
    while True:
        meter.show()
        if not refusals.is_due:
            time.sleep(_LOOK_SECONDS)
            continue
        try:
            job_id = scheduler.submit(job, script, Path(os.devnull))
        except SchedulerError as error:
            if failures.outlook(str(error)) != "passing":
                return False
            if time.monotonic() >= deadline:
                raise
            refusals.back_off()
        else:
            scheduler.cancel([job_id])
            return True
