"""doctor."""

from argparse import Namespace
from pathlib import Path

from smallunsat.cli.campaign import config_of
from smallunsat.cluster.dispatcher import SCHEDULERS
from smallunsat.cluster.doctor import examine
from smallunsat.support.errors import InputError


def doctor(arguments: Namespace) -> int:
    scheduler = arguments.profile and Path(arguments.profile).name
    if scheduler and scheduler not in SCHEDULERS:
        raise InputError(f"--profile: '{arguments.profile}' is not one of {', '.join(SCHEDULERS)}")
    is_sound = True
    for finding in examine(config_of(arguments), scheduler, arguments.timeout):
        problem = f"PROBLEM: {finding.text}\n  To mend it: {finding.remedy}"
        print(problem if finding.remedy else f"ok: {finding.text}", flush=True)
        is_sound &= not finding.remedy
    return 0 if is_sound else 1
