"""What one call of `add` has accepted. It becomes one record, so it is entered whole or not at all."""

import shutil
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.orchestrator.jobs import new_job_name
from smallunsat.orchestrator.worker.host import this_host
from smallunsat.search.cubes import WHOLE
from smallunsat.store.records import Attempt, Record, sources_of
from smallunsat.store.store import Store
from smallunsat.version import VERSION

ENGINE = "add"
TREE = "added"
Status = Literal["added", "known", "rejected"]


@dataclass(frozen=True)
class Addition:
    """What became of one formula or certificate. It is `known` if the store had it, with its source.

    For a formula, `family` is its narrowest (k,s) family, and `formula` its minimal part of `m` clauses.
    For a certificate, they are those of its claim. As a truth value, it says whether the store has it now.
    """

    name: str
    kind: Literal["formula", "certificate"]
    status: Status
    words: str
    family: str | None = None
    stairway: tuple[int, ...] | None = None
    restrict: tuple[str, ...] = ()
    m: int | None = None
    formula: Formula | None = None
    checker: str | None = None

    def __bool__(self) -> bool:
        return self.status != "rejected"


class Batch:
    """Gathers the attempts and files of one call of `add`, and writes them as one record."""

    def __init__(self, store: Store, source: str, scratch: Path) -> None:
        self.store = store
        self.source = source
        self.scratch = scratch
        self.attempts: list[Attempt] = []
        # All formulas that were verified on the way, also those that no attempt keeps.
        self.formulas: list[Formula] = []
        self._by_case = defaultdict[FormulaCase, list[Attempt]](list)
        self._files: dict[Path, Path] = {}
        self._job = new_job_name()
        self._host = this_host()

    def attempts_on(self, case: FormulaCase) -> list[Attempt]:
        return [*self.store[case].attempts, *self._by_case[case]]

    def is_new_after(self, alike: list[Attempt]) -> bool:
        """Does a result add anything to the attempts that have the same one? A further source does."""
        return not alike or self.source not in ("", *sources_of(alike))

    def closing_attempt(self, case: FormulaCase) -> Attempt:
        """An attempt that closes the case, and has no finds or files yet."""
        started = self.store[case].start_after(time.time())
        return Attempt(
            self._job, case, ENGINE, VERSION, TREE, started, (WHOLE,), host=self._host, source=self.source
        )

    def take(self, attempt: Attempt, files: Iterable[Path] = ()) -> None:
        """Adds an attempt to the batch, with the files that it brings."""
        if earlier := self._by_case[attempt.case]:
            attempt = replace(attempt, job=f"{self._job}+{len(earlier)}")
        earlier.append(attempt)
        self.attempts.append(attempt)
        self._files |= {self.store.folder(attempt.case) / path.name: path for path in files}

    def write(self) -> None:
        # Files go first, so that no record ever speaks of one that is missing.
        for place, path in self._files.items():
            place.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(path, place)
        self.store.write(self._job, Record(tuple(self.attempts)))
