"""Running the verified checker."""

from collections.abc import Callable, Iterable
from typing import Literal

from smallunsat.certificate.building import checker_path
from smallunsat.certificate.claim import Claim
from smallunsat.support.errors import EngineError, InputError
from smallunsat.support.programs import Program
from smallunsat.support.watch import insist, may_go_on

_REJECTED = 1
_OUT_OF_MEMORY = 4


class RejectionError(EngineError):
    """The checker does not accept a certificate. The message says what is wrong with it."""


class Checker:
    """Runs the verified checker, which is built first if need be.

    Each method raises RejectionError unless the checker accepts.
    """

    def __init__(self, watch: Callable[[], bool] = may_go_on) -> None:
        self._watch = watch
        self._program = checker_path(watch)

    def prove(self, source: Literal["certificate", "cover"], feed: Iterable[bytes]) -> tuple[Claim, str]:
        """What a certificate, or its receipts, prove: as data and in words."""
        line, words, *catalogue = self._run(source, feed).decode().splitlines()
        return Claim.from_line(line, *catalogue), words

    def receipt(self, piece: Iterable[bytes]) -> bytes:
        """Checks one piece, and returns the receipt for what it proves."""
        return self._run("piece", piece)

    def _run(self, mode: str, feed: Iterable[bytes]) -> bytes:
        insist(self._watch)
        with Program([self._program, mode], self._watch, feed=feed) as program:
            outcome = program.finish()
        said = outcome.errors.strip()
        if outcome.code == _REJECTED:
            raise RejectionError(said)
        if outcome.code == _OUT_OF_MEMORY:
            raise InputError(said)
        if outcome.code:
            # A scheduler signals every process of a job, and that is no failure.
            insist(self._watch)
            raise EngineError(f"the checker ended with status {outcome.code} and no verdict. {said}".strip())
        return outcome.output
