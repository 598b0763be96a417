"""Tells whether the generated files still describe the store and the config.

A manifest in the results folder has a stamp of what they were made from, and then their names.
"""

import hashlib
import json

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.settings import Config
from smallunsat.store.store import Store
from smallunsat.support.files import write_atomically
from smallunsat.version import VERSION

_MANIFEST = ".generated"
Files = dict[str, str | bytes]


def stamp(config: Config, store: Store) -> str:
    """A hash of all that the generated files depend on."""
    return hashlib.sha256(json.dumps([VERSION, config.source, store.fingerprint()]).encode()).hexdigest()


def is_fresh(config: Config) -> bool:
    """Whether the generated files are all there, and were made from the store and config as they are."""
    made_from, files = _read_manifest(config)
    return made_from == stamp(config, Store(config.store, CLIENT)) and all(
        (config.results / f).exists() for f in files
    )


def replace_all(config: Config, made_from: str, files: Files) -> None:
    """Writes the files, and removes those that an earlier call wrote and that are no longer wanted."""
    for name, content in files.items():
        write_atomically(config.results / name, content)
    for name in set(_read_manifest(config)[1]) - files.keys():
        if ".." not in name and name.startswith(("tables/", "witnesses/", "report/")):
            (config.results / name).unlink(missing_ok=True)
    write_atomically(config.results / _MANIFEST, "\n".join([made_from, *sorted(files)]) + "\n")


def _read_manifest(config: Config) -> tuple[str, list[str]]:
    """The stamp and the names of the files that were last written."""
    manifest = config.results / _MANIFEST
    lines = manifest.read_text(errors="replace").splitlines() if manifest.exists() else []
    return (lines[0], lines[1:]) if lines else ("", [])
