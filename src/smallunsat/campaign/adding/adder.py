"""Entering a user's own formulas and certificates in a store (docs/store.md)."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from smallunsat.campaign.adding.batch import Addition, Batch
from smallunsat.campaign.adding.certificates import offer_certificate
from smallunsat.campaign.adding.formulas import offer_formula
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.certificate.reading import is_certificate, opened
from smallunsat.formula.cnf import Formula
from smallunsat.formula.dimacs import parse_all_dimacs
from smallunsat.formula.family import Family
from smallunsat.store.lock import hold_lock
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError, InputError, TimeLimitError, warn
from smallunsat.support.text import display_name, read_text
from smallunsat.support.watch import Abandoned, Watch

MOST_SOURCE_CHARACTERS = 300


@dataclass(frozen=True)
class Gain:
    """A bound that has moved."""

    family: Family
    side: str
    before: float
    after: float


class Adder:
    """Checks what it is offered, and writes nothing to the store until `enter`."""

    def __init__(self, batch: Batch, watch: Watch, check_lock: Callable[[], None]) -> None:
        self._batch = batch
        self._watch = watch
        self._check_lock = check_lock
        self.additions: list[Addition] = []

    def file(self, path: Path) -> None:
        """Checks a file of formulas, a certificate, or a folder of pieces."""
        with self._within_time_limit(name := display_name(path)):
            if str(path) != "-" and path.is_dir():
                self.additions.append(offer_certificate(self._batch, name, path, self._watch))
                return
            with opened(path) as stream:
                if is_certificate(stream):
                    self.additions.append(offer_certificate(self._batch, name, path, self._watch, stream))
                    return
                formulas = parse_all_dimacs(read_text(path, stream=stream), name)
        for number, formula in enumerate(formulas, 1):
            self.formula(f"{name}, formula {number}" if len(formulas) > 1 else name, formula)

    def formula(self, name: str, formula: Formula) -> None:
        with self._within_time_limit(name):
            self.additions.append(offer_formula(self._batch, name, formula))

    @contextmanager
    def _within_time_limit(self, name: str) -> Iterator[None]:
        try:
            with self._watch:
                self._watch.check(progress=name)
                yield
        except Abandoned:
            raise TimeLimitError(f"{name}: the time ran out, and it is not added") from None

    def enter(self, families: Sequence[Family] = ()) -> list[Gain]:
        """Writes all that was accepted to the store, or nothing. Returns how these families' bounds moved."""
        batch = self._batch
        store = self._batch.store
        if not batch.attempts:
            return []
        try:
            with Watch("Comparing with the store"):
                before = Ledger(store, families)
                before.check_formulas(batch.formulas)
                bounds = {family: _bounds(before, family) for family in families}
                store.include(batch.attempts)
                after = Ledger(store, families)
        except ContradictionError as error:
            raise ContradictionError(f"the results disagree, so nothing was added.\n{error}") from None
        self._check_lock()
        batch.write()
        return [
            Gain(family, side, old, new)
            for family, olds in bounds.items()
            for side, old, new in zip(("lower", "upper"), olds, _bounds(after, family), strict=True)
            if old != new
        ]


@contextmanager
def adding(root: Path, source: str = "", seconds: float | None = None) -> Iterator[Adder]:
    """Locks the store, and gives an `Adder` for it.

    The lock comes first, so that no long check is in vain. `seconds` is for all checks together.
    """
    source = _checked_source(source)
    with (
        hold_lock(root.parent, root, warn) as lock,
        tempfile.TemporaryDirectory(dir=root, prefix=".adding-") as scratch,
    ):
        store = Store.load(root, CLIENT)
        warn(*store.warnings())
        yield Adder(Batch(store, source, Path(scratch)), Watch("Checking", seconds), lock.check)


def _bounds(ledger: Ledger, family: Family) -> tuple[float, float]:
    return ledger.lower(family).value, ledger.upper(family).value


def _checked_source(source: str) -> str:
    """The source as one printable line, as it goes into tables."""
    line = " ".join(source.split())
    if len(line) > MOST_SOURCE_CHARACTERS:
        raise InputError(f"the source has {len(line)} characters; the limit is {MOST_SOURCE_CHARACTERS}")
    if unprintable := [each for each in line if not each.isprintable()]:
        raise InputError(f"the source has the character {unprintable[0]!a}, which cannot be printed")
    return line
