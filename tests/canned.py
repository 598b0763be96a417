"""Canned answers of scheduler commands, on a clock that the test moves."""

import time

from smallunsat.campaign.client import CLIENT
from smallunsat.cluster import scheduler
from smallunsat.cluster.dispatcher import Dispatcher
from smallunsat.orchestrator.jobs import Job
from smallunsat.orchestrator.settings import Site

JOB = Job("su1", (), 3528, 3600, 600, 2048)
SHOWN = "JobId=7 JobName=su1\n JobState={} Reason=None ExitCode=0:0"


class Canned:
    """A dispatcher with one job. An answer is a command's output, its error, or a function that gives one."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.now, self.said, self.calls = folder, 0, [], []
        self.answers = {"sbatch": "7\n", "qsub": "7\n", "qstat -xml": "<job_info/>"}
        monkeypatch.setattr(time, "monotonic", lambda: self.now)
        monkeypatch.setattr(scheduler, "run", self._run)

    def _run(self, *command, **_):
        self.calls.append((self.now, *command))
        answer = self.answers.get(" ".join(command[:2]), self.answers.get(command[0], ""))
        answer = answer(command) if callable(answer) else answer
        if isinstance(answer, Exception):
            raise answer
        return answer

    def start(self, kind="slurm", job=JOB, **site):
        self.dispatcher = Dispatcher(kind, Site(**site), self.folder, CLIENT, self.said.append, note=print)
        self.job_folder = self.dispatcher.job_folder
        self.job_folder.post(job)
        return self.wait(1)

    def wait(self, seconds, step=1):
        """The job's ending, if it comes within that time."""
        for _ in range(0, seconds, step):
            self.now += step
            if endings := self.dispatcher.poll(["su1"]):
                return endings["su1"]
        return None

    def times(self, command):
        return [call[0] for call in self.calls if call[1] == command]

    def last(self, command):
        return next(call[2:] for call in reversed(self.calls) if call[1] == command)
