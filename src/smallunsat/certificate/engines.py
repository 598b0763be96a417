"""The three stages of certifying in a campaign: write the pieces, check each, and check their cover."""

import time
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain
from pathlib import Path

from smallunsat.certificate.building import fingerprint
from smallunsat.certificate.checker import Checker, RejectionError
from smallunsat.certificate.claim import Claim
from smallunsat.certificate.pieces import Pieces, heading_of, piece_of, unpacked
from smallunsat.certificate.writing import Prover, Writer
from smallunsat.engines.base import FormulaEngine
from smallunsat.formula.case import FormulaCase
from smallunsat.search.cubes import END, Cube, Position
from smallunsat.search.engine import Listener, Options
from smallunsat.support.errors import EngineError
from smallunsat.support.watch import Abandoned

# A piece holds so many seconds of search at first, and later that share of the time so far.
PIECE_SECONDS = 2.0
PIECE_SHARE = 1 / 8
# A piece is checked in one go, which takes about ten times as long as to write it.
PIECES_PER_SLICE = 40
_NAME_DIGITS = 8


class _Stage(FormulaEngine):
    """One stage of certifying, as an engine. All its work before `position` is on disk."""

    def __init__(self, case: FormulaCase, options: Options) -> None:
        super().__init__(case, options)
        self.claim = Claim.of(case.family, case.m)

    @cached_property
    def pieces(self) -> Pieces:
        if self.options.folder is None:
            raise EngineError(f"{self.case}: engine {self.name} needs a folder for the pieces")
        pieces = Pieces(self.options.folder)
        self.written = pieces.written
        return pieces

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        self.position = cube.start
        self.listener = listener
        with suppress(Abandoned):
            self._work(cube)
            return []
        return [Cube(self.position, cube.end)]

    @abstractmethod
    def _work(self, cube: Cube) -> None:
        """Works through the cube. Raises `Abandoned` unless all of it is done."""

    def watch(self) -> bool:
        return self.listener.progress(self.position)


class CertifyEngine(_Stage, Prover):
    """Writes the pieces of a certificate. It chooses its prices, and is forecast, as lift is."""

    name = "certify"

    @cached_property
    def writer(self) -> Writer:
        return Writer(self.claim, self.watch, self)

    def _work(self, cube: Cube) -> None:
        longest = min(self.options.patience, self.options.slice / PIECES_PER_SLICE)
        heading = self.writer.heading
        unsaved = bytearray()
        unsaved_seconds = 0.0
        began = time.monotonic()
        saved = began

        def save() -> None:
            nonlocal unsaved_seconds
            self.pieces.add(heading + unsaved)
            unsaved.clear()
            unsaved_seconds = 0.0

        def take(records: bytes, seconds: float) -> None:
            """Collects records, and ends the piece once they stand for enough search."""
            nonlocal unsaved_seconds
            unsaved.extend(records)
            unsaved_seconds += seconds
            if unsaved_seconds >= longest:
                save()

        def reach(position: Position) -> bool:
            """Saves up to this position if that is due. Returns whether to go on."""
            nonlocal saved
            is_over = position == cube.end or not self.watch()
            now = time.monotonic()
            if is_over or now - saved >= min(longest, max(PIECE_SECONDS, (now - began) * PIECE_SHARE)):
                # A claim that needs no record still needs its heading.
                if unsaved or position == END:
                    save()
                self.position = max(self.position, position, key=lambda each: each.key)
                saved = now
            return not is_over

        if counterexample := self.writer.write_records(cube, take, reach, longest):
            self.listener.found(counterexample)
        if self.position.key != cube.end.key:
            raise Abandoned


class _CheckingStage(_Stage):
    """A stage that runs the checker."""

    is_external = True

    @cached_property
    def checker(self) -> Checker:
        return Checker(self.watch)

    @property
    def version(self) -> str:
        return f"{super().version}+{fingerprint()}"

    def _unchecked(self) -> Iterator[Path]:
        receipts = self.pieces.receipts()
        return (piece for piece in self.pieces.paths() if piece.stem not in receipts and heading_of(piece))

    def _check(self, piece: Path) -> None:
        try:
            self.pieces.add_receipt(piece, self.checker.receipt([unpacked(piece)]))
        except RejectionError as reason:
            raise EngineError(f"the checker rejects {piece}: {reason}") from None


class CheckEngine(_CheckingStage):
    """Has the checker write a receipt for each piece.

    A piece's position is the first digits of its name, so the tree is the same whatever the pieces are.
    """

    name = "check"
    tree = "check-1"

    def _work(self, cube: Cube) -> None:
        for piece in self._unchecked():
            position = Position.of((int(digit, 16), 16) for digit in piece.stem[:_NAME_DIGITS])
            if cube.start.key <= position.key < cube.end.key:
                # Building it cannot be saved half-way, so that comes before the first step of progress.
                assert self.checker
                self.position = position
                self._check(piece)


class CoverEngine(_CheckingStage):
    """Has the checker join the receipts, and confirm that none is missing.

    Its case is closed only if the checker's verdict is this very claim. It relies on no earlier stage.
    """

    name = "cover"
    tree = "cover-1"

    def _work(self, cube: Cube) -> None:
        # A merge may have brought more pieces, and an upgrade another checker.
        for piece in self._unchecked():
            self._check(piece)
        receipts = self.pieces.receipts()
        faults = []
        for heading, pieces in self.pieces.by_heading().items():
            paths = [receipts[piece.stem] for piece in pieces if piece.stem in receipts]
            try:
                proved, _ = self.checker.prove("cover", chain([heading], map(unpacked, paths)))
            except RejectionError as reason:
                faults.append(f"the checker rejects {self.pieces.folder}: {reason}")
                continue
            if proved == self.claim:
                self.needs = [name for path in paths for name in (piece_of(path.name), path.name)]
                return
            faults.append(f"{self.claim}: the pieces in {self.pieces.folder} prove {proved} instead")
        raise EngineError(faults[0] if faults else f"{self.pieces.folder}: holds no piece of a certificate")

    def split(self, cube: Cube, pieces: int) -> list[Cube]:
        return [cube]
