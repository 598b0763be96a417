"""What is in a store's packs, in a form that is quick to read (docs/store.md).

The summary is derived from the packs, and kept in a file beside them. That file names the packs that it was
made from, each with its SHA-256, and ends with its own. Unless all of these match, it is passed over. A pack
that it does not cover is read record by record, so the file saves time and decides nothing.

Its lines are JSON: the packs, what attempts have in common, the records of each pack, and then each tree.
"""

import gc
import hashlib
import json
from base64 import b64decode, b64encode
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

from smallunsat.search.case import Case
from smallunsat.search.client import Client
from smallunsat.search.cubes import Cube, Position
from smallunsat.store.ends import Ends
from smallunsat.store.packed import PackedAttempt, PackedRecord, TreeSummary, Work, fields_in_pack, figures_of
from smallunsat.store.packs import FOLDER, Member, Scan, digest_of, packs_in
from smallunsat.store.records import Attempt, Failure, Host, Record
from smallunsat.store.trees import Tree
from smallunsat.support.files import durable_draft_of, patiently

# A file of another layout is passed over.
LAYOUT = 1
_CUBES_PER_LINE = 1000


class Summary:
    """The `records` of each pack that has been read, and the `trees` of their cases.

    The `damaged` packs have lost records. It `is_saved` if its file says all that it does.
    """

    def __init__(self, root: Path, client: Client) -> None:
        self.path = root / FOLDER / "summary.jsonl"
        self.records: dict[Path, list[PackedRecord]] = {}
        self.trees: dict[tuple[Case, str], TreeSummary] = {}
        self.damaged: list[Path] = []
        self.is_saved = True
        self._client = client
        self._digests: dict[str, str] = {}
        # The cases are known by their JSON, as equal ones may have different labels.
        self._cases: dict[str, Case] = {}
        self._works: dict[tuple[object, ...], Work] = {}
        self._hosts: dict[tuple[str, str, float], Host] = {}

    @classmethod
    def load(cls, root: Path, client: Client) -> "Summary":
        """Reads the store's packs, through the file as far as that can be believed."""

        def from_file() -> Summary:
            summary = cls(root, client)
            with suppress(FileNotFoundError), open(summary.path, "rb") as file, _without_collector():
                summary._read(file)
            return summary

        summary = patiently(from_file)
        for pack in packs_in(root):
            if pack not in summary.records:
                with suppress(FileNotFoundError):  # `forget` has taken all its records
                    summary.add(pack)
        return summary

    def add(self, pack: Path) -> None:
        """Reads a pack record by record, and counts it in."""
        scan = Scan(pack)
        records = []
        attempts = defaultdict[TreeSummary, list[Attempt]](list)
        is_sound = True
        for member, content in scan:
            try:
                record = Record.from_bytes(content, self._client)
            except ValueError:
                is_sound = False
                continue
            packed = tuple(self._packed(each, member, index) for index, each in enumerate(record.attempts))
            records.append(PackedRecord(packed, record.final, member=member))
            for each, whole in zip(packed, record.attempts, strict=True):
                attempts[each.work.summary].append(whole)
        for summary, own in attempts.items():
            tree = summary.tree.after(own)
            summary.tree = tree.compressed() if tree.ends.is_worth_compressing else tree
        self.records[pack] = records
        self._digests[pack.name] = scan.digest
        self.is_saved = False
        if not (scan.is_whole and is_sound):
            self.damaged.append(pack)

    def save(self) -> None:
        """Writes the file. A damaged pack has to be mended first, or no later reader would notice it."""
        if self.is_saved or self.damaged:
            return
        digest = hashlib.sha256()
        with durable_draft_of(self.path) as stream:
            for data in self._lines():
                line = json.dumps(data, separators=(",", ":")).encode() + b"\n"
                digest.update(line)
                stream.write(line)
            stream.write(_last_line(digest.hexdigest()))
        self.is_saved = True

    def _packed(self, attempt: Attempt, member: Member, index: int) -> PackedAttempt:
        case = self._case(attempt.case)
        work = self._work(case, attempt.engine, attempt.version, attempt.tree, fields_in_pack(attempt))
        host = self._host(attempt.host.name, attempt.host.cpu_model, attempt.host.calibration)
        job = member.name if attempt.job == member.name else attempt.job  # one text serves both
        packed = PackedAttempt.of(work, member, index, job, host, figures_of(attempt))
        _set_rare(packed, _rare_of(attempt))
        return packed

    def _case(self, case: Case) -> Case:
        return self._cases.setdefault(json.dumps(case.to_json()), case)

    def _work(self, case: Case, engine: str, version: str, tree: str, in_pack: tuple[str, ...]) -> Work:
        key = id(case), engine, version, tree, in_pack
        if not (work := self._works.get(key)):
            if not (summary := self.trees.get((case, tree))):
                summary = self.trees[case, tree] = TreeSummary(self._client)
            work = self._works[key] = Work(case, engine, version, tree, in_pack, summary)
        return work

    def _host(self, name: str, cpu_model: str, calibration: float) -> Host:
        key = name, cpu_model, calibration
        if key not in self._hosts:
            self._hosts[key] = Host(*key)
        return self._hosts[key]

    def _lines(self) -> Iterator[object]:
        cases = {id(case): number for number, case in enumerate(self._cases.values())}
        works = {id(work): number for number, work in enumerate(self._works.values())}
        hosts = {id(host): number for number, host in enumerate(self._hosts.values())}

        def row(attempt: PackedAttempt) -> list[object]:
            job = "" if attempt.job == attempt.member.name else attempt.job
            return [
                works[id(attempt.work)],
                hosts[id(attempt.host)],
                job,
                figures_of(attempt),
                _rare_of(attempt),
            ]

        yield {"layout": LAYOUT, "packs": self._digests}
        yield {
            "cases": [case.to_json() for case in self._cases.values()],
            "works": [[cases[id(work.case)], *work[1:5]] for work in self._works.values()],
            "hosts": list(self._hosts),
        }
        for records in self.records.values():
            yield [[*each.member[1:], each.final, list(map(row, each.attempts))] for each in records]
        for summary in self.trees.values():
            summary.tree = summary.tree.compressed()
            yield from _lines_of(summary.tree)

    def _read(self, file: IO[bytes]) -> None:
        """Takes in the file, if it is whole and was made from packs that the store has, just as they are."""
        if not _is_intact(file):
            return
        file.seek(0)
        lines = map(json.loads, file)
        heading = next(lines)
        if heading.get("layout") != LAYOUT:
            return
        packs = {self.path.with_name(name): digest for name, digest in heading["packs"].items()}
        if any(digest_of(pack) != digest for pack, digest in packs.items()):
            return
        self._digests = heading["packs"]
        common = next(lines)
        cases = [self._case(self._client.read_case(case)) for case in common["cases"]]
        works = [
            self._work(cases[case], engine, version, tree, tuple(in_pack))
            for case, engine, version, tree, in_pack in common["works"]
        ]
        hosts = [self._host(*host) for host in common["hosts"]]
        for pack in packs:
            self.records[pack] = [_record_from_json(pack, data, works, hosts) for data in next(lines)]
        for summary in self.trees.values():
            summary.tree = _tree_from(lines)


@contextmanager
def _without_collector() -> Iterator[None]:
    """Pauses the garbage collector, which would go through the many new objects again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        # This makes them count as old, so they are not gone through on the way there either.
        gc.freeze()
        gc.unfreeze()
        if was_enabled:
            gc.enable()


def _record_from_json(pack: Path, data: list[Any], works: list[Work], hosts: list[Host]) -> PackedRecord:
    name, offset, size, final, rows = data
    member = Member(pack, name, offset, size)
    attempts: list[PackedAttempt] = []
    for work, host, job, figures, rare in rows:
        attempts.append(
            PackedAttempt.of(works[work], member, len(attempts), job or name, hosts[host], figures)
        )
        if rare:
            _set_rare(attempts[-1], rare)
    return PackedRecord(tuple(attempts), final, member=member)


def _rare_of(attempt: Attempt) -> dict[str, Any]:
    """What few attempts have, but every command asks for."""
    rare: dict[str, Any] = {"failure": astuple(attempt.failure)} if attempt.failure else {}
    return rare if attempt.files is None else rare | {"files": attempt.files}


def _set_rare(attempt: Any, rare: dict[str, Any]) -> None:
    if "failure" in rare:
        attempt.failure = Failure(*rare["failure"])
    if "files" in rare:
        attempt.files = tuple(rare["files"])


def _lines_of(tree: Tree) -> Iterator[object]:
    """A line for the tree, and further ones for its closed cubes. Most stops are given by such a cube."""
    closed = tree.closed
    runs = [closed[start : start + _CUBES_PER_LINE] for start in range(0, len(closed), _CUBES_PER_LINE)]
    ending_at = {cube.end.text: index for index, cube in enumerate(closed)}
    yield {
        "lines": len(runs),
        "stops": [ending_at.get(stop.text, stop.text) for stop in tree.stops],
        "misfit": tree.misfit and [end.text for end in tree.misfit],
        "firsts": tree.ends.firsts,
        "blocks": [b64encode(block).decode() for block in tree.ends.blocks],
    }
    for run in runs:
        yield [[*cube.to_json(), cube.share] for cube in run]


def _tree_from(lines: Iterator[Any]) -> Tree:
    data = next(lines)
    closed = []
    for start, end, share in chain.from_iterable(islice(lines, data["lines"])):
        cube = Cube(Position(start), Position(end))
        object.__setattr__(cube, "share", share)
        closed.append(cube)
    stops = [closed[stop].end if isinstance(stop, int) else Position(stop) for stop in data["stops"]]
    misfit = data["misfit"] and tuple(map(Position, data["misfit"]))
    return Tree(closed, stops, misfit, Ends([], data["firsts"], list(map(b64decode, data["blocks"]))))


def _is_intact(file: IO[bytes]) -> bool:
    digest = hashlib.sha256()
    last = b""
    for line in file:
        digest.update(last)
        last = line
    return last == _last_line(digest.hexdigest())


def _last_line(digest: str) -> bytes:
    return b'{"sha256":"%b"}\n' % digest.encode()
