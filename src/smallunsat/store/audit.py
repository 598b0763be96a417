"""Checks the store's files against the attempts that wrote them (docs/store.md).

An attempt lists the files that it wrote and needs, and a file's name holds the hash of its content. If one is
lost or damaged, the attempt counts for nothing, and neither does any that rests on it.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from smallunsat.search.files import DAMAGED, base_of, is_derived, is_intact
from smallunsat.store.records import Attempt, Key
from smallunsat.support.files import patiently
from smallunsat.support.watch import may_go_on


@dataclass
class Audit:
    """The result of checking the files.

    An attempt is `void` if a file that it wrote or needs is among the `faults`, or is not `in_use`. A file is
    in use if an attempt wrote it that is not void, and `stray` if no attempt wrote it.
    """

    void: set[Key] = field(default_factory=set)
    in_use: set[Path] = field(default_factory=set)
    faults: dict[Path, str] = field(default_factory=dict)
    stray: set[Path] = field(default_factory=set)

    def add(self, folder: Path, present: set[str], attempts: list[Attempt], dropped: Collection[Key]) -> None:
        """Judges the files `present` in a folder. The `dropped` attempts count as gone, with theirs."""
        self._judge(folder, present, attempts, dropped, as_recorded=attempts)

    def _judge(
        self,
        folder: Path,
        present: set[str],
        attempts: list[Attempt],
        dropped: Collection[Key],
        as_recorded: list[Attempt],
    ) -> None:
        """Does the work of `add`. Only a list `as_recorded` can keep a dropped attempt's file in use."""
        kept = [attempt for attempt in attempts if attempt.key not in dropped]
        banned = _written_by(each for each in attempts if each.key in dropped)
        banned -= _written_by(each for each in as_recorded if each.key not in dropped)
        in_use: set[str] = set()
        bases: set[str] = set()
        # An attempt comes after those whose files it may rest on.
        for attempt in sorted(
            kept, key=lambda each: (bool(each.needs), any(map(is_derived, each.files or ())))
        ):
            wrote = set(attempt.files or ())
            own = {name for name in wrote if not is_derived(name) or base_of(name) in bases}
            faults = {folder / name: fault for name in own if (fault := _fault(folder / name))}
            self.faults |= faults
            if faults or own & banned or (wrote and not own) or not set(attempt.needs) - own <= in_use:
                self.void.add(attempt.key)
            else:
                in_use |= own
                bases |= set(map(base_of, own))
        self.in_use |= {folder / name for name in in_use}
        self.stray |= {folder / name for name in present - _written_by(attempts)}


def _written_by(attempts: Iterable[Attempt]) -> set[str]:
    return {name for attempt in attempts for name in attempt.files or ()}


def _fault(path: Path) -> str:
    """What is wrong with the file. Empty if it is sound."""
    try:
        facts = patiently(path.stat)
        return _fault_at(path, (facts.st_ino, facts.st_size, facts.st_ctime_ns))
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
        return "is lost"


@lru_cache(maxsize=1 << 20)
def _fault_at(path: Path, stamp: object) -> str:
    """As `_fault`, remembered by the file's `stamp`, so that it is read again only when it has changed."""
    may_go_on()
    return "" if patiently(lambda: is_intact(path)) else DAMAGED
