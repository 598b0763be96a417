"""Slurm, with or without accounting. The id of a job on another cluster is `NUMBER;CLUSTER`."""

import math
import os
import re
from dataclasses import replace
from pathlib import Path

from smallunsat.cluster.locations import as_given
from smallunsat.cluster.scheduler import (
    NO_MEMORY_REQUEST,
    Listed,
    Listing,
    Scheduler,
    SchedulerError,
    as_node,
    is_above,
    shows_name,
)
from smallunsat.orchestrator.jobs import Job
from smallunsat.orchestrator.settings import Site

# The reasons of job_reason_codes that concern the job alone, and the texts that slurmctld adds.
# InvalidAccount is none of them: without accounting, some releases show it for every job that waits its turn.
_HOPELESS = re.compile(
    r"PartitionTimeLimit|PartitionConfig|BadConstraints|InvalidQOS|(Account|QOS)NotAllowed|"
    r"Max\w+Per(Job|Node)|MaxMemPerLimit|QOSMin|NeverSatisfied|DeadLine|JobHoldMaxRequeue|launch.fail|"
    r"Reservation.*([Dd]eleted|[Ii]nvalid)|requeued.(in.)?(held|special)|not.(in.group.)?permitted"
)
# With these of them Slurm holds the job, and does not consider it again.
_HOLDING = re.compile(r"BadConstraints|NeverSatisfied|JobHold|launch.fail|requeued")
_ORDINARY = re.compile(
    r"None|Priority|Resources|BeginTime|Prolog|SchedDefer|Cleaning|WaitingForScheduling|\w*Max\w*Jobs\w*"
)
# The states and flags of job_state_codes. REVOKED means that another cluster of the federation runs the job.
_HELD = ("REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT")
_WAITING = ("PENDING", "CONFIGURING", "REQUEUED", "REQUEUE_FED", "EXPEDITING", "POWER_UP_NODE")
_RUNNING = ("RUNNING", "RESIZING", "SIGNALING")
_SUSPENDED = ("SUSPENDED", "STOPPED")
_LEAVING = ("COMPLETING", "STAGE_OUT")
_ENDED = re.compile("BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT")
_PER_CPU = "mem-per-cpu"
WARNING_SECONDS = 15
# Slurm may warn up to a minute early, which would eat a short slice.
SHORTEST_WARNED_JOB = 600


class Slurm(Scheduler):
    """Drives Slurm through sbatch, squeue, scancel, scontrol and sacct."""

    commands = ("sbatch", "squeue", "scancel")
    hold_flag = "--hold"
    ignored_variables = ("SQUEUE_", "SCANCEL_", "SACCT_", "SBATCH_WAIT", "SBATCH_ARRAY_INX")

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        # By id, from the last listing, so that a job's reason costs no further squeue.
        self._reasons: dict[str, str] = {}
        # The controller has no other job under one of these ids, whatever name it shows.
        self._submitted: set[str] = set()

    def submit(self, job: Job, script: Path, log: Path) -> str:
        flags = ["--parsable", "--no-requeue", "--ntasks=1", f"--time={math.ceil(job.wall_seconds / 60)}"]
        if job.cores > 1:
            flags += [f"--cpus-per-task={job.cores}"]
        if not self._has_own_node_count:
            flags += ["--nodes=1"]
        flags += ["-D", str(as_given(Path())), f"--output={_file_pattern(log)}", "--open-mode=append"]
        if job.wall_seconds >= SHORTEST_WARNED_JOB:
            flags += [f"--signal=B:USR1@{WARNING_SECONDS}"]
        if queue := self.queue_for(job):
            flags += [f"--partition={queue}"]
        if self.site.account:
            flags += [f"--account={self.site.account}"]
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
        self._submitted.add(ids[-1])
        return str(ids[-1])

    @property
    def _has_own_node_count(self) -> bool:
        """Do the user's flags set the number of nodes? A list of several does so too."""
        nodes = self._given("--nodelist", "-w") or ""
        return bool(
            self._given("--nodes", "-N") or self._given("--nodefile", "-F") or set(",[/") & set(nodes)
        )

    def _memory_flags(self, job: Job) -> list[str]:
        """The flag that asks for the job's memory.

        sbatch takes only one of its flags for memory, so one among the user's own decides which.
        """
        needs = {"mem": job.memory * job.cores, _PER_CPU: job.memory}
        for flag, memory in needs.items():
            if (amount := self._given(f"--{flag}")) is not None:
                return [f"--{flag}={memory}M"] if is_above(memory, amount) else []
        resource = self.site.memory_resource.replace("_", "-")
        flag = _PER_CPU if resource == _PER_CPU else "mem"
        return [] if resource == NO_MEMORY_REQUEST else [f"--{flag}={needs[flag]}M"]

    def _node_flags(self) -> list[str]:
        """The flag that keeps a job off the avoided nodes.

        Only the last --exclude counts, so it repeats the user's own. A path names a file of nodes.
        """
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

    def listing(self) -> Listing:
        jobs = []
        reasons = {}
        cluster = self._clusters
        # Only with its header does squeue say which cluster a job is on.
        flags = [f"--clusters={cluster}" if cluster else "--federation", "--all", f"--user={self.user}"]
        if not cluster and "SLURM_CLUSTERS" in os.environ:
            del flags[0]
        for line in self._run("squeue", *flags, "--format=%i|%T|%r|%j").splitlines():
            if line.startswith("CLUSTER: "):
                cluster = line.split()[1]
            elif re.match(r"\d.*(\|.*){3}", line):
                number, state, reason, name = line.split("|", 3)
                if state != "REVOKED":
                    job_id = f"{number};{cluster}" if cluster else number
                    jobs.append(self._listed(job_id, name, state, reason))
                    reasons[job_id] = reason
            elif re.match(r"(\S+ )?error:", line):
                raise SchedulerError(f"squeue: {line[:200]}")
        self._reasons = reasons
        return Listing(jobs)

    def look_up(self, name: str, job_id: str | None) -> Listed | None:
        shown = self._shown(job_id, name) if job_id else {}
        if not job_id or not shown or _ENDED.match(shown["JobState"]) or shown["JobState"] == "REVOKED":
            return None
        return self._listed(
            job_id, shown.get("JobName", name), shown["JobState"], shown.get("Reason", "None")
        )

    def _listed(self, job_id: str, name: str, state: str, reason: str) -> Listed:
        """Reads a job's state and reason.

        A job that may go to several partitions shows the reason of one, and can still start in another.
        """
        listed = _as_listed(job_id, name, state, reason)
        partitions = [self._given("--partition", "-p") or "", os.environ.get("SBATCH_PARTITION", "")]
        has_choice = any("," in each for each in (*partitions, *(queue.name for queue in self.site.queues)))
        if listed.state == "stuck" and has_choice and not listed.is_held:
            return replace(listed, state="pending")
        return listed

    def cancel(self, ids: list[str]) -> None:
        for cluster in {job_id.partition(";")[2] for job_id in ids}:
            numbers = [number for number, _, its in (each.partition(";") for each in ids) if its == cluster]
            self._try("scancel", *_on(cluster), *numbers, may_outlive=True)

    def why_stuck(self, job_id: str) -> str:
        return self._reasons.get(job_id) or self._remembered(job_id, "").get("Reason", "")

    def ending(self, job_id: str, name: str = "") -> str | None:
        shown = self._remembered(job_id, name)
        state = shown.get("JobState", "")
        code = shown.get("ExitCode")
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
        flags = ["-nPX", *_on(cluster), f"--jobs={number}"]
        answer = self._try("sacct", *flags, "--format=State,ExitCode,NodeList,JobName")
        rows = re.findall(r"^([A-Z_]+[^|\n]*)\|(\d+:\d+)\|?([^|\n]*)\|?(.*)", answer, re.MULTILINE)
        ours = [fields for *fields, its_name in rows if not its_name or shows_name(its_name, name)]
        return ours[-1] if ours else ["", "", ""]

    def _remembered(self, job_id: str, name: str) -> dict[str, str]:
        """What scontrol shows of a job, or nothing if it fails.

        The controller remembers a job for some minutes, also where there is no accounting.
        """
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
        fields = re.findall(r"\b(JobName|JobState|Reason|ExitCode|BatchHost|NodeList)=(\S+)", answer)
        # The first of each counts, as the paths that follow can hold any text.
        shown = dict(reversed(fields))
        is_ours = job_id in self._submitted or "JobName" not in shown or shows_name(answer, name)
        return shown if "JobState" in shown and is_ours else {}

    def alternatives(self) -> list[tuple[str, str]]:
        return [("memory_resource", name) for name in (_PER_CPU, "mem", NO_MEMORY_REQUEST)]


def _on(cluster: str) -> list[str]:
    return [f"--clusters={cluster}"] if cluster else []


def _file_pattern(path: Path) -> str:
    """The path as --output takes it. In a name with a backslash, Slurm replaces no % symbol."""
    text = str(path)
    return text.replace("\\", "\\\\") if "\\" in text else text.replace("%", "%%")


def _as_listed(job_id: str, name: str, state: str, reason: str) -> Listed:
    if state in _HELD:
        return Listed(job_id, "stuck", reason, name, is_held=True)
    if state == "PENDING" and _HOPELESS.search(reason):
        return Listed(job_id, "stuck", reason, name, is_held=bool(_HOLDING.search(reason)))
    if state in _WAITING:
        return Listed(job_id, "pending", "" if _ORDINARY.fullmatch(reason) else reason, name)
    if state in _SUSPENDED:
        return Listed(job_id, "suspended", state, name)
    if state in _LEAVING or _ENDED.match(state):
        return Listed(job_id, "over", name=name)
    if state in _RUNNING:
        return Listed(job_id, "running", name=name)
    # LAUNCH_FAILED, RECONFIG_FAIL and UPDATE_DB lead to another state. So may one that a later release adds.
    return Listed(job_id, "pending", f"state {state}", name)
