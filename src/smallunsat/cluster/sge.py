"""Grid Engine, through its commands or through DRMAA."""

import os
import re
import shlex
import sys
from pathlib import Path
from typing import ClassVar
from xml.etree import ElementTree

from smallunsat.campaign.jobs import Job
from smallunsat.cluster.scheduler import Listed, Scheduler, SchedulerError, run, try_run


class GridEngine(Scheduler):
    commands: ClassVar[tuple[str, ...]] = ("qsub", "qstat", "qdel")

    def flags(self, job: Job) -> list[str]:
        site = self.site
        # -notify warns before a kill, and -w e refuses what no queue can run.
        flags = ["-N", job.name, "-notify", "-w", "e", "-r", "n"]
        # The script opens its own log, as -o takes commas and colons in a path for separators.
        flags += ["-j", "y", "-o", "/dev/null"]
        flags += ["-l", f"h_rt={job.wall_seconds},{site.memory_resource}={job.memory}M"]
        flags += ["-q", queue] if (queue := self.queue_for(job)) else []
        flags += ["-A", site.account] if site.account else []
        flags += ["-pe", site.parallel_environment, "1"] if site.parallel_environment else []
        return [*flags, *site.extra_flags]

    def submit(self, job: Job, script: Path, log: Path) -> str:
        return _job_id(run("qsub", "-terse", "-S", "/bin/bash", *self.flags(job), str(script)))

    def listing(self) -> dict[str, Listed]:
        try:
            root = ElementTree.fromstring(run("qstat", "-xml", "-u", self.user))
        except ElementTree.ParseError as error:
            raise SchedulerError(f"qstat: unreadable answer ({error})") from None
        if root.tag != "job_info":
            raise SchedulerError(f"qstat: {' '.join(''.join(root.itertext()).split())[:400]}")
        return {
            entry.findtext("JB_name", ""): Listed(
                entry.findtext("JB_job_number", ""),
                "stuck" if "E" in state else "pending" if "q" in state else "running",
            )
            for entry in root.iter("job_list")
            for state in [entry.findtext("state", "")]
        }

    def cancel(self, ids: list[str]) -> None:
        # It fails for a job that has just ended, and still deletes the others.
        try_run("qdel", *ids)

    def why_stuck(self, job_id: str) -> str:
        reason = re.search(r"^error reason[\s\d]*:\s*(.*)", try_run("qstat", "-j", job_id), re.MULTILINE)
        return f"Eqw: {reason[1] if reason else 'the scheduler gives no reason'}"

    def ending(self, job_id: str) -> str | None:
        # A job can have failed with exit_status 0, so both fields count.
        fields = dict(
            re.findall(r"^(failed|exit_status)\s+(.*\S)", try_run("qacct", "-j", job_id), re.MULTILINE)
        )
        return ", ".join(f"{name} {' '.join(value.split())}" for name, value in fields.items()) or None


class Drmaa(GridEngine):
    """Submits and cancels through DRMAA. It has no query for all jobs, so qstat still watches them."""

    commands = ("qstat",)

    def submit(self, job: Job, script: Path, log: Path) -> str:
        return _job_id(self._call("submit", str(script), shlex.join(self.flags(job))))

    def cancel(self, ids: list[str]) -> None:
        self._call("cancel", *ids)

    @staticmethod
    def _call(*arguments: str) -> str:
        # Debian's libdrmaa loads only into a process that started with spare static TLS.
        tunables = [os.environ.get("GLIBC_TUNABLES"), "glibc.rtld.optional_static_tls=8192"]
        setting = "GLIBC_TUNABLES=" + ":".join(filter(None, tunables))
        try:
            return run("env", setting, sys.executable, "-m", "smallunsat.cluster.drmaa_client", *arguments)
        except SchedulerError as error:
            raise SchedulerError(str(error).replace("env:", "DRMAA:", 1)) from None


def _job_id(output: str) -> str:
    if not (ids := re.findall(r"^\d+$", output, re.MULTILINE)):
        raise SchedulerError(f"no job id in the scheduler's answer: {output[:200]!r}")
    return str(ids[-1])
