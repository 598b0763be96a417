"""Tells whether the generated files still describe the store and the config.

A manifest in the results folder has a stamp of what they were made from, and then their names.
"""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.problems.listing import FOLDER
from smallunsat.report.pages.index import DOCUMENT
from smallunsat.store.store import Store
from smallunsat.support.files import write_atomically
from smallunsat.version import VERSION

_MANIFEST = ".generated"
_REMOVABLE = ("tables/", "witnesses/", "report/", f"{FOLDER}/", DOCUMENT)
Files = dict[str, str | bytes]


def stamp(plan: CampaignPlan, store: Store) -> str:
    """A hash of all that the generated files depend on. An edited encoder gives its points other cases."""
    cases = [case.id for standing in plan.problems.standings for case in standing.cases]
    restrictions = [key for family in plan.config.families for key in family.own_keys]
    facts = [VERSION, plan.config.source, store.fingerprint(), *cases, *restrictions]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()


def is_fresh(plan: CampaignPlan) -> bool:
    """Whether the generated files are all there, and describe the store, config and encoders as they are."""
    config = plan.config
    made_from, files = _read_manifest(config)
    return made_from == stamp(plan, Store(config.store, CLIENT)) and all(
        (config.results / f).exists() for f in files
    )


def replace_all(config: Config, made_from: str, files: Files, written: Sequence[str]) -> None:
    """Writes the files, and removes those of an earlier call that are not wanted any more.

    The files that are `written` already are wanted too.
    """
    wanted = {*files, *written}
    for name, content in files.items():
        write_atomically(config.results / name, content)
    for name in set(_read_manifest(config)[1]) - wanted:
        if ".." not in name.split("/") and name.startswith(_REMOVABLE):
            (config.results / name).unlink(missing_ok=True)
            if name.startswith(FOLDER):
                with suppress(OSError):  # a problem's folder goes with its last file
                    (config.results / name).parent.rmdir()
    write_atomically(config.results / _MANIFEST, "\n".join([made_from, *sorted(wanted)]) + "\n")


def _read_manifest(config: Config) -> tuple[str, list[str]]:
    """The stamp and the names of the files that were last written."""
    manifest = config.results / _MANIFEST
    lines = manifest.read_text(errors="replace").splitlines() if manifest.exists() else []
    return (lines[0], lines[1:]) if lines else ("", [])
