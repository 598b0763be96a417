"""The three stages of certifying in a campaign: write the pieces, check each, and check their cover."""

import time
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain
from pathlib import Path

from smallunsat.certificate.checker import Checker, RejectionError
from smallunsat.certificate.claim import Claim
from smallunsat.certificate.pieces import Pieces, unpacked
from smallunsat.certificate.writing import Writer
from smallunsat.engines.base import Engine, Listener, Options
from smallunsat.engines.cubes import Cube, Position
from smallunsat.errors import EngineError
from smallunsat.formula.case import Case

PIECE_SECONDS = 2.0
# A piece is checked in one go, which takes several times as long as to write it.
PIECES_PER_PATIENCE = 40
_NAME_DIGITS = 8


class _Stage(Engine):
    def __init__(self, case: Case, options: Options) -> None:
        super().__init__(case, options)
        if options.folder is None:
            raise EngineError(f"{case}: engine {self.name} needs a folder for the pieces")
        self.claim, self.pieces = Claim.of(case.family, case.m), Pieces(options.folder)
        self.writer = Writer(self.claim)


class CertifyEngine(_Stage):
    name = "certify"
    tree = "certify-1"

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        seconds = min(PIECE_SECONDS, self.options.patience / PIECES_PER_PATIENCE)
        unsaved, due = bytearray(), time.monotonic() + seconds
        saved = cube.start

        def keep(position: Position, records: bytes) -> bool:
            nonlocal saved, due
            unsaved.extend(records)
            is_over = position == cube.end or not listener.progress(saved)
            if is_over or time.monotonic() >= due:
                self.pieces.add(bytes(unsaved))
                unsaved.clear()
                saved, due = position, time.monotonic() + seconds
            return not is_over

        if counterexample := self.writer.write(cube, keep):
            listener.found(counterexample)
        return [] if saved == cube.end else [Cube(saved, cube.end)]


class _StoppedError(Exception):
    pass


class _CheckingStage(_Stage):
    is_external = True

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        self.position = cube.start

        def pulse() -> None:
            if not listener.progress(self.position):
                raise _StoppedError

        try:
            self._work(cube, Checker(pulse))
        except _StoppedError:
            return [Cube(self.position, cube.end)]
        return []

    @abstractmethod
    def _work(self, cube: Cube, checker: Checker) -> None: ...

    @cached_property
    def heading(self) -> bytes:
        return self.writer.heading

    def _unchecked(self) -> Iterator[Path]:
        receipts = self.pieces.receipts()
        return (piece for piece in self.pieces.paths() if piece.stem not in receipts)

    def _check(self, piece: Path, checker: Checker) -> None:
        try:
            self.pieces.add_receipt(piece, checker.receipt([self.heading, unpacked(piece)]))
        except RejectionError as reason:
            raise EngineError(f"{self.claim}: the checker rejects {piece}: {reason}") from None


class CheckEngine(_CheckingStage):
    """A piece's position is the first digits of its name, so the tree is the same whatever the pieces are."""

    name = "check"
    tree = "check-1"

    def _work(self, cube: Cube, checker: Checker) -> None:
        for piece in self._unchecked():
            position = Position.of((digit, 16) for digit in _digits(piece))
            if cube.start.key <= position.key < cube.end.key:
                self.position = position
                self._check(piece, checker)


class CoverEngine(_CheckingStage):
    """Its case is closed only if the checker's verdict is this very claim. It relies on no earlier stage."""

    name = "cover"
    tree = "cover-1"

    def _work(self, cube: Cube, checker: Checker) -> None:
        # A merge may have brought more pieces, and an upgrade another checker.
        for piece in self._unchecked():
            self._check(piece, checker)
        # The receipt for no records fixes the claim and the region that all others must have.
        receipts = chain([checker.receipt([self.heading])], map(unpacked, self.pieces.receipts().values()))
        try:
            proved, _ = checker.prove("cover", receipts)
        except RejectionError as reason:
            raise EngineError(f"{self.claim}: the checker rejects {self.pieces.folder}: {reason}") from None
        if proved != self.claim:
            raise EngineError(f"{self.claim}: the pieces in {self.pieces.folder} prove {proved} instead")

    def split(self, cube: Cube, pieces: int) -> list[Cube]:
        return [cube]


def _digits(piece: Path) -> Iterable[int]:
    return (int(digit, 16) for digit in piece.stem[:_NAME_DIGITS])
