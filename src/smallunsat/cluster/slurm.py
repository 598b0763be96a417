"""Slurm, with or without accounting. The id of a job on another cluster is `NUMBER;CLUSTER`."""

import math
import os
import re
from pathlib import Path

from smallunsat.campaign.config.settings import Site
from smallunsat.campaign.jobs import Job
from smallunsat.cluster.scheduler import (
    NO_MEMORY_REQUEST,
    Listed,
    Scheduler,
    SchedulerError,
    as_node,
    is_above,
)

# The reasons of job_reason_codes that concern the job alone, and the texts that slurmctld adds.
_HOPELESS = re.compile(
    r"PartitionTimeLimit|PartitionConfig|BadConstraints|Invalid(Account|QOS)|(Account|QOS)NotAllowed|"
    r"Max\w+Per(Job|Node)|MaxMemPerLimit|QOSMin|NeverSatisfied|DeadLine|JobHoldMaxRequeue|launch.fail|"
    r"Reservation.*([Dd]eleted|[Ii]nvalid)|requeued.(in.)?(held|special)|not.(in.group.)?permitted"
)
_ORDINARY = re.compile(r"None|Priority|Resources|BeginTime|Prolog|SchedDefer|Cleaning|\w*Max\w*Jobs\w*")
_HELD = ("REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT")
_WAITING = ("PENDING", "CONFIGURING", "REQUEUED", "REQUEUE_FED")
_ENDED = re.compile("BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT")
_PER_CPU = "mem-per-cpu"
WARNING_SECONDS = 15
# Slurm may warn up to a minute early, which would eat a short slice.
SHORTEST_WARNED_JOB = 600


class Slurm(Scheduler):
    commands = ("sbatch", "squeue", "scancel")
    hold_flag = "--hold"
    ignored_variables = ("SQUEUE_", "SCANCEL_", "SACCT_", "SBATCH_WAIT", "SBATCH_ARRAY_INX")

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        # By id, from the last listing, so that a job's reason costs no further squeue.
        self._reasons: dict[str, str] = {}

    def submit(self, job: Job, script: Path, log: Path) -> str:
        flags = ["--parsable", "--no-requeue", "--ntasks=1", f"--time={math.ceil(job.wall_seconds / 60)}"]
        flags += [f"--cpus-per-task={job.cores}"] if job.cores > 1 else []
        flags += [f"--output={str(log).replace('%', '%%')}", "--open-mode=append"]
        flags += [f"--signal=B:USR1@{WARNING_SECONDS}"] if job.wall_seconds >= SHORTEST_WARNED_JOB else []
        flags += [f"--partition={queue}"] if (queue := self.queue_for(job)) else []
        flags += [f"--account={self.site.account}"] if self.site.account else []
        # The last word counts. A job is found by its name, and a retry has to get its memory.
        flags += [
            *self.site.extra_flags,
            *self._memory_flags(job),
            *self._node_flags(),
            f"--job-name={job.name}",
        ]
        answer = self._run("sbatch", *flags, str(script))
        if not (ids := re.findall(r"^(?:Submitted batch job )?(\d+(?:;\S+)?)\s*$", answer, re.MULTILINE)):
            raise SchedulerError(f"the answer of sbatch lacks the job's id: {answer[:200]!r}")
        return str(ids[-1])

    def _memory_flags(self, job: Job) -> list[str]:
        """sbatch takes only one of its flags for memory, so one among the user's own decides which."""
        needs = {"mem": job.memory * job.cores, _PER_CPU: job.memory}
        for flag, memory in needs.items():
            if (amount := self._given(f"--{flag}")) is not None:
                return [f"--{flag}={memory}M"] if is_above(memory, amount) else []
        resource = self.site.memory_resource.replace("_", "-")
        flag = _PER_CPU if resource == _PER_CPU else "mem"
        return [] if resource == NO_MEMORY_REQUEST else [f"--{flag}={needs[flag]}M"]

    def _node_flags(self) -> list[str]:
        """Only the last --exclude counts, so it repeats the user's own. A path names a file of nodes."""
        if not self.avoided:
            return []
        own = self._given("--exclude", "-x") or os.environ.get("SBATCH_EXCLUDE", "")
        try:
            nodes = Path(own).read_text().split() if "/" in own else own.split()
        except OSError:
            return []
        return [f"--exclude={','.join([*nodes, *self.avoided])}"]

    def _given(self, long: str, short: str = "(?!)") -> str | None:
        """The value of a flag among the user's own. Its names are patterns."""
        values = re.findall(
            rf"^(?:{long}[=\n]|{short}\n?)(.*)", "\n".join(self.site.extra_flags), re.MULTILINE
        )
        return values[-1] if values else None

    @property
    def _clusters(self) -> str:
        """Where sbatch is told to send jobs. All commands read SLURM_CLUSTERS by themselves."""
        return self._given("--clusters?", "-M") or os.environ.get("SBATCH_CLUSTERS", "")

    def listing(self) -> dict[str, Listed]:
        jobs, reasons, cluster = {}, {}, self._clusters
        # Only with its header does squeue say which cluster a job is on.
        flags = [f"--clusters={cluster}" if cluster else "--federation", "--all", f"--user={self.user}"]
        if not cluster and "SLURM_CLUSTERS" in os.environ:
            del flags[0]
        for line in self._run("squeue", *flags, "--format=%i|%T|%r|%j").splitlines():
            if line.startswith("CLUSTER: "):
                cluster = line.split()[1]
            elif re.match(r"\d.*(\|.*){3}", line):
                number, state, reason, name = line.split("|", 3)
                if state != "REVOKED":  # another cluster of the federation runs it
                    jobs[name] = _listed(f"{number};{cluster}" if cluster else number, state, reason)
                    reasons[jobs[name].id] = reason
            elif re.match(r"(\S+ )?error:", line):
                raise SchedulerError(f"squeue: {line[:200]}")
        self._reasons = reasons
        return jobs

    def look_up(self, name: str, job_id: str | None) -> Listed | None:
        shown = self._shown(job_id, name) if job_id else {}
        if not job_id or not shown or _ENDED.match(shown["JobState"]):
            return None
        return _listed(job_id, shown["JobState"], shown.get("Reason", "None"))

    def cancel(self, ids: list[str]) -> None:
        for cluster in {job_id.partition(";")[2] for job_id in ids}:
            numbers = [number for number, _, its in (each.partition(";") for each in ids) if its == cluster]
            self._try("scancel", *_on(cluster), *numbers, may_outlive=True)

    def why_stuck(self, job_id: str) -> str:
        return self._reasons.get(job_id) or self._remembered(job_id, "").get("Reason", "")

    def ending(self, job_id: str, name: str = "") -> str | None:
        shown = self._remembered(job_id, name)
        state, code = shown.get("JobState", ""), shown.get("ExitCode")
        if not _ENDED.match(state):
            state, code, *_ = self._account(job_id, name)
        return f"{state}, exit code {code}" if _ENDED.match(state) else None

    def node_of(self, job_id: str, name: str) -> str | None:
        shown = self._remembered(job_id, name)
        known = as_node(shown.get("BatchHost", "")) or as_node(shown.get("NodeList", ""))
        return known or as_node(self._account(job_id, name)[2])

    def _account(self, job_id: str, name: str) -> list[str]:
        """The job's state, exit code and node. Each is empty if the accounts do not say."""
        number, _, cluster = job_id.partition(";")
        flags = ["-nPX", *_on(cluster), f"--jobs={number}", *[f"--name={name}"] * bool(name)]
        answer = self._try("sacct", *flags, "--format=State,ExitCode,NodeList")
        rows = re.findall(r"^([A-Z_]+[^|\n]*)\|(\d+:\d+)\|?(.*)", answer, re.MULTILINE)
        return list(rows[-1]) if rows else ["", "", ""]

    def _remembered(self, job_id: str, name: str) -> dict[str, str]:
        """The controller remembers a job for some minutes, also where there is no accounting."""
        try:
            return self._shown(job_id, name)
        except SchedulerError:
            return {}

    def _shown(self, job_id: str, name: str) -> dict[str, str]:
        number, _, cluster = job_id.partition(";")
        answer = self._ask("scontrol", *_on(cluster), "show", "job", number)
        if not answer and cluster and not self._clusters:
            # Naming even this very cluster needs accounting.
            answer = self._ask("scontrol", "show", "job", number)
        shown = dict(re.findall(r"\b(JobName|JobState|Reason|ExitCode|BatchHost|NodeList)=(\S+)", answer))
        return shown if "JobState" in shown and name in ("", shown.get("JobName", name)) else {}

    def alternatives(self) -> list[tuple[str, str]]:
        return [("memory_resource", name) for name in (_PER_CPU, "mem", NO_MEMORY_REQUEST)]


def _on(cluster: str) -> list[str]:
    return [f"--clusters={cluster}"] if cluster else []


def _listed(job_id: str, state: str, reason: str) -> Listed:
    if state in _HELD or (state == "PENDING" and _HOPELESS.search(reason)):
        return Listed(job_id, "stuck", reason)
    if state in _WAITING:
        return Listed(job_id, "pending", "" if _ORDINARY.fullmatch(reason) else reason)
    if state in ("SUSPENDED", "STOPPED"):
        return Listed(job_id, "suspended", state)
    return Listed(
        job_id, "over" if state in ("COMPLETING", "STAGE_OUT") or _ENDED.match(state) else "running"
    )
