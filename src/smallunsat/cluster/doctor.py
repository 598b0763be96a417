"""Tries a site with one tiny job, and says what to mend."""

import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from smallunsat.cluster.conventions import accepted_setting
from smallunsat.cluster.dispatcher import SCHEDULERS, SILENT, Dispatcher
from smallunsat.cluster.locations import as_given
from smallunsat.cluster.scheduler import SchedulerError, run
from smallunsat.orchestrator.failures.policy import cause_of_ending
from smallunsat.orchestrator.failures.refusals import FOREIGN_QSUB, keys_at_fault, prospect_of
from smallunsat.orchestrator.jobs import Job, Task, new_job_name
from smallunsat.orchestrator.settings import Settings
from smallunsat.search.client import Client
from smallunsat.store.causes import TIME_LIMIT
from smallunsat.store.lock import hold_lock
from smallunsat.support.files import why_unwritable
from smallunsat.support.watch import Watch

_POLL_SECONDS = 1
# How they answer `qsub --version`.
_OTHER_QSUBS = {
    "PBS": r"pbs_version|\bPBS\b",
    "Torque": r"(?im)^version: \d|\btorque\b",
    "Slurm": r"(?i)\bslurm\b",
}


@dataclass(frozen=True)
class Finding:
    """One line of the doctor's report. It is a problem if it has a `remedy`."""

    text: str
    remedy: str = ""


def detect_scheduler() -> str | None:
    return next((name for name in ("slurm", "sge") if shutil.which(SCHEDULERS[name].commands[0])), None)


def examine(
    settings: Settings, client: Client, tasks: tuple[Task, ...], scheduler: str | None, patience: float
) -> Iterator[Finding]:
    """Tries the site with tasks that find a witness at once. Ends at the first finding with a remedy."""
    scheduler = scheduler or detect_scheduler()
    if not scheduler:
        yield Finding(
            "neither qsub nor sbatch is on PATH", "log in to a submit host, or use `snakemake --cores N`"
        )
        return
    if missing := [command for command in SCHEDULERS[scheduler].commands if not shutil.which(command)]:
        yield Finding(
            f"{', '.join(missing)}: not on PATH", "log in to a submit host, or load the scheduler's module"
        )
        return
    if reason := why_unwritable(settings.results):
        yield Finding(
            f"{settings.results} cannot be written: {reason}", "set `results` to a folder of your own"
        )
        return
    with tempfile.TemporaryDirectory(
        prefix="doctor-", dir=as_given(settings.results), ignore_cleanup_errors=True
    ) as folder:
        waits: list[str] = []
        dispatcher = Dispatcher(
            scheduler, settings.site, Path(folder), client, waits.append, note=lambda _: None
        )
        try:
            hold_lock(Path(folder)).close()
            dispatcher.listing()
        except OSError as error:
            yield Finding(
                f"{settings.results} cannot be locked: {error.strerror}",
                "put `results` on another file system",
            )
            return
        except SchedulerError as error:
            if foreign := _foreign_qsub(str(error), dispatcher):
                yield foreign
                return
            keys = prospect_of(str(error)) == "lasting" and keys_at_fault(str(error))
            yield Finding(
                str(error), f"check {keys or 'that the scheduler is up and its environment is loaded'}"
            )
            return
        yield Finding(f"{scheduler} answers, and {settings.results} can be written and locked")
        yield from (Finding(f"this may do, but {advice}") for advice in dispatcher.scheduler.advice())
        job = _test_job(settings, tasks)
        deadline = time.monotonic() + patience
        if ending := _run(job, dispatcher, deadline):
            yield _finding(job, ending, dispatcher, deadline)
        else:
            text = " ".join(["the test job did not end in time.", *waits[:1]])
            yield Finding(text, "if the cluster is just busy, raise --timeout")


def _foreign_qsub(words: str, dispatcher: Dispatcher) -> Finding | None:
    """Checks whether a command failed with these words as its qsub is that of PBS, Torque or Slurm."""
    if "qsub" not in dispatcher.scheduler.commands:
        return None
    try:
        # Not -help, which PBS takes for flags of a job.
        version = run("qsub", "--version", with_errors=True)
    except SchedulerError as error:
        version = str(error)
    owner = next((name for name, signs in _OTHER_QSUBS.items() if re.search(signs, version)), None)
    if not owner and keys_at_fault(words) != FOREIGN_QSUB:
        return None
    whose = f"another scheduler, {owner}" if owner else "another scheduler"
    return Finding(
        f"{shutil.which('qsub')} belongs to {whose}, and not to Grid Engine ({words})",
        "put Grid Engine's commands first on PATH, or use `--profile slurm` on Slurm; "
        "on any other site, use one of Snakemake's own executors (docs/snakemake.md)",
    )


def _test_job(settings: Settings, tasks: tuple[Task, ...]) -> Job:
    """A tiny job with the time, memory and cores of a real one, so that the same queue has to take it."""
    limits = settings.limits
    smsg = shutil.which(settings.smsg) or settings.smsg
    return Job(
        new_job_name(),
        tasks,
        60,
        limits.wall_seconds,
        limits.save_interval,
        limits.memory,
        smsg,
        cores=settings.site.cores_per_job,
    )


def _run(job: Job, dispatcher: Dispatcher, deadline: float) -> str | None:
    """Submits the job, and returns its ending. None if it has not ended by the deadline."""
    dispatcher.job_folder.post(job)
    endings = {}
    try:
        with Watch("waiting for the test job") as watch:
            while not (endings := dispatcher.poll([job.name], is_paced=True)) and time.monotonic() < deadline:
                watch.show()
                time.sleep(_POLL_SECONDS)
    finally:
        if not endings:
            dispatcher.cancel([job.name])
    return endings.get(job.name)


def _finding(job: Job, ending: str, dispatcher: Dispatcher, deadline: float) -> Finding:
    """What the test job's ending says of the site."""
    record = dispatcher.store.peek(job.name)
    log = dispatcher.job_folder.log(job.name)
    attempts = record.attempts if record else ()
    if len(attempts) == len(job.tasks) and all(attempt.witness for attempt in attempts):
        engines = ", ".join(task.engine for task in job.tasks)
        host = attempts[0].host
        return Finding(f"a test job ran {engines} on {host.name} ({host.cpu_model})")
    if ending.startswith("refused: ") and (
        foreign := _foreign_qsub(ending.removeprefix("refused: "), dispatcher)
    ):
        return foreign
    if ending.startswith(("refused", "stuck")):
        keys = keys_at_fault(ending) or (
            "cluster.queue, account, memory_resource, parallel_environment and extra_flags, "
            "and limits.slice and memory"
        )
        remedy = f"check {keys} against the site's rules"
        try:
            setting = ending.startswith("refused") and accepted_setting(job, dispatcher, deadline)
        except SchedulerError as error:
            return Finding(ending, f"{remedy}; to have other settings tried, come back later ({error})")
        return Finding(ending, setting or remedy)
    cause = cause_of_ending(ending, "", job.memory * job.cores, job.wall_seconds, None)
    # A job that hangs is given up as silent at about the time when the scheduler kills it.
    is_overdue = cause == TIME_LIMIT or ending.startswith(SILENT)
    if is_overdue and not dispatcher.job_folder.claim(job.name).exists():
        return Finding(
            f"the test job used up its time before the worker began ({ending})",
            "find what is slow in your login files (such as ~/.profile) or in cluster.setup, "
            "or raise limits.slice; and check that the nodes can see this folder",
        )
    if not log.exists():
        return Finding(f"the job left no log ({ending})", "work in a folder that the nodes can see and write")
    last_words = " | ".join(log.read_text(errors="replace").strip().splitlines()[-4:])
    return Finding(
        f"the test job failed ({ending}): {last_words}",
        "check cluster.setup and limits.memory, and that the nodes can run this Python environment",
    )
