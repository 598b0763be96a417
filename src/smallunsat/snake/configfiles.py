"""Snakemake reads `--configfile` before any Snakefile, and gives up on files that we read or explain."""

import json
import sys
from pathlib import Path
from typing import Any

from snakemake.common.configfile import load_configfile


def read_or_skip(path: Path) -> Any:
    """The file as Snakemake reads it. One that it cannot use counts as empty, as we read it anyway."""
    try:
        config = load_configfile(path)
        json.dumps(config, sort_keys=True)  # as Snakemake will, for its checksum
    except Exception:
        return {}
    return config


def spare_our_configs() -> None:
    """Lets each config file get as far as our own reader, and keeps the values of `--config` as typed."""
    settings = sys.modules.get("snakemake.settings.types")
    if not hasattr(settings, "load_configfile"):
        return

    def keep_as_typed(given: Any) -> None:
        """Puts back the text of each `--config` value that has become a number.

        Snakemake makes a number of `--config results=1.10`, which would name another folder.
        """
        for key, _, text in (entry.partition("=") for entry in getattr(given, "config_args", None) or ()):
            if isinstance(given.config.get(key), int | float):
                given.config[key] = text.strip("'\"")
        finish(given)

    vars(settings)["load_configfile"] = read_or_skip
    kind: Any = getattr(settings, "ConfigSettings", None)
    finish: Any = getattr(kind, "__post_init__", None)
    if finish:
        kind.__post_init__ = keep_as_typed
