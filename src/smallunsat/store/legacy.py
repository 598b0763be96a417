"""Upgrades what earlier releases stored, as it is read. Nothing on disk changes (docs/store.md).

Records of all formats have the same layout. Only those of release 1.1, in format 2, need help: they list no
files, and their certificates are of format 1. The names here are the ones that release wrote.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from smallunsat.search.files import base_of
from smallunsat.store.audit import Audit
from smallunsat.store.records import Attempt, Key

_OUTDATED_WORK = "an unfinished certificate of format 1"
_FORMAT_1_TREE = "certify-1"
_PIECE = ".piece"
_RECEIPT = ".receipt"


@dataclass
class UpgradingAudit(Audit):
    """An audit that also understands the files of release 1.1.

    A folder is `outdated` if it has work of that release which cannot go on. What is out of use only for that
    reason is among the `outdated_attempts` and `outdated_files`.
    """

    outdated: set[Path] = field(default_factory=set)
    outdated_attempts: set[Key] = field(default_factory=set)
    outdated_files: set[Path] = field(default_factory=set)

    def add(self, folder: Path, present: set[str], attempts: list[Attempt], dropped: Collection[Key]) -> None:
        """Judges a folder. Pieces of format 1 count only where their own checker has accepted them all."""
        upgraded = _with_lists(attempts, present)
        self._judge(folder, present, upgraded, dropped, as_recorded=attempts)
        old = {each.key for each in attempts if each.tree == _FORMAT_1_TREE}
        void = self.void.union(dropped)
        covers = (each for each in attempts if each.case.kind == "cover" and each.closed)
        # Later checkers add their fingerprint to the version.
        is_accepted = any(each.key not in void and "+" not in each.version for each in covers)
        if old - void and not is_accepted:
            self.outdated.add(folder)
            sound_files = self.in_use & {folder / name for name in present}
            self.in_use -= sound_files
            self._judge(folder, present, upgraded, old.union(dropped), as_recorded=attempts)
            self.void |= old
            self.outdated_attempts |= self.void - void
            self.outdated_files |= sound_files - self.in_use

    def outdated_warnings(self) -> list[str]:
        """A line for each folder that holds nothing but outdated work."""
        return [
            f"{folder} has {_OUTDATED_WORK}; the next run proves its claim afresh"
            for folder in sorted(self.outdated)
            if not any(path.parent == folder for path in self.in_use)
        ]

    def outdated_notices(self, busy: set[Path]) -> list[str]:
        """A line for each folder whose outdated files have been set aside, which the `busy` ones have not."""
        folders = {path.parent for path in self.outdated_files} - busy
        return [f"{folder} had {_OUTDATED_WORK}. It is set aside as outdated." for folder in folders]


def _with_lists(attempts: list[Attempt], present: set[str]) -> list[Attempt]:
    """Gives each attempt without a list of its files all those that no other attempt lists."""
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
