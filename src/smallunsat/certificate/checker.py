"""Running the verified checker."""

from collections.abc import Iterable
from typing import Literal

from smallunsat.certificate.building import checker_path
from smallunsat.certificate.claim import Claim
from smallunsat.certificate.programs import Pulse, run_program
from smallunsat.support.errors import EngineError, InputError

_REJECTED, _TOO_DEAR = 1, 4


class RejectionError(EngineError):
    """The message says what is wrong with the certificate."""


class Checker:
    """Each method raises RejectionError unless the checker accepts."""

    def __init__(self, pulse: Pulse) -> None:
        self._pulse, self._program = pulse, checker_path(pulse)

    def prove(self, source: Literal["certificate", "cover"], feed: Iterable[bytes]) -> tuple[Claim, str]:
        """What a certificate, or its receipts, prove: as data and in words."""
        line, words, *catalogue = self._run([source], feed).decode().splitlines()
        return Claim.from_line(line, *catalogue), words

    def receipt(self, piece: Iterable[bytes]) -> bytes:
        return self._run(["piece"], piece)

    def _run(self, mode: list[str], feed: Iterable[bytes]) -> bytes:
        done = run_program([self._program, *mode], self._pulse, feed)
        said = done.stderr.decode(errors="replace").strip()
        if done.returncode == _REJECTED:
            raise RejectionError(said)
        if done.returncode == _TOO_DEAR:
            raise InputError(said)
        if done.returncode:
            # A scheduler signals every process of a job, and that is no failure.
            self._pulse()
            raise EngineError(
                f"the checker ended with status {done.returncode} and no verdict. {said}".strip()
            )
        return done.stdout
