"""Opens the certificates and receipts of earlier releases.

The checker reads only the present format. So a certificate of format 1 is upgraded as it is read: its claim
is taken from its second line, or from the name of its folder of pieces, and lift writes a new certificate for
that claim. The old steps are not read, and so need not be trusted.
"""

import re
import tempfile
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from smallunsat.certificate.building import fingerprint
from smallunsat.certificate.checker import RejectionError
from smallunsat.certificate.claim import Claim
from smallunsat.certificate.writing import RefutedError, write_certificate
from smallunsat.support.errors import InputError
from smallunsat.support.watch import Watch

_FIRST_LINE = b"smallunsat certificate 1\n"
_CLAIM_LINE = re.compile(rb"family ([0-9,]+) stairway (?:none|([0-9,]+)) clauses ([0-9]{1,9})\n")
_FOLDER_NAME = re.compile(r"([0-9-]+)(?:_stairway_([0-9-]+))?_m([0-9]{1,9})")
# For a checker, the released ones that check a piece by the very same code. Any edit of the proof ends that.
_SAME_RECEIPTS = {"030853a6c343f37a": ("9617b2e33cc4c6ec", "b03e23deaf934d04")}


def receipt_fingerprints() -> tuple[str, ...]:
    """Names the checkers whose receipts count, so that an upgrade does not repeat weeks of checking."""
    return fingerprint(), *_SAME_RECEIPTS.get(fingerprint(), ())


def claim_of_file(first_chunk: bytes, rest: Iterator[bytes]) -> Claim | None:
    """The claim of a certificate of format 1. None for any other file, whose `rest` is then left unread."""
    if not first_chunk.startswith(_FIRST_LINE):
        return None
    deque(rest, 0)  # a packed file tells only at its end if it is cut short
    if not (words := _CLAIM_LINE.match(first_chunk, len(_FIRST_LINE))):
        raise RejectionError("it is malformed: its second line is no claim")
    try:
        return Claim.of(words[1].decode(), int(words[3]), (words[2] or b"").decode())
    except InputError as error:
        raise RejectionError(f"it is malformed: {error}") from None


def claim_of_folder(folder: Path) -> Claim:
    """The claim of pieces of format 1. They have no heading, so only their folder's name tells."""
    if not (words := _FOLDER_NAME.fullmatch(folder.resolve().name)):
        raise InputError(
            f"{folder}: pieces of format 1 need their folder's name from the store, like 3-4_m15"
        )
    return Claim.of(words[1].replace("-", ","), int(words[3]), (words[2] or "").replace("-", ","))


@contextmanager
def upgraded(claim: Claim, watch: Watch, cores: int = 1) -> Iterator[Iterator[bytes]]:
    """Gives the chunks of a new certificate for the claim. Raises RejectionError if the claim is false."""
    with tempfile.TemporaryFile() as scratch:
        try:
            write_certificate(claim, scratch, watch, cores=cores)
        except RefutedError as error:
            size = len(error.counterexample)
            raise RejectionError(f"its claim is false: a formula has {size} clauses") from None
        scratch.seek(0)
        yield iter(lambda: scratch.read(1 << 16), b"")
