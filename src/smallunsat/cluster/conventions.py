"""Finds the setting under which a site takes a job that it has refused."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from smallunsat.cluster.dispatcher import Dispatcher
from smallunsat.cluster.scheduler import Scheduler, SchedulerError
from smallunsat.orchestrator.failures.backoff import Backoff
from smallunsat.orchestrator.failures.refusals import prospect_of
from smallunsat.orchestrator.jobs import Job
from smallunsat.orchestrator.settings import Site
from smallunsat.support.files import write_atomically
from smallunsat.support.watch import Watch

_LITTLE_MEMORY = 256
_LOOK_SECONDS = 0.5
_DELETION_SECONDS = 30


def accepted_setting(job: Job, dispatcher: Dispatcher, deadline: float) -> str | None:
    """Offers the job with less memory, and then under each convention that sites have.

    Raises SchedulerError if the site still takes no job at all by the deadline.
    """
    kind = type(dispatcher.scheduler)
    script = dispatcher.job_folder.script(job.name)
    write_atomically(script, "#!/bin/bash\n")
    # A job that started would be deleted in the middle of the user's login files.
    site = replace(dispatcher.site, extra_flags=(*dispatcher.site.extra_flags, kind.hold_flag))
    try:
        with Watch("trying other settings") as watch:
            for advice, its_job, its_site in _offers(job, site, dispatcher.scheduler):
                scheduler = kind(its_site)
                if job_id := _submitted(its_job, scheduler, script, deadline, watch):
                    if not _is_deleted(job.name, job_id, scheduler, watch):
                        advice += f"; and delete the held trial job {job_id}, which may still be queued"
                    return advice
    except BaseException:
        # A submission that was cut short may have gone through, and a held job never leaves by itself.
        dispatcher.cancel([job.name])
        raise
    return None


def _offers(job: Job, site: Site, scheduler: Scheduler) -> Iterator[tuple[str, Job, Site]]:
    """The variants of the job to try, each with the advice to give if the site takes it."""
    if job.memory > _LITTLE_MEMORY:
        advice = f"lower limits.memory, or name a larger cluster.queue: the site takes {_LITTLE_MEMORY}M"
        yield advice, replace(job, memory=_LITTLE_MEMORY), site
    for key, value in scheduler.alternatives():
        if getattr(site, key) != value:
            change: dict[str, Any] = {key: value}
            advice = f"set `cluster.{key}: {value}`, with which the site takes the job"
            yield advice, job, replace(site, **change)
    if job.cores > 1:
        yield "lower cluster.cores_per_job: the site takes a job of one core", replace(job, cores=1), site


def _submitted(job: Job, scheduler: Scheduler, script: Path, deadline: float, watch: Watch) -> str | None:
    """The job's id, if the site takes it. A full queue or a lost connection is waited out."""
    for _ in _tries(watch):
        try:
            return scheduler.submit(job, script, Path(os.devnull))
        except SchedulerError as error:
            if prospect_of(str(error)) != "passing":
                break
            if time.monotonic() >= deadline:
                raise
    return None


def _is_deleted(name: str, job_id: str, scheduler: Scheduler, watch: Watch) -> bool:
    """Deletes a trial job, and says whether it is gone.

    A deletion can fail in silence, and a held job takes up the user's place in the queue for good.
    """
    for seconds in _tries(watch):
        with suppress(SchedulerError):
            scheduler.cancel([job_id])
        with suppress(SchedulerError):
            if not scheduler.look_up(name, job_id):
                return True
        if seconds >= _DELETION_SECONDS:
            break
    return False


def _tries(watch: Watch) -> Iterator[float]:
    """The seconds since the first try, whenever another is due."""
    backoff = Backoff()
    while True:
        watch.show()
        if backoff.is_due:
            yield backoff.seconds
            backoff.back_off()
        else:
            time.sleep(_LOOK_SECONDS)
