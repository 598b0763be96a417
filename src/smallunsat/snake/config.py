"""Finds the campaign's config among the ways in which a Snakemake user can give one."""

import re
from pathlib import Path
from typing import Any

from snakemake.utils import update_config

from smallunsat.campaign.config.document import schema
from smallunsat.campaign.config.loading import config_from_data, load_config
from smallunsat.campaign.config.settings import Config
from smallunsat.paths import DEFAULT_CONFIG
from smallunsat.snake.configfiles import read_or_skip
from smallunsat.snake.internals import Internals
from smallunsat.snake.startup import check_results
from smallunsat.support.errors import InputError

_PATH_VARIABLE = re.compile("<.*>")
_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")


def config_of(snake: Internals, given: dict[str, Any]) -> Config:
    """The campaign's config, from wherever Snakemake got it.

    `given` is what Snakemake made of `configfile:`, `--configfile` and `--config`, or a module's own.

    We read the files again, as Snakemake's reader takes 01:30:00 for a number and knows no line numbers.
    Only where the Snakefile has computed something else does `given` itself count.
    """
    default = DEFAULT_CONFIG if DEFAULT_CONFIG.exists() else Path(str(snake["basedir"])) / DEFAULT_CONFIG
    chosen = list(snake["config_settings.configfiles"])
    declared = [Path(file) for file in snake["configfiles"] if file not in chosen]
    if snake["config_settings.replace_workflow_config"] and chosen:
        declared = []
    overrides = dict(snake["config_settings.config"])
    ours = _our_part(given)
    if ours and ours != _our_part(_as_snakemake_reads([*declared, *chosen], overrides)):
        config = config_from_data(given, "the Snakefile's config", default)
    else:
        # A file without any of our keys is for the user's own rules.
        declared = [file for file in declared if _our_part(_as_snakemake_reads([file], {}))]
        config = load_config([*declared, *chosen] or [default], overrides, default)
    if _PATH_VARIABLE.search(str(config.results)):
        raise InputError(f"results: Snakemake cannot use the folder '{config.results}', with <...> in it")
    if _UNDECODED_BYTE.search(str(config.results)):
        raise InputError(f"results: the locale cannot spell '{config.results}'; set LC_ALL=C.UTF-8")
    check_results(config.results, is_written=False)
    return config


def _our_part(config: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in config.items() if key in schema()["properties"]}


def _as_snakemake_reads(files: list[Path], overrides: dict[str, Any]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for file in files:
        update_config(merged, read_or_skip(file))
    update_config(merged, overrides)
    return merged
