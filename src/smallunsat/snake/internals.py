"""Every attribute of Snakemake's `workflow` that we read or set. Snakemake promises none of them."""

import sys
from contextlib import suppress
from operator import attrgetter
from typing import Any

from snakemake.exceptions import WorkflowError

from smallunsat.support.errors import InputError, report_error

_NEEDED = object()
# With what stands in for it, in a version that lacks it.
ATTRIBUTES: dict[str, object] = {
    "basedir": ".",
    "config_settings.config": _NEEDED,
    "config_settings.configfiles": _NEEDED,
    "dryrun": _NEEDED,
    "execution_settings": None,
    "execution_settings.latency_wait": 0,
    "executor_plugin": _NEEDED,
    "executor_settings.scheduler": _NEEDED,
    "non_local_exec": _NEEDED,
    "output_settings.quiet": (),
    "output_settings.verbose": False,
    "persistence": None,
    "resource_settings.cores": _NEEDED,
    "resource_settings.nodes": None,
    "scheduler": None,
    "scheduler.executor_error_callback": None,
}


class Internals:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    def __getitem__(self, name: str) -> Any:
        substitute = ATTRIBUTES[name]
        with suppress(AttributeError):
            return attrgetter(name)(self._workflow)
        if substitute is _NEEDED:
            advice = "install smallunsat again, which brings a version that it is tested with"
            sys.exit(report_error(InputError(f"this version of Snakemake lacks `{name}`; {advice}")))
        return substitute

    @property
    def is_preview(self) -> bool:
        """A dry run, or a call such as `--dag` that executes nothing."""
        return bool(self["dryrun"] or self["executor_plugin"] is None)

    def poll_queue_every(self, seconds: float) -> None:
        with suppress(AttributeError):
            self["execution_settings"].queue_input_wait_time = seconds

    def fail(self, error: Exception) -> None:
        """Ends the run with the message, from any thread."""
        if not (callback := self["scheduler.executor_error_callback"]):
            raise WorkflowError(str(error))
        callback(WorkflowError(str(error)))
