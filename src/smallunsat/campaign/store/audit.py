"""Holds the store's files against the attempts that wrote them (docs/store.md)."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from smallunsat.campaign.kinds import kind_of
from smallunsat.campaign.store.records import Attempt, Key
from smallunsat.certificate.pieces import DAMAGED, PIECE, RECEIPT, is_whole, piece_of
from smallunsat.support.files import patiently
from smallunsat.support.watch import may_go_on

FORMAT_1_TREE = "certify-1"


@dataclass
class Audit:
    """An attempt is `void` if a file that it wrote or needs is among the `faults`, or is not `in_use`.

    A file is in use if an attempt wrote it that is not void, and `stray` if no attempt wrote it.
    A folder is `outdated` if it has an unfinished certificate of format 1. What is out of use only for that
    reason is among the `outdated_attempts` and `outdated_files`.
    """

    void: set[Key] = field(default_factory=set)
    in_use: set[Path] = field(default_factory=set)
    faults: dict[Path, str] = field(default_factory=dict)
    stray: set[Path] = field(default_factory=set)
    outdated: set[Path] = field(default_factory=set)
    outdated_attempts: set[Key] = field(default_factory=set)
    outdated_files: set[Path] = field(default_factory=set)

    def add(self, folder: Path, present: set[str], attempts: list[Attempt], dropped: Collection[Key]) -> None:
        """The `dropped` attempts are taken to be gone, with their files."""
        of_format_1 = {each.key for each in attempts if each.tree == FORMAT_1_TREE}
        self._add(folder, present, attempts, dropped)
        # Only their own checker could read those pieces, so they count just where it has accepted them.
        void = self.void.union(dropped)
        covers = (each for each in attempts if kind_of(each.case).certifies and each.closed)
        if of_format_1 - void and all(each.key in void or checker_in(each) for each in covers):
            self.outdated.add(folder)
            sound_files = self.in_use & {folder / name for name in present}
            self.in_use -= sound_files
            self._add(folder, present, attempts, of_format_1.union(dropped))
            self.void |= of_format_1
            self.outdated_attempts |= self.void - void
            self.outdated_files |= sound_files - self.in_use

    def _add(
        self, folder: Path, present: set[str], attempts: list[Attempt], dropped: Collection[Key]
    ) -> None:
        lists = _lists(attempts, present)
        kept = [attempt for attempt in attempts if attempt.key not in dropped]
        banned = _names(lists[attempt.key][0] for attempt in attempts if attempt.key in dropped)
        banned -= _names(attempt.files or () for attempt in kept)
        in_use: set[str] = set()
        for attempt in sorted(
            kept, key=lambda each: (kind_of(each.case).writes != PIECE, bool(lists[each.key][1]))
        ):
            wrote, needs = lists[attempt.key]
            # A receipt matters only while its piece does.
            own = {name for name in wrote if name.endswith(PIECE) or piece_of(name) in in_use}
            faults = {folder / name: fault for name in own if (fault := _fault(folder / name))}
            self.faults |= faults
            if faults or own & banned or (wrote and not own) or not needs - own <= in_use:
                self.void.add(attempt.key)
            else:
                in_use |= own
        self.in_use |= {folder / name for name in in_use}
        self.stray |= {folder / name for name in present - _names(wrote for wrote, _ in lists.values())}


def checker_in(attempt: Attempt) -> str:
    """The fingerprint of the checker that it ran. For format 1, only the names of receipts have it."""
    return attempt.version.partition("+")[2]


def _lists(attempts: list[Attempt], present: set[str]) -> dict[Key, tuple[set[str], set[str]]]:
    """What each wrote and needs. One without a list answers for all files that no other lists."""
    listed = _names(attempt.files or () for attempt in attempts)
    pieces = {piece_of(name) for name in present if name.endswith((PIECE, RECEIPT))} - listed or {f"*{PIECE}"}
    receipts = {name for name in present - listed if name.endswith(RECEIPT)}

    def lists(attempt: Attempt) -> tuple[set[str], set[str]]:
        kind = kind_of(attempt.case)
        if attempt.files is not None or not attempt.closed:
            return set(attempt.files or ()), set(attempt.needs)
        if kind.certifies:
            return receipts, pieces
        return pieces if kind.writes == PIECE else receipts, set()

    return {attempt.key: lists(attempt) for attempt in attempts}


def _names(lists: Iterable[Iterable[str]]) -> set[str]:
    return {name for names in lists for name in names}


def _fault(path: Path) -> str:
    try:
        facts = patiently(path.stat)
        return _fault_at(path, (facts.st_ino, facts.st_size, facts.st_ctime_ns))
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
        return "is lost"


@lru_cache(maxsize=1 << 20)
def _fault_at(path: Path, stamp: object) -> str:
    """A file is read again only when it has changed."""
    may_go_on()
    return "" if is_whole(path, patiently(path.read_bytes)) else DAMAGED
