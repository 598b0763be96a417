"""The user's own files that go into an archive."""

import os
from collections.abc import Iterator
from pathlib import Path

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.restrictions.plugins import SOURCES
from smallunsat.problems.cases import Source
from smallunsat.support.commands import is_script, words_in

# The archive has files of its own under these names.
_TAKEN = ("README.md", "Makefile", "check.sh", "config.yaml", "SHA256SUMS")
_TAKEN_FOLDERS = ("results", "proof", "certificates", "witnesses")


def input_files(plan: CampaignPlan) -> list[str]:
    """The encoders, plug-ins and other inputs that the archive can hold where its config looks for them.

    Hidden files are left out, and so is data that only a script names. Those may hold a key or a password.
    """
    points = (standing.point for standing in plan.problems.standings)
    sources = (source for point in points for source in (point.encoding, point.cubes) if source)
    used = {path for source in sources for path in _openly_used(source)}
    keys = {key for family in plan.config.families for key in family.own_keys}
    of_plugins = (os.path.relpath(file) for key in keys for file in SOURCES.get(key, ()))
    return sorted(filter(_fits, used.union(filter(is_script, of_plugins))))


def _openly_used(source: Source) -> Iterator[str]:
    named = {source.file, *map(os.path.normpath, words_in(source.command))}
    return (path for path, _ in source.inputs if path in named or is_script(path))


def _fits(path: str) -> bool:
    parts = Path(path).parts
    is_inside = not os.path.isabs(path) and not any(part.startswith(".") for part in parts)
    return is_inside and parts[0] not in (*_TAKEN, *_TAKEN_FOLDERS)
