"""Meets a login node's limits, and names a folder that cannot be written before Snakemake trips over it."""

import os
import sys
from pathlib import Path
from typing import Any

from smallunsat.snake.configfiles import is_our_workflow
from smallunsat.support.errors import InputError, report_error
from smallunsat.support.files import why_unwritable
from smallunsat.support.processes import start_no_idle_threads


def prepare_our_run() -> None:
    """Snakemake loads numpy, and makes its folders, before it reads a Snakefile."""
    if not is_our_workflow():
        return
    start_no_idle_threads()
    kind: Any = getattr(sys.modules.get("snakemake.settings.types"), "ConfigSettings", None)
    finish: Any = getattr(kind, "__post_init__", None)

    def check_folders(settings: Any) -> None:
        """Here, `--help` and `--version` are behind us."""
        try:
            _check_own_folders()
        except InputError as error:
            sys.exit(report_error(error))
        finish(settings)

    if finish:
        kind.__post_init__ = check_folders


def check_results(results: Path, is_written: bool = True) -> None:
    """A folder that is only read need not exist, but Snakemake has to be able to look for it."""
    nearest = next(path for path in (results, *results.absolute().parents) if os.path.exists(path))
    if not is_written and nearest.is_dir() and os.access(nearest, os.X_OK):
        return
    for name in ("", "jobs", "logs", "store"):
        _check(results / name, "set `results` in the config to a folder that you can write")


def _check_own_folders() -> None:
    if not any(word.startswith(("-d", "--dir")) for word in sys.argv):
        _check(
            Path(".snakemake").absolute(), "work in a folder that you can write; `smallunsat init` makes one"
        )
    cache = Path(os.environ.get("XDG_CACHE_HOME", "").strip() or os.path.expanduser("~/.cache"))
    if not any(word.startswith("--shared-fs-usage") for word in sys.argv):
        _check(cache / "snakemake", "set XDG_CACHE_HOME to a folder that you can write")


def _check(folder: Path, remedy: str) -> None:
    if reason := why_unwritable(folder):
        raise InputError(f"{folder} cannot be written ({reason}). To mend it: {remedy}.")
