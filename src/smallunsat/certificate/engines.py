"""The three stages of certifying in a campaign: write the pieces, check each, and check their cover."""

import time
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain
from pathlib import Path

from smallunsat.certificate.checker import Checker, RejectionError
from smallunsat.certificate.claim import Claim
from smallunsat.certificate.pieces import Pieces, piece_of, unpacked
from smallunsat.certificate.writing import Writer
from smallunsat.engines.base import Engine, Listener, Options
from smallunsat.engines.cubes import Cube, Position
from smallunsat.formula.case import Case
from smallunsat.support.errors import EngineError
from smallunsat.support.watch import Abandoned, insist

PIECE_SECONDS = 2.0
# A piece is checked in one go, which takes several times as long as to write it.
PIECES_PER_PATIENCE = 40
_NAME_DIGITS = 8


class _Stage(Engine):
    """All before `position` is on disk."""

    def __init__(self, case: Case, options: Options) -> None:
        super().__init__(case, options)
        if options.folder is None:
            raise EngineError(f"{case}: engine {self.name} needs a folder for the pieces")
        self.claim, self.pieces = Claim.of(case.family, case.m), Pieces(options.folder)
        self.written = self.pieces.written

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        self.position, self.listener = cube.start, listener
        with suppress(Abandoned):
            self._work(cube)
            return []
        return [Cube(self.position, cube.end)]

    @abstractmethod
    def _work(self, cube: Cube) -> None:
        """Returns only if the whole cube is done."""

    def pulse(self) -> None:
        insist(lambda: self.listener.progress(self.position))

    @cached_property
    def writer(self) -> Writer:
        return Writer(self.claim, self.pulse)


class CertifyEngine(_Stage):
    name = "certify"
    tree = "certify-1"

    def _work(self, cube: Cube) -> None:
        seconds = min(PIECE_SECONDS, self.options.patience / PIECES_PER_PATIENCE)
        unsaved, due = bytearray(), time.monotonic() + seconds

        def keep(position: Position, records: bytes) -> bool:
            nonlocal due
            unsaved.extend(records)
            is_over = position == cube.end or not self.listener.progress(self.position)
            if is_over or time.monotonic() >= due:
                self.pieces.add(bytes(unsaved))
                unsaved.clear()
                self.position, due = position, time.monotonic() + seconds
            return not is_over

        if counterexample := self.writer.write(cube, keep):
            self.listener.found(counterexample)
        if self.position != cube.end:
            raise Abandoned


class _CheckingStage(_Stage):
    is_external = True

    @cached_property
    def checker(self) -> Checker:
        return Checker(self.pulse)

    def _prepare(self) -> tuple[Checker, Writer]:
        """This cannot be saved half-way, so it comes before the first step that counts as progress."""
        return self.checker, self.writer

    def _unchecked(self) -> Iterator[Path]:
        receipts = self.pieces.receipts()
        return (piece for piece in self.pieces.paths() if piece.stem not in receipts)

    def _check(self, piece: Path) -> None:
        try:
            self.pieces.add_receipt(piece, self.checker.receipt([self.writer.heading, unpacked(piece)]))
        except RejectionError as reason:
            raise EngineError(f"the checker rejects {piece}: {reason}") from None


class CheckEngine(_CheckingStage):
    """A piece's position is the first digits of its name, so the tree is the same whatever the pieces are."""

    name = "check"
    tree = "check-1"

    def _work(self, cube: Cube) -> None:
        for piece in self._unchecked():
            position = Position.of((int(digit, 16), 16) for digit in piece.stem[:_NAME_DIGITS])
            if cube.start.key <= position.key < cube.end.key:
                self._prepare()
                self.position = position
                self._check(piece)


class CoverEngine(_CheckingStage):
    """Its case is closed only if the checker's verdict is this very claim. It relies on no earlier stage."""

    name = "cover"
    tree = "cover-1"

    def _work(self, cube: Cube) -> None:
        # A merge may have brought more pieces, and an upgrade another checker.
        for piece in self._unchecked():
            self._check(piece)
        paths = self.pieces.receipts().values()
        # The receipt for no records fixes the claim and the region that all others must have.
        receipts = chain([self.checker.receipt([self.writer.heading])], map(unpacked, paths))
        try:
            proved, _ = self.checker.prove("cover", receipts)
        except RejectionError as reason:
            raise EngineError(f"the checker rejects {self.pieces.folder}: {reason}") from None
        if proved != self.claim:
            raise EngineError(f"{self.claim}: the pieces in {self.pieces.folder} prove {proved} instead")
        self.needs = [name for path in paths for name in (piece_of(path.name), path.name)]

    def split(self, cube: Cube, pieces: int) -> list[Cube]:
        return [cube]
