"""The names of the files that engines keep in the store.

A file is named by its content, as `DIGEST.suffix`. So damage shows, and work that is done twice does no harm.
A file that is *derived* from another, such as the receipt for a piece of a certificate, is named
`BASE.any.words.DIGEST.suffix`. There `BASE` is the other's digest, and it counts only while that file does.
"""

import hashlib
from pathlib import Path

DAMAGED = "is damaged: its content does not match its name"
_DIGITS = 32


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGITS]


def digest_of_file(path: Path) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:_DIGITS]


def named_digest(path: Path) -> str:
    """The digest that the file's name claims."""
    return path.stem.rpartition(".")[2]


def is_intact(path: Path) -> bool:
    """Says whether the file's content matches its name."""
    return digest_of_file(path) == named_digest(path)


def is_derived(name: str) -> bool:
    return name.count(".") > 1


def base_of(name: str) -> str:
    """The digest of the file that this one is, or is derived from."""
    return name.partition(".")[0]
