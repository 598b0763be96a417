"""Snakemake reads `--configfile` before any Snakefile, and gives up on files that we read or explain."""

import json
import sys
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

_SNAKEFILES = ("Snakefile", "workflow/Snakefile")


def spare_our_configs() -> None:
    """For our workflow alone, a file that Snakemake cannot read counts as empty. `Feed` reads it anyway."""
    settings = sys.modules.get("snakemake.settings.types")
    if not (load := getattr(settings, "load_configfile", None)):
        return

    def load_or_leave(path: Path) -> Any:
        try:
            config = load(path)
            json.dumps(config, sort_keys=True)  # as Snakemake will, for its checksum
        except Exception:
            if not is_our_workflow():
                raise
            return {}
        return config

    def keep_as_typed(given: Any) -> None:
        """Snakemake makes a number of `--config results=1.10`, which would name another folder."""
        for key, _, text in (entry.partition("=") for entry in getattr(given, "config_args", None) or ()):
            if isinstance(given.config.get(key), int | float) and is_our_workflow():
                given.config[key] = text.strip("'\"")
        finish(given)

    vars(settings)["load_configfile"] = load_or_leave
    kind: Any = getattr(settings, "ConfigSettings", None)
    finish: Any = getattr(kind, "__post_init__", None)
    if finish:
        kind.__post_init__ = keep_as_typed


def is_our_workflow() -> bool:
    words = [part for word in sys.argv for part in word.split("=", 1)]
    named = [value for flag, value in pairwise(words) if flag in ("-s", "--snakefile")]
    for name in named or _SNAKEFILES:
        with suppress(OSError):
            return b"smallunsat.paths" in Path(name).read_bytes()
    return False
