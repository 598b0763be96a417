"""Tries a site with one tiny job, and says what to mend."""

import fcntl
import shutil
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.jobs import Job, Task, new_job_name
from smallunsat.cluster.dispatcher import SCHEDULERS, Dispatcher
from smallunsat.cluster.scheduler import SchedulerError
from smallunsat.engines.cubes import WHOLE
from smallunsat.formula.case import Case
from smallunsat.formula.family import Family

_TINY_CASE = Case(Family(2, (4,)), m=4, n=3)
_POLL_SECONDS = 1


@dataclass(frozen=True)
class Finding:
    text: str
    remedy: str = ""


def detect_scheduler() -> str | None:
    return next((name for name in ("slurm", "sge") if shutil.which(SCHEDULERS[name].commands[0])), None)


def examine(config: Config, scheduler: str | None, patience: float) -> Iterator[Finding]:
    """Ends at the first finding with a remedy."""
    yield Finding(f"the config is valid, with {len(config.searches)} searches")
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
    config.results.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(
        prefix="doctor-", dir=config.results, ignore_cleanup_errors=True
    ) as folder:
        dispatcher = Dispatcher(scheduler, config.site, Path(folder), say=lambda _: None)
        try:
            with open(Path(folder, "lock"), "w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
            dispatcher.scheduler.listing()
        except OSError as error:
            yield Finding(
                f"{config.results} cannot be locked: {error.strerror}", "put `results` on another file system"
            )
            return
        except SchedulerError as error:
            yield Finding(str(error), "check that the scheduler is up and that its environment is loaded")
            return
        yield Finding(f"{scheduler} answers, and {config.results} can be written and locked")
        yield _try_job(config, dispatcher, patience)


def _try_job(config: Config, dispatcher: Dispatcher, patience: float) -> Finding:
    engines = ["lift", "sms", *{search.engine for search in config.searches} & {"smsg"}]
    tasks = tuple(
        Task(_TINY_CASE, engine, (WHOLE,), 60, search=index) for index, engine in enumerate(engines)
    )
    limits, name = config.limits, new_job_name()
    # It asks for the time and memory of a real job, so that the same queue has to take it.
    smsg = shutil.which(config.smsg) or config.smsg
    dispatcher.board.post(
        Job(name, tasks, 60, limits.wall_seconds, limits.save_interval, limits.memory, smsg)
    )
    deadline, endings = time.monotonic() + patience, {}
    try:
        while not (endings := dispatcher.poll([name])) and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
    finally:
        if not endings:
            dispatcher.cancel([name])
    if not endings:
        return Finding("the test job did not end in time", "if the cluster is just busy, raise --timeout")
    record, log = dispatcher.store.peek(name), dispatcher.board.log(name)
    if record and len(record.attempts) == len(tasks) and all(attempt.witness for attempt in record.attempts):
        host = record.attempts[0].host
        return Finding(f"a test job ran {', '.join(engines)} on {host.name} ({host.cpu_model})")
    if endings[name].startswith(("refused", "stuck")):
        keys = "queue, account, memory_resource, parallel_environment and extra_flags"
        return Finding(
            endings[name], f"check cluster.{keys}, and limits.slice and memory, against the site's rules"
        )
    if not log.exists():
        return Finding(
            f"the job left no log ({endings[name]})", "work in a folder that the nodes can see and write"
        )
    last_words = " | ".join(log.read_text(errors="replace").strip().splitlines()[-4:])
    return Finding(
        f"the test job failed ({endings[name]}): {last_words}",
        "check cluster.setup and limits.memory, and that the nodes can run this Python environment",
    )
