"""Slurm, with or without accounting."""

import math
import re
from pathlib import Path

from smallunsat.campaign.jobs import Job
from smallunsat.cluster.scheduler import Listed, Scheduler, SchedulerError, run, try_run

_HOPELESS = re.compile(
    r"PartitionTimeLimit|PartitionConfig|BadConstraints|Invalid(Account|QOS)|PerJob|launch failed"
)
_UNFINISHED = ("PENDING", "RUNNING", "COMPLETING", "CONFIGURING")
WARNING_SECONDS = 15
# Slurm may warn up to a minute early, which would eat a short slice.
SHORTEST_WARNED_JOB = 600


class Slurm(Scheduler):
    commands = ("sbatch", "squeue", "scancel")

    def submit(self, job: Job, script: Path, log: Path) -> str:
        flags = ["--parsable", "--no-requeue", "--ntasks=1", f"--job-name={job.name}"]
        flags += [f"--time={math.ceil(job.wall_seconds / 60)}", f"--mem={job.memory}M"]
        flags += [f"--output={str(log).replace('%', '%%')}", "--open-mode=append"]
        flags += [f"--signal=B:USR1@{WARNING_SECONDS}"] if job.wall_seconds >= SHORTEST_WARNED_JOB else []
        flags += [f"--partition={queue}"] if (queue := self.queue_for(job)) else []
        flags += [f"--account={self.site.account}"] if self.site.account else []
        answer = run("sbatch", *flags, *self.site.extra_flags, str(script))
        if not (job_id := re.search(r"^(\d+)(;.*)?$", answer, re.MULTILINE)):
            raise SchedulerError(f"no job id in the answer of sbatch: {answer[:200]!r}")
        return job_id[1]

    def listing(self) -> dict[str, Listed]:
        jobs = {}
        for line in run(
            "squeue", "--noheader", "--all", f"--user={self.user}", "--format=%i|%T|%r|%j"
        ).splitlines():
            if line.count("|") < 3:
                raise SchedulerError(f"squeue: unreadable line {line[:200]!r}")
            job_id, state, reason, name = line.split("|", 3)
            if state != "PENDING":
                jobs[name] = Listed(job_id, "running")
            else:
                jobs[name] = Listed(job_id, "stuck" if _HOPELESS.search(reason) else "pending")
        return jobs

    def cancel(self, ids: list[str]) -> None:
        try_run("scancel", *ids)

    def why_stuck(self, job_id: str) -> str:
        return try_run("squeue", "--noheader", f"--jobs={job_id}", "--format=%r").strip()

    def ending(self, job_id: str) -> str | None:
        # The controller remembers a job for some minutes, also where there is no accounting.
        shown = re.search(
            r"JobState=(\S+).*?\sExitCode=(\S+)", try_run("scontrol", "show", "job", job_id), re.DOTALL
        )
        if shown:
            state, code = shown.groups()
        else:
            line = try_run("sacct", "-nPX", f"--jobs={job_id}", "--format=State,ExitCode").strip()
            state, _, code = line.partition("|")
        return f"{state}, exit code {code}" if state and state not in _UNFINISHED else None
