"""The list of a point's solutions: one file in the results folder, with each solution once.

Jobs leave solutions in many files, and some of them twice. The copies are removed in a temporary database on
disk, so the memory does not grow with their number. A hidden note beside each list says which files it was
made from, and how many solutions it has. So a list is made only once, and its count is cheap to look up.
"""

import hashlib
import json
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from smallunsat.problems.cases import DECISION, SMSG, Instance, Pairs
from smallunsat.problems.solutions import solutions_in
from smallunsat.problems.solvers.smsg_flags import read_flags
from smallunsat.search.files import DAMAGED, digest_of_file, is_intact
from smallunsat.store.store import Store
from smallunsat.support.errors import InputError
from smallunsat.support.files import draft_of, write_atomically
from smallunsat.support.watch import asking, may_go_on
from smallunsat.version import VERSION

FOLDER = "solutions"
_LONGEST_STEM = 80
_CACHE_KILOBYTES = 32_000


class Listing:
    """The solutions that the store has for an instance so far. `name` is that of their file in `results`."""

    def __init__(self, store: Store, case: Instance, results: Path) -> None:
        self._store = store
        self._case = case
        self._inputs = sorted({name for attempt in store[case].attempts for name in attempt.files or ()})
        self._made_from = hashlib.sha256(json.dumps([VERSION, case.id, self._inputs]).encode()).hexdigest()
        self._results = results
        file = _stem(case.values) + _suffix(case)
        self.name = f"{FOLDER}/{case.problem}/{file}"
        self._note_name = f"{FOLDER}/{case.problem}/.{file}.json"

    @property
    def count(self) -> int | None:
        """How many solutions there are. It is None until `write` has removed the copies."""
        return self._note().get("count") if self._inputs else 0

    def write(self) -> list[str]:
        """Writes the list unless it is up to date, and returns the names of its files.

        Without a solution there is no file. A lost or damaged input raises InputError.
        """
        if not self._inputs:
            return []
        path = self._results / self.name
        if not path.is_file() or self._note().get("digest") != digest_of_file(path):
            count = self._write_list(path)
            note = {"made_from": self._made_from, "count": count, "digest": digest_of_file(path)}
            write_atomically(self._results / self._note_name, json.dumps(note))
        return [self.name, self._note_name]

    def _note(self) -> dict[str, Any]:
        """The note of the list. It is empty unless that was made from the same files."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            note: dict[str, Any] = json.loads((self._results / self._note_name).read_bytes())
            if note["made_from"] == self._made_from:
                return note
        return {}

    def _write_list(self, path: Path) -> int:
        most = 1 if self._case.kind == DECISION else None
        count = 0
        try:
            # SQLite keeps a database without a name in a temporary file, which no kill leaves behind.
            with closing(sqlite3.connect("")) as database, draft_of(path) as stream:
                for line in asking(may_go_on, islice(_distinct(database, self._keyed()), most)):
                    stream.write(line + b"\n")
                    count += 1
        except sqlite3.Error as error:
            raise InputError(
                f"{self._case}: its solutions cannot be sorted ({error}); set TMPDIR to a folder with room"
            ) from None
        return count

    def _keyed(self) -> Iterator[tuple[bytes, bytes | None]]:
        """For each stored solution, a key that only its copies share, and its line unless that is the key."""
        paths = (self._store.file(self._case, name) for name in self._inputs)
        lines = asking(may_go_on, (line for path in paths for line in _checked_lines(path)))
        if self._case.solver != SMSG:
            return ((line, None) for line in lines)
        from smallunsat.problems.graphs import class_key  # igraph is slow to load

        key = class_key(self._case)
        return ((key(line), line) for line in lines)


def _checked_lines(path: Path) -> Iterator[bytes]:
    """The solutions in a file of the store, each without the end of its line."""
    if not path.is_file() or not is_intact(path):
        fault = DAMAGED if path.is_file() else "is lost"
        raise InputError(f"{path} {fault}, so its solutions cannot be listed; the next run redoes its work")
    return (line.rstrip(b"\n") for line in solutions_in(path))


def _distinct(database: sqlite3.Connection, keyed: Iterable[tuple[bytes, bytes | None]]) -> Iterator[bytes]:
    """The least line of each key, in the order of the keys."""
    database.executescript(
        f"""
        PRAGMA page_size = 16384;
        PRAGMA cache_size = -{_CACHE_KILOBYTES};
        PRAGMA journal_mode = OFF;
        CREATE TABLE solutions (key BLOB PRIMARY KEY, line BLOB) WITHOUT ROWID;
        """
    )
    database.executemany(
        "INSERT INTO solutions VALUES (?, ?)"
        " ON CONFLICT (key) DO UPDATE SET line = excluded.line WHERE excluded.line < line",
        keyed,
    )
    return (line for (line,) in database.execute("SELECT coalesce(line, key) FROM solutions ORDER BY key"))


def _suffix(case: Instance) -> str:
    if not case.vertices:
        return ".txt"
    return ".d6" if read_flags(case.flags, case.vertices).is_directed else ".g6"


def _stem(values: Pairs) -> str:
    """Names a point's file. A hash keeps apart the values that a file system would refuse or confuse.

    >>> _stem((("k", "3"), ("n", "-1.5"))), _stem(()), _stem((("x", "../A b"),))[:-16]
    ('k=3,n=-1.5', 'solutions', 'x=.._A_b~')
    """
    stem = ",".join(f"{key}={value}" for key, value in values) or FOLDER
    if len(stem) <= _LONGEST_STEM and all(re.fullmatch(r"[a-z0-9_.+-]*", value) for _, value in values):
        return stem
    readable = re.sub(r"[^A-Za-z0-9_.+=,-]", "_", stem)[:_LONGEST_STEM]
    return f"{readable}~{hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]}"
