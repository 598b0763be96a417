"""The result store: one file per job, written by rename and never taken back (docs/store.md).

No two processes write the same record, so workers need no lock. A `Store` reads the records, plain or packed,
and sorts their attempts by case. `store[case]` then says where that case stands.
"""

import hashlib
import os
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from smallunsat.search.case import AnyCase, Case
from smallunsat.search.client import Client
from smallunsat.store.causes import BREACH
from smallunsat.store.legacy import UpgradingAudit
from smallunsat.store.packed import PackedRecord
from smallunsat.store.packs import SUFFIX as PACK_SUFFIX
from smallunsat.store.packs import Member, packs_in, write_pack
from smallunsat.store.progress import Progress
from smallunsat.store.records import FORMAT, Attempt, Key, NewerFormat, Record
from smallunsat.store.summary import Summary
from smallunsat.support.errors import InputError
from smallunsat.support.files import patiently, write_durably
from smallunsat.support.units import shortened
from smallunsat.support.watch import Watch

SUFFIX = ".jsonl"
FILES = "files"
# A job that has given no heartbeat for this long is taken to have ended.
_SILENCE_SECONDS = 120


class Store:
    """The records of one store that have been read, and the attempts in them.

    Reading changes nothing on disk. A `damaged` record counts for nothing, nor does a void attempt. Where
    a pack has a record of the same name as a later one, both count, and `records` has it as NAME-in-PACK.

    `breaches` names the user's functions that have broken a promise. No attempt that rests on one counts.
    """

    def __init__(self, root: Path, client: Client) -> None:
        self.root = root
        self.client = client
        self.records: dict[str, Record] = {}
        self.damaged: dict[str, str] = {}
        self.breaches: dict[str, str] = {}
        self._attempts: dict[Case, dict[Key, Attempt]] = {}
        self._sorted: list[Case] = []
        self._progress: dict[Case, Progress] = {}
        # Each case's progress from before its latest attempts, for the next one to build on.
        self._superseded: dict[Case, Progress] = {}
        self.audit = UpgradingAudit()
        self.summary = Summary(root, client)
        self.marked_format()

    @classmethod
    def load(cls, root: Path, client: Client) -> "Store":
        """Reads all records, and checks the files."""
        store = cls(root, client)
        for name in store.names():
            if record := store.peek(name):
                store.records[name] = record
        # The packs come second, as a run may be packing: a file that has gone meanwhile is in one of them.
        store.read_packs()
        store.check_files()
        return store

    def read_packs(self) -> None:
        """Reads the packs afresh, and counts their attempts in with those of the plain records."""
        for pack in self.summary.damaged:
            self.damaged.pop(pack.name, None)
        try:
            self.summary = Summary.load(self.root, self.client)
        except NewerFormat as error:
            raise self._too_new(self.summary.path.parent, str(error)) from None
        self.recount()

    def recount(self) -> None:
        """Sorts all attempts anew, after the `summary` has changed."""
        plain = {name: each for name, each in self.records.items() if not isinstance(each, PackedRecord)}
        self.records = {}
        self._attempts = {}
        self._sorted = []
        self._progress.clear()
        self._superseded.clear()
        for pack in self.summary.damaged:
            self.damaged[pack.name] = f"a record in {pack} is damaged or cut off"
        for records in self.summary.records.values():
            for packed in records:
                self._enter(packed.member.name, packed)
        for tree in self.summary.trees.values():
            self.include(tree.attempts)
        for name, record in plain.items():
            self._enter(name, record)
            self.include(record.attempts)

    def _enter(self, name: str, record: Record) -> None:
        earlier = self.records.get(name)
        if isinstance(earlier, PackedRecord) and earlier is not record:
            self.records[f"{name}-in-{earlier.member.pack.name.removesuffix(PACK_SUFFIX)}"] = earlier
        self.records[name] = record

    def path(self, name: str) -> Path:
        return self.root / "records" / f"{name}{SUFFIX}"

    def place(self, name: str) -> str:
        """Says in which file a user finds a record that has been read."""
        record = self.records[name]
        if isinstance(record, PackedRecord):
            return f"{record.member.name} of {record.member.pack}"
        return self.path(name).name

    def folder(self, case: Case) -> Path:
        """The folder for the case's files, which are too large for a record."""
        return self.root / FILES / self.client.kind_of(case).folder_name(case)

    def file(self, case: Case, name: str) -> Path:
        """A file that an attempt on the case has written."""
        return self.folder(case) / name

    def files(self) -> list[Path]:
        return sorted(path for path in (self.root / FILES).rglob("[!.]*") if path.is_file())

    def audited(self, without: Collection[Key] = ()) -> UpgradingAudit:
        """How the files stand now, or how they would without these attempts."""
        audit = UpgradingAudit()
        folders = defaultdict[Path, tuple[set[str], list[Attempt]]](lambda: (set(), []))
        for path in self.files():
            folders[path.parent][0].add(path.name)
        for case, known in self._attempts.items():
            # An added result may have files, though its kind writes none.
            writes = self.client.kind_of(case).writes_files
            if writers := [attempt for attempt in known.values() if writes or attempt.files]:
                folders[self.folder(case)][1].extend(writers)
        with Watch("Reading the store's files"):
            for folder, (present, attempts) in folders.items():
                audit.add(folder, present, attempts, without)
        return audit

    def check_files(self) -> None:
        """Audits the files, so that attempts whose files are faulty stop counting."""
        before = self.audit
        self.audit = self.audited()
        if self.audit.void != before.void:
            self._progress.clear()
            self._superseded.clear()

    def warnings(self) -> list[str]:
        """Lines on all that is left out. Files are not called stray while a job may yet record them."""
        is_idle = not any(self.root.parent.glob("jobs/*.json"))
        files = (f"{path} {fault}" for path, fault in sorted(self.audit.faults.items()))
        faults = [*self.damaged.values(), *files]
        stray = sorted(self.audit.stray) if is_idle else []
        lines = [f"{fault}; it is left out, and the next run redoes its work" for fault in faults]
        lines += [f"{path} is stray: no attempt wrote it; it is left out" for path in stray]
        lines += self.audit.outdated_warnings()
        lines += [f"no result under {name} counts. {words}" for name, words in sorted(self.breaches.items())]
        return shortened(lines, 20)

    def names(self) -> list[str]:
        """The names of the plain records on disk."""
        try:
            files = patiently(lambda: os.listdir(self.root / "records"))
        except FileNotFoundError:
            return []
        return sorted(file.removesuffix(SUFFIX) for file in files if file.endswith(SUFFIX) and file[0] != ".")

    def stamp(self, name: str) -> tuple[int, int, int] | None:
        """A value that changes with each save of a record. It is only ever tested for equality."""
        try:
            facts = patiently(self.path(name).stat)
        except FileNotFoundError:
            return None
        return facts.st_ino, facts.st_size, facts.st_mtime_ns

    def is_still_written(self, name: str) -> bool:
        """Whether a job will replace this record. Jobs outlive their controller, and so its lock."""
        try:
            heartbeat = (self.root.parent / "jobs" / f"{name}.beat").stat().st_mtime
        except FileNotFoundError:
            return False
        return not self.records[name].final and time.time() < heartbeat + _SILENCE_SECONDS

    def peek(self, name: str) -> Record | None:
        """A plain record as it is on disk, without taking it in."""
        self.damaged.pop(name, None)
        try:
            return self.parse(name, patiently(self.path(name).read_bytes))
        except FileNotFoundError:
            return None

    def parse(self, name: str, content: bytes) -> Record | None:
        """The record in this content of its file. None if it is damaged."""
        try:
            return Record.from_bytes(content, self.client)
        except NewerFormat as error:
            raise self._too_new(self.path(name), str(error)) from None
        except ValueError as error:
            self.damaged[name] = f"{self.path(name)} is damaged: {error}"
            return None

    def read(self, name: str) -> Record | None:
        """Reads a record, and counts its attempts in. None if it is missing or damaged."""
        if record := self.peek(name):
            self._enter(name, record)
            self.include(record.attempts)
        return record

    def write(self, name: str, record: Record) -> None:
        """Saves a record durably, and counts its attempts in."""
        self.mark(record.format(self.client))
        write_durably(self.path(name), record.to_bytes(self.client))
        self._enter(name, record)
        self.include(record.attempts)

    def mark(self, needed: int) -> None:
        """Marks the store with this format, unless it has a newer one."""
        if self.marked_format() < needed:
            write_durably(self.root / "FORMAT", f"{needed}\n")

    def include(self, attempts: Iterable[Attempt]) -> None:
        """Counts attempts in, in memory only. Of two saves of one attempt the later wins."""
        case = None
        known: dict[Key, Attempt] = {}
        for attempt in attempts:
            if attempt.case is not case:
                case = attempt.case
                known = self._attempts.setdefault(case, {})
            if attempt.failure and attempt.failure.cause == BREACH:
                self._note_breach(attempt.case, attempt.failure.detail)
            before = known.get(attempt.key)
            if not before or (before.wall_seconds <= attempt.wall_seconds and before != attempt):
                known[attempt.key] = attempt
                if self._progress and (progress := self._progress.pop(attempt.case, None)):
                    self._superseded[attempt.case] = progress

    def _note_breach(self, case: Case, detail: str) -> None:
        for name in self.client.kind_of(case).premises(case):
            if f" {name} " in detail and name not in self.breaches:
                self.breaches[name] = detail
                self._progress.clear()
                self._superseded.clear()

    def _rests_on_breach(self, case: Case) -> bool:
        return any(name in self.breaches for name in self.client.kind_of(case).premises(case))

    def holds(self, attempt: Attempt) -> bool:
        """Whether this save of the attempt counts here, or a later one."""
        known = self._attempts.get(attempt.case, {}).get(attempt.key)
        return bool(known and known.wall_seconds >= attempt.wall_seconds and known.key not in self.audit.void)

    def drop(self, keys: Collection[Key]) -> None:
        """The reverse of `include`."""
        if not keys:
            return
        for case, known in list(self._attempts.items()):
            self._attempts[case] = {key: attempt for key, attempt in known.items() if key not in keys}
            self._progress.pop(case, None)
            self._superseded.pop(case, None)
            if not self._attempts[case]:
                del self._attempts[case]
                self._sorted = []

    def aside(self, why: str, name: str) -> Path:
        """Where a record goes that is taken out of use for this reason."""
        return self.root / "set-aside" / why / f"{name}{SUFFIX}"

    def set_aside(self, why: str, name: str) -> Path:
        """Moves a plain record out of use."""
        target = self._free_place(why, name)
        self.records.pop(name, None)
        return self.path(name).replace(target)

    def set_all_aside(self, why: str, names: Collection[str]) -> None:
        """Moves records out of use. A packed one becomes a plain file there, and then leaves its pack."""
        leaving = set()
        for name in names:
            if isinstance(record := self.records[name], PackedRecord):
                write_durably(self._free_place(why, record.member.name), record.member.read())
                leaving.add(record.member)
            else:
                self.set_aside(why, name)
        self._write_packs_anew({member.pack for member in leaving}, leaving)

    def mend_packs(self) -> list[str]:
        """Leaves each damaged pack with its sound records, and sets a copy aside. Returns what to say."""
        lines = []
        for pack in self.summary.damaged:
            copy = self._free_place("damaged", pack.name.removesuffix(PACK_SUFFIX), PACK_SUFFIX)
            write_durably(copy, patiently(pack.read_bytes))
            lines.append(
                f"{self.damaged[pack.name]}. The pack as it was is now {copy}, and lost work is redone."
            )
        self._write_packs_anew(self.summary.damaged, ())
        return lines

    def _write_packs_anew(self, packs: Collection[Path], without: Collection[Member]) -> None:
        if not packs:
            return
        for pack in packs:
            if kept := [each.member for each in self.summary.records[pack] if each.member not in without]:
                write_pack(pack, ((member.name, member.read()) for member in kept))
            else:
                pack.unlink()
        self.read_packs()
        with suppress(OSError):  # the next run tries again
            self.summary.save()

    def _free_place(self, why: str, name: str, suffix: str = SUFFIX) -> Path:
        """A path for what is set aside, and never that of something that was set aside before."""
        folder = self.aside(why, name).parent
        folder.mkdir(parents=True, exist_ok=True)
        names = (f"{name}-{number}" if number > 1 else name for number in count(1))
        return next(path for each in names if not (path := folder / f"{each}{suffix}").exists())

    def set_file_aside(self, why: str, path: Path) -> None:
        target = self.aside(why, "").parent / path.relative_to(self.root)
        target.parent.mkdir(parents=True, exist_ok=True)
        path.replace(target)

    def __getitem__(self, case: AnyCase) -> Progress[AnyCase]:
        if progress := self._progress.get(case):
            return progress
        if case not in self._attempts or (self.breaches and self._rests_on_breach(case)):
            return Progress(case, self.client)
        counting = (each for each in self._attempts[case].values() if each.key not in self.audit.void)
        ordered = sorted(counting, key=lambda each: (each.started, each.key))
        earlier = self._superseded.pop(case).as_basis() if case in self._superseded else []
        progress = self._progress[case] = Progress(case, self.client, tuple(ordered), earlier)
        return progress

    # With `__getitem__` alone, a loop over the store would never end.
    __iter__ = None

    def of_kind(self, *kinds: str) -> Iterator[Progress]:
        """The progress of each case of these kinds. Without an argument, of every case that is work."""
        cases = (
            case
            for case in self._cases()
            if (case.kind in kinds if kinds else self.client.kind_of(case).is_work)
        )
        return map(self.__getitem__, cases)

    def _cases(self) -> list[Case]:
        if len(self._sorted) != len(self._attempts):
            self._sorted = sorted(self._attempts, key=lambda case: case.sort_key)
        return self._sorted

    def __contains__(self, case: Case) -> bool:
        return case in self._attempts

    @property
    def attempts(self) -> list[Attempt]:
        return [attempt for case in self._cases() for attempt in self[case].attempts]

    def fingerprint(self) -> str:
        """A text that changes whenever a record or a file does."""
        sizes = []
        for path in (*map(self.path, self.names()), *packs_in(self.root), *self.files()):
            with suppress(FileNotFoundError):  # a run has just packed it
                sizes.append((path.name, patiently(path.stat).st_size))
        return hashlib.sha256(repr(sizes).encode()).hexdigest()

    def marked_format(self) -> int:
        """The format that the store is marked with. It is 0 for a store that does not exist yet."""
        marker = self.root / "FORMAT"
        if not patiently(marker.exists):
            return 0
        version = patiently(marker.read_bytes).decode(errors="replace").strip()
        if version not in map(str, range(1, FORMAT + 1)):
            raise self._too_new(marker, version)
        return int(version)

    @staticmethod
    def _too_new(path: Path, version: str) -> InputError:
        return InputError(
            f"{path}: store format '{version[:20]}' is none of the formats 1 to {FORMAT}; upgrade smallunsat"
        )
