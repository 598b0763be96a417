"""Upgrades what earlier releases stored, as it is read. Nothing on disk changes (docs/store.md).

Records of all formats have the same layout. Only those of release 1.1, in format 2, need help: they list no
files, and their certificates are of format 1. The names here are the ones that release wrote.
"""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from smallunsat.search.files import base_of
from smallunsat.store.audit import Audit
from smallunsat.store.records import Attempt, Key

OUTDATED_WORK = "an unfinished certificate of format 1"
_FORMAT_1_TREE = "certify-1"
_PIECE = ".piece"
_RECEIPT = ".receipt"


def audit_with_old_files(
    audit: Audit, folder: Path, present: set[str], attempts: list[Attempt], dropped: Collection[Key]
) -> None:
    """As `Audit.add`. Pieces of format 1 count only where their own checker has accepted them all."""
    attempts = _with_lists(attempts, present)
    audit.add(folder, present, attempts, dropped)
    old = {each.key for each in attempts if each.tree == _FORMAT_1_TREE}
    void = audit.void.union(dropped)
    covers = (each for each in attempts if each.case.kind == "cover" and each.closed)
    # Later checkers add their fingerprint to the version.
    is_accepted = any(each.key not in void and "+" not in each.version for each in covers)
    if old - void and not is_accepted:
        audit.outdated.add(folder)
        sound_files = audit.in_use & {folder / name for name in present}
        audit.in_use -= sound_files
        audit.add(folder, present, attempts, old.union(dropped))
        audit.void |= old
        audit.outdated_attempts |= audit.void - void
        audit.outdated_files |= sound_files - audit.in_use


def _with_lists(attempts: list[Attempt], present: set[str]) -> list[Attempt]:
    """An attempt without a list of its files answers for all those that no other attempt lists."""
    listed = {name for attempt in attempts for name in attempt.files or ()}
    named = {base_of(name) + _PIECE for name in present if name.endswith((_PIECE, _RECEIPT))}
    # With no piece left, a name that no file has shows them as lost.
    pieces = tuple(named - listed or {f"*{_PIECE}"})
    receipts = tuple(name for name in present - listed if name.endswith(_RECEIPT))

    def upgraded(attempt: Attempt) -> Attempt:
        if attempt.files is not None or not attempt.closed:
            return attempt
        if attempt.case.kind == "cover":
            return replace(attempt, files=receipts, needs=pieces)
        return replace(attempt, files=pieces if attempt.case.kind == "certificate" else receipts)

    return list(map(upgraded, attempts))
