"""The shell script that a scheduler runs for a job."""

import os
import shlex
from pathlib import Path

from smallunsat.cluster.locations import as_given, interpreter
from smallunsat.orchestrator.job_folder import JobFolder

# Sites define `module` in the files of a login shell, which a job's shell need not be.
_LOG_IN = """\
if ! type module > /dev/null 2>&1; then
  job_path=$PATH
  [ -r /etc/profile ] && . /etc/profile
  for file in ~/.bash_profile ~/.bash_login ~/.profile; do
    [ -r "$file" ] && { . "$file"; break; }
  done
  PATH=$job_path:$PATH
fi < /dev/null > /dev/null 2>&1"""


def job_script(job_folder: JobFolder, name: str, setup: str) -> str:
    """The script that runs the user's `setup`, and then the job's worker.

    `os.fsencode` turns it into the file's bytes, in which each path is as the file system has it.
    """
    worker = [str(interpreter()), "-m", job_folder.client.worker_module, str(job_folder.results), name]
    lines = [
        "#!/bin/bash",
        "trap '' USR1 USR2  # warnings are for the worker, not for this shell",
        # Grid Engine runs this in a login shell, whose files have used some of the job's time already.
        "printenv SECONDS > /dev/null && SECONDS=0  # an inherited count is another shell's",
        f"exec >> {shlex.quote(str(job_folder.log(name)))} 2>&1",
        _LOG_IN if setup.strip() else "",
        "set -e",
        f"cd {shlex.quote(str(as_given(Path())))}",
        os.fsdecode(setup.encode()),
        f"exec {shlex.join(worker)} $SECONDS",
    ]
    return "\n".join(lines) + "\n"
