"""Grid Engine, through its commands or through DRMAA."""

import os
import re
import shlex
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import ClassVar
from xml.etree import ElementTree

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
from smallunsat.orchestrator.failures.refusals import cause_in
from smallunsat.orchestrator.jobs import Job

_MEMORY_RESOURCES = ("h_vmem", "mem_free", "m_mem_free", "h_rss", "h_data", "virtual_free")
_MEGABYTES = {"": 2**-20, "K": 2**-10, "M": 1, "G": 2**10, "T": 2**20}
_USUAL_ENVIRONMENT = "smp"
# Open Cluster Scheduler writes it with an underscore.
_ERROR_REASON = "error[ _]reason"


class GridEngine(Scheduler):
    """Drives Grid Engine through qsub, qstat, qdel and qacct."""

    commands: ClassVar[tuple[str, ...]] = ("qsub", "qstat", "qdel")
    hold_flag = "-h"

    def flags(self, job: Job) -> list[str]:
        """The flags of qsub that ask for what the job needs."""
        site = self.site
        resources = [name for name in site.memory_resource.split(",") if name != NO_MEMORY_REQUEST]
        # -notify warns before a kill, and -w e refuses what no queue can run.
        flags = ["-N", job.name, "-notify", "-w", "e", "-r", "n"]
        # The script opens its own log, as -o takes commas and colons in a path for separators.
        flags += ["-j", "y", "-o", "/dev/null"]
        flags += ["-l", ",".join([f"h_rt={job.wall_seconds}", *(f"{r}={job.memory}M" for r in resources)])]
        if queue := self.queue_for(job):
            flags += ["-q", queue]
        if site.account:
            flags += ["-A", site.account]
        if site.parallel_environment or job.cores > 1:
            flags += ["-pe", site.parallel_environment or _USUAL_ENVIRONMENT, str(job.cores)]
        flags += site.extra_flags
        # The last word counts. A job is found by its name, and a retry has to get its memory.
        if "-N" in site.extra_flags:
            flags += ["-N", job.name]
        for name, amount in dict(re.findall(r"(\w+)=([^,\s]+)", " ".join(site.extra_flags))).items():
            if name in resources and is_above(job.memory, amount):
                flags += ["-l", f"{name}={job.memory}M"]
        return flags + self._node_flags()

    def _node_flags(self) -> list[str]:
        """The flags that keep a job off the avoided nodes.

        Only the last request for hosts counts, so it repeats the user's own.
        """
        if not self.avoided:
            return []
        key = "h"
        own = []
        is_hard = True
        for flag, value in pairwise([*self.site.extra_flags, ""]):
            is_hard = {"-hard": True, "-soft": False}.get(flag, is_hard)
            if is_hard and flag == "-l" and (found := re.search(r"(?:^|,)(h|hostname)=([^,]+)", value)):
                key = found[1]
                own = [f"({found[2]})"]
        hosts = "&".join([*own, *(f"!{node}" for node in self.avoided)])
        request = ["-l", f"{key}={hosts}"]
        return request if is_hard else ["-hard", *request]

    def submit(self, job: Job, script: Path, log: Path) -> str:
        try:
            return _job_id(self._send(self.flags(job), script))
        except SchedulerError as error:
            if "no suitable queues" not in cause_in(str(error)) or not self._may_fit_later(job, script):
                raise
        return _job_id(self._send([*self.flags(job), "-w", "n"], script))

    def _send(self, flags: list[str], script: Path) -> str:
        # -b and -sync undo what an sge_request file may have set.
        return self._run("qsub", "-terse", "-S", "/bin/bash", "-b", "n", "-sync", "n", *flags, str(script))

    def _may_fit_later(self, job: Job, script: Path) -> bool:
        """Says whether a job that `-w e` has refused could run all the same.

        `-w e` knows no node that starts on demand, and no load value such as `mem_free`.
        """
        if self.hurry.is_set():
            return False
        hosts = self._try("qhost", "-xml")
        totals = re.findall(r"mem_total['\"]>([^<-]+)<", hosts)
        if not totals:
            return "<qhost" in hosts or "_free" in self.site.memory_resource
        if self._has_no_node(self.queue_for(job) or "*"):
            return True
        if "_free" not in self.site.memory_resource:
            return False
        rest = (
            GridEngine(replace(self.site, memory_resource=NO_MEMORY_REQUEST)).flags(job) + self._node_flags()
        )
        return job.memory * job.cores <= max(map(_megabytes, totals)) and "found suitable" in self._ask(
            "qsub", *rest, "-w", "v", str(script)
        )

    def _has_no_node(self, queue: str) -> bool:
        try:
            self._run("qselect", "-q", queue)
        except SchedulerError as error:
            # Some versions fail without a word.
            return bool(re.search(r"no queues remaining|^qselect: +\[exit code 1\]", str(error)))
        return False

    def listing(self) -> Listing:
        # These flags replace those of an sge_qstat file. Its -l cannot be undone; `look_up` covers that.
        answer = self._run("qstat", "-xml", "-u", self.user, "-s", "a", "-q", "*")
        # A site's banner may stand before or after it.
        document = re.search(r"<job_info\b(.*</job_info>|[^>]*/>)", answer, re.DOTALL)
        try:
            root = ElementTree.fromstring(document[0] if document else answer)
        except ElementTree.ParseError as error:
            raise SchedulerError(f"qstat: unreadable answer ({error})") from None
        if root.tag != "job_info":
            raise SchedulerError(f"qstat: {' '.join(''.join(root.itertext()).split())[:400]}")
        jobs = (
            _listed(
                entry.findtext("JB_job_number", ""),
                entry.findtext("JB_name", ""),
                entry.findtext("state", ""),
            )
            for entry in root.iter("job_list")
        )
        return Listing(filter(None, jobs))

    def look_up(self, name: str, job_id: str | None) -> Listed | None:
        details = self._ask("qstat", "-j", job_id or name)
        fields = dict(re.findall(r"^(job_number|job_name):\s*(\S+)", details, re.MULTILINE))
        if "job_number" not in fields or ("job_name" in fields and not shows_name(details, name)):
            return None
        return _listed(fields["job_number"], fields.get("job_name", name), _state_in(details))

    def cancel(self, ids: list[str]) -> None:
        # It fails for a job that has just ended, and still deletes the others.
        self._try("qdel", *ids, may_outlive=True)

    def why_stuck(self, job_id: str) -> str:
        reason = re.search(
            rf"^{_ERROR_REASON}[\s\d]*:\s*(.*)", self._try("qstat", "-j", job_id), re.MULTILINE
        )
        return f"Eqw: {reason[1] if reason else 'the scheduler gives no reason'}"

    def why_waiting(self, job_id: str) -> str:
        """The scheduler's reason, which it tells only where `schedd_job_info` is on."""
        return " ".join(self._try("qstat", "-j", job_id).partition("scheduling info:")[2].split())[:400]

    def ending(self, job_id: str, name: str = "") -> str | None:
        fields = self._account(job_id, name)
        if "maxvmem" in fields:
            fields["maxvmem"] = f"{_megabytes(fields['maxvmem']):.0f}M"
        # A job can have failed with exit_status 0, so both fields count.
        shown = (key for key in ("failed", "exit_status", "ru_wallclock", "maxvmem") if key in fields)
        return ", ".join(f"{key} {' '.join(fields[key].split())}" for key in shown) or None

    def node_of(self, job_id: str, name: str) -> str | None:
        return as_node(self._account(job_id, name).get("hostname", ""))

    def _account(self, job_id: str, name: str) -> dict[str, str]:
        records = re.split(r"^=+$", self._try("qacct", "-j", job_id), flags=re.MULTILINE)
        last = next(
            (each for each in reversed(records) if re.search("^failed ", each, re.MULTILINE)), records[-1]
        )
        fields = dict(re.findall(r"^(\w+) +(.*\S)", last, re.MULTILINE))
        return fields if "jobname" not in fields or shows_name(last, name) else {}

    def alternatives(self) -> list[tuple[str, str]]:
        resources = dict.fromkeys([*self._counted_memory(), *_MEMORY_RESOURCES, NO_MEMORY_REQUEST])
        environments = self._try("qconf", "-spl").split()[:5] or [_USUAL_ENVIRONMENT]
        return [
            *(("memory_resource", name) for name in resources),
            *(("parallel_environment", name) for name in environments),
        ]

    def advice(self) -> list[str]:
        counted = self._counted_memory()
        if not counted or set(counted) & set(self.site.memory_resource.split(",")):
            return []
        return [f"the site shares out memory as {counted[0]}; set `cluster.memory_resource: {counted[0]}`"]

    def _counted_memory(self) -> list[str]:
        """The resources of complex(5) that are memory, and are consumable or have to be requested."""
        rows = (line.split() for line in self._try("qconf", "-sc").splitlines())
        return [
            row[0]
            for row in rows
            if len(row) > 5 and row[2] == "MEMORY" and (row[4] == "FORCED" or row[5] != "NO")
            if row[0] in _MEMORY_RESOURCES or re.search("mem|ram", row[0])
        ]


class Drmaa(GridEngine):
    """Submits and cancels through DRMAA. It has no query for all jobs, so qstat still watches them."""

    commands = ("qstat",)

    def _send(self, flags: list[str], script: Path) -> str:
        return self._call("submit", str(script), shlex.join(flags))

    def cancel(self, ids: list[str]) -> None:
        self._call("cancel", *ids)

    def _call(self, action: str, *arguments: str) -> str:
        # Debian's libdrmaa loads only into a process that started with spare static TLS.
        tunables = [os.environ.get("GLIBC_TUNABLES"), "glibc.rtld.optional_static_tls=8192"]
        settings = ["GLIBC_TUNABLES=" + ":".join(filter(None, tunables)), "SGE_DRMAA_ALLOW_CWD=1"]
        client = [sys.executable, "-m", "smallunsat.cluster.drmaa_client", action, *arguments]
        try:
            return self._run("env", *settings, *client, may_outlive=action == "cancel")
        except SchedulerError as error:
            raise SchedulerError(str(error).replace("env:", "DRMAA:", 1)) from None


def _state_in(details: str) -> str:
    """The state's letters, from the answer of `qstat -j`. Only newer versions spell them out."""
    if stated := re.search(r"^job_state[ \d]*: *([A-Za-z]+)", details, re.MULTILINE):
        return stated[1]
    if re.search("^usage", details, re.MULTILINE):
        return "r"
    return "Eqw" if re.search(f"^{_ERROR_REASON}", details, re.MULTILINE) else "qw"


def _listed(job_id: str, name: str, state: str) -> Listed | None:
    """Reads the state letters of sge_status(5) and qstat(1). None for a job that has ended.

    Open Cluster Scheduler adds f(inished). Altair adds e(x)iting, (P)reempted and e(N)hanced suspended.
    """
    letters = set(state)
    if letters & set("zf"):
        return None
    if letters & set("dx"):
        return Listed(job_id, "over", name=name)
    if "E" in letters:
        return Listed(job_id, "stuck", name=name, is_held=True)
    if letters & set("qw"):
        return Listed(job_id, "pending", f"held, state {state}" if "h" in letters else "", name)
    if letters & set("sSTPN"):
        return Listed(job_id, "suspended", f"suspended, state {state}", name)
    if letters & set("rt"):
        return Listed(job_id, "running", name=name)
    return Listed(job_id, "pending", f"state {state}", name)


def _megabytes(amount: str) -> float:
    """Reads an amount of memory as Grid Engine writes it.

    >>> [_megabytes(amount) for amount in ("1.5G", "3.000MB", "1048576", "0.000B", "N/A")]
    [1536.0, 3.0, 1.0, 0.0, 0.0]
    """
    found = re.match(r"(\d+(?:\.\d+)?)([KMGT]?)", amount.upper())
    return float(found[1]) * _MEGABYTES[found[2]] if found else 0.0


def _job_id(output: str) -> str:
    if not (ids := re.findall(r"^(?:Your job )?(\d+)(?:\s*$| \()", output, re.MULTILINE)):
        raise SchedulerError(f"the answer lacks the job's id: {output[:200]!r}")
    return str(ids[-1])
