"""Every attribute of Snakemake's `workflow` that we read or set. Snakemake promises none of them."""

import sys
from contextlib import suppress
from operator import attrgetter
from typing import Any

from snakemake.exceptions import WorkflowError

from smallunsat.support.errors import InputError, report_error

_NEEDED = object()
_DEFAULT_QUEUE_WAIT = 10
# With what stands in for it, where it is None or a version lacks it.
ATTRIBUTES: dict[str, object] = {
    "_onerror": None,
    "_onsuccess": None,
    "basedir": ".",
    "config_settings.config": _NEEDED,
    "config_settings.configfiles": _NEEDED,
    "config_settings.replace_workflow_config": False,
    "configfiles": (),
    "dag.jobs": (),
    "dag.needrun": None,
    "dag_settings.allowed_rules": (),
    "dag_settings.batch.rulename": None,
    "dag_settings.forcerun": (),
    "dag_settings.omit_from": (),
    "dag_settings.until": (),
    "dryrun": _NEEDED,
    "execute": _NEEDED,
    "execution_settings.latency_wait": 0,
    "execution_settings.queue_input_wait_time": _DEFAULT_QUEUE_WAIT,
    "executor_plugin": _NEEDED,
    "executor_plugin.name": _NEEDED,
    "executor_settings.scheduler": _NEEDED,
    "executor_settings.status_cmd": None,
    "group_settings.overwrite_groups": (),
    "is_main_process": True,
    "non_local_exec": _NEEDED,
    "output_settings.quiet": (),
    "output_settings.verbose": False,
    "overwrite_workdir": None,
    "persistence": None,
    "remote_execution_settings.envvars": (),
    "remote_execution_settings.immediate_submit": False,
    "remote_execution_settings.jobname": "",
    "remote_execution_settings.jobscript": None,
    "remote_execution_settings.precommand": None,
    "resource_settings.cores": _NEEDED,
    "resource_settings.nodes": None,
    "resource_settings.overwrite_resources": (),
    "resource_settings.overwrite_threads": (),
    "rules": _NEEDED,
    "scheduler": _NEEDED,
    "scheduler.error_callback": _NEEDED,
    "scheduler.executor_error_callback": None,
    "scheduler.finish_callback": _NEEDED,
    # Our own: the workflow's one `Feed`.
    "smallunsat_feed": None,
    "storage_settings.default_storage_provider": None,
    "storage_settings.shared_fs_usage": ("input-output",),
    "touch": False,
}


class Internals:
    """Reads and sets the workflow's attributes by their dotted names."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    def __getitem__(self, name: str) -> Any:
        substitute = ATTRIBUTES[name]
        with suppress(AttributeError):
            value = attrgetter(name)(self._workflow)
            if value is not None or substitute is _NEEDED:
                return value
        if substitute is _NEEDED:
            advice = "install smallunsat again, which brings a version that it is tested with"
            sys.exit(report_error(InputError(f"this version of Snakemake lacks `{name}`; {advice}")))
        return substitute

    def __setitem__(self, name: str, value: object) -> None:
        *owners, attribute = name.split(".")
        with suppress(AttributeError):
            owner = attrgetter(".".join(owners))(self._workflow) if owners else self._workflow
            setattr(owner, attribute, value)

    @property
    def is_preview(self) -> bool:
        """A dry run, or a call such as `--dag` that executes nothing."""
        return bool(self["dryrun"] or self["executor_plugin"] is None)

    @property
    def has_our_executor(self) -> bool:
        return bool(self["executor_plugin.name"] == "smallunsat")

    @property
    def has_foreign_executor(self) -> bool:
        """Does another plugin, such as `cluster-generic`, send the jobs to a cluster?"""
        return bool(self["non_local_exec"]) and not self.has_our_executor

    def rules_that_make(self, path: str) -> set[str]:
        return {rule.name for rule in self["rules"] if rule.is_producer(path)}

    def poll_queue_every(self, seconds: float) -> None:
        """Sets how often the feed is polled, unless the user has chosen with `--queue-input-wait-time`."""
        if self["execution_settings.queue_input_wait_time"] == _DEFAULT_QUEUE_WAIT:
            self["execution_settings.queue_input_wait_time"] = seconds

    def fail(self, error: Exception) -> None:
        """Ends the run with the message, from any thread."""
        if not (callback := self["scheduler.executor_error_callback"]):
            raise WorkflowError(str(error))
        callback(WorkflowError(str(error)))
