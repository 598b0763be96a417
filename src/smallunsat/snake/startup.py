"""What has to happen before Snakemake reads our Snakefile. For any other workflow, nothing is changed.

It meets a login node's limits, and names a folder that cannot be written before Snakemake trips over it.
"""

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from smallunsat.snake.configfiles import spare_our_configs
from smallunsat.support.errors import InputError, escape_unprintable, report_error
from smallunsat.support.files import why_unwritable
from smallunsat.support.processes import start_no_idle_threads

_SNAKEFILES = ("Snakefile", "snakefile", "workflow/Snakefile", "workflow/snakefile")


def is_our_workflow() -> bool:
    """Is this the command `snakemake`, on a Snakefile that includes our rules?"""
    program = Path(sys.argv[0] if sys.argv else "")
    if "snakemake" not in (program.name, program.parent.name):
        return False
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--snakefile", "-s", nargs="?")
    named = parser.parse_known_args()[0].snakefile
    for name in [named] if named else _SNAKEFILES:
        with suppress(OSError):
            return b"smallunsat.paths" in Path(name).read_bytes()
    return False


def prepare_our_run() -> None:
    """Limits threads, and arranges for the checks of configs and folders, if the workflow is ours.

    Snakemake loads numpy, and makes its folders, before it reads a Snakefile.
    """
    if not is_our_workflow():
        return
    escape_unprintable()
    start_no_idle_threads()
    spare_our_configs()
    kind: Any = getattr(sys.modules.get("snakemake.settings.types"), "ConfigSettings", None)
    finish: Any = getattr(kind, "__post_init__", None)

    def check_folders(settings: Any) -> None:
        """Checks the folders as Snakemake makes its settings, which is after `--help` and `--version`."""
        try:
            _check_own_folders()
        except InputError as error:
            sys.exit(report_error(error))
        finish(settings)

    if finish:
        kind.__post_init__ = check_folders


def check_results(results: Path, is_written: bool = True) -> None:
    """Raises if the results folder cannot be used.

    A folder that is only read need not exist, but Snakemake has to be able to look for it.
    """
    nearest = next(path for path in (results, *results.absolute().parents) if os.path.exists(path))
    if not is_written and nearest.is_dir() and os.access(nearest, os.X_OK):
        return
    needed = [results / name for name in ("", "jobs", "logs", "store")]
    patterns = ("tables", "witnesses", "report", "store/records", "store/files", "store/files/*")
    existing = [path for pattern in patterns for path in results.glob(pattern) if path.is_dir()]
    for folder in (*needed, *existing):
        _check(
            folder, "give yourself the right, or set `results` in the config to a folder that you can write"
        )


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
