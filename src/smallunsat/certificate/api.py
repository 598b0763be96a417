"""Writing a certificate as one file, and checking one."""

import gzip
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from datetime import timedelta
from io import BufferedReader
from itertools import chain
from pathlib import Path

from smallunsat.certificate import legacy
from smallunsat.certificate.building import fingerprint
from smallunsat.certificate.checker import RejectionError
from smallunsat.certificate.claim import FIRST_LINE, Claim
from smallunsat.certificate.pieces import PACKING_LEVEL
from smallunsat.certificate.reading import chunks_of, groups_in, joined, opened
from smallunsat.certificate.sharing import prove
from smallunsat.certificate.writing import RefutedError, write_certificate
from smallunsat.formula.cnf import Formula
from smallunsat.support import values
from smallunsat.support.errors import InputError, TimeLimitError
from smallunsat.support.files import draft_of
from smallunsat.support.text import display_name
from smallunsat.support.watch import Abandoned, Watch

AFRESH = "It is of format 1, so its claim was proved afresh; its own steps were not read."
# It is given each certificate that goes to the checker, and hands it on.
Relay = Callable[[Iterable[bytes]], Iterable[bytes]]


@dataclass(frozen=True)
class Certification:
    """The result of `certify`.

    With a counterexample, no file is written. Otherwise the file proves nothing until it is checked.

    With `is_afresh`, the pieces were of format 1, and the file comes from a new search.
    """

    counterexample: Formula | None
    is_afresh: bool = False

    @property
    def is_written(self) -> bool:
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.is_written


@dataclass(frozen=True)
class Check:
    """The result of `check`.

    If it `holds`, the other fields give the claim that was checked. If not, `words` say why.

    `checker` names the sources of the checker that accepted it. With `is_afresh`, the certificate was of
    format 1, and the checker accepted a new one for its claim.
    """

    holds: bool
    words: str
    family: str | None = None
    stairway: tuple[int, ...] | None = None
    m: int | None = None
    restrict: tuple[str, ...] = ()
    catalogue: tuple[Formula, ...] = ()
    checker: str | None = None
    is_afresh: bool = False

    def __bool__(self) -> bool:
        return self.holds


def certify(
    family: str | Sequence[int],
    *,
    m: int,
    output: str | Path,
    stairway: str | Sequence[int] | None = None,
    pieces: str | Path | None = None,
    timeout: float | str | timedelta | None = None,
    restrict: str | Sequence[str] | None = None,
    find_all: bool = False,
    cores: int = 1,
) -> Certification:
    """Writes a certificate that no formula of the family has at most m clauses, or finds a smallest one.

    With `pieces`, a campaign's folder for this claim, it joins those instead of searching. With `find_all`,
    it lists the formulas that there are, and the claim is that this catalogue is whole.
    """
    claim = Claim.of(family, values.whole("m", m), stairway, restrict)
    cores = values.cores(cores)
    target = values.path("output", output)
    if target.is_dir():
        raise InputError(f"{target}: is there already, and is no regular file")
    if values.flag("find_all", find_all) and pieces is not None:
        raise InputError("a campaign's pieces have no catalogue, so they do not go with listing all formulas")
    try:
        with _deciding(f"Certifying {claim}", timeout) as watch, draft_of(target, durable=True) as draft:
            groups = {} if pieces is None else groups_in(values.path("pieces", pieces), watch)
            with gzip.GzipFile("", "wb", PACKING_LEVEL, draft, mtime=0) as packed:
                if groups:
                    packed.writelines(joined(*_group_for(claim, groups, watch, cores), watch))
                else:
                    write_certificate(claim, packed, watch, find_all, cores)
    except RefutedError as error:
        return Certification(error.counterexample)
    return Certification(None, is_afresh=pieces is not None and not groups)


def check(
    certificate: str | Path, *, timeout: float | str | timedelta | None = None, cores: int = 1
) -> Check:
    """Runs the verified checker on a file, a folder of pieces, or standard input for `-`.

    The checker is built on first use.
    """
    certificate = values.path("certificate", certificate)
    cores = values.cores(cores)
    with _deciding(f"Checking {display_name(certificate)}", timeout) as watch:
        return verdict_on(certificate, watch, cores=cores)


def verdict_on(
    path: Path, watch: Watch, relay: Relay = iter, stream: BufferedReader | None = None, cores: int = 1
) -> Check:
    """Checks a file or a folder of pieces. `stream` is the file, if that is open already."""
    try:
        if str(path) != "-" and path.is_dir():
            return _check_folder(path, watch, relay, cores)
        with nullcontext(stream) if stream else opened(path) as file:
            return _check_file(path, chunks_of(file, watch), watch, relay, cores)
    except RejectionError as reason:
        return Check(False, str(reason))


def _check_file(path: Path, chunks: Iterator[bytes], watch: Watch, relay: Relay, cores: int) -> Check:
    if (first := next(chunks, b"")).startswith(FIRST_LINE):
        return _checked(relay(chain([first], chunks)), watch, cores)
    if claim := legacy.claim_of_file(first, chunks):
        return _check_afresh(claim, watch, relay, cores)
    kind = FIRST_LINE[:-2]
    if first.startswith(kind):
        raise InputError(f"{display_name(path)}: is of a later format of certificates; upgrade smallunsat")
    raise InputError(f"{display_name(path)}: not a certificate: it does not start with '{kind.decode()}'")


def _check_folder(folder: Path, watch: Watch, relay: Relay, cores: int) -> Check:
    if not (groups := groups_in(folder, watch)):
        return _check_afresh(legacy.claim_of_folder(folder), watch, relay, cores)
    return _first_accepted(groups, watch, relay, cores)[1]


def _first_accepted(
    groups: dict[bytes, list[Path]], watch: Watch, relay: Relay, cores: int
) -> tuple[bytes, Check]:
    """The heading of the first group of pieces that the checker accepts, and its verdict.

    A campaign that started over at other prices has left pieces of several certificates.
    """
    reasons = []
    for heading, pieces in groups.items():
        try:
            return heading, _checked(relay(joined(heading, pieces, watch)), watch, cores)
        except RejectionError as reason:
            reasons.append(reason)
    raise reasons[0]


def _group_for(
    claim: Claim, groups: dict[bytes, list[Path]], watch: Watch, cores: int
) -> tuple[bytes, list[Path]]:
    """The heading and the pieces that make up the certificate of this claim."""
    own = {
        key: paths for key, paths in groups.items() if key.startswith(FIRST_LINE + f"{claim.line}\n".encode())
    }
    if not own:
        raise InputError(f"{next(iter(groups.values()))[0].parent}: holds no piece for the claim {claim}")
    heading = _first_accepted(own, watch, iter, cores)[0] if len(own) > 1 else next(iter(own))
    return heading, own[heading]


def _checked(content: Iterable[bytes], watch: Watch, cores: int) -> Check:
    watch.text = "building the checker, once"
    claim, words = prove(content, watch, cores)
    family = claim.family
    return Check(
        True, words, family.name, family.stairway, claim.m, family.restrict, claim.catalogue, fingerprint()
    )


def _check_afresh(claim: Claim, watch: Watch, relay: Relay, cores: int) -> Check:
    with legacy.upgraded(claim, watch, cores) as content:
        return replace(_checked(relay(content), watch, cores), is_afresh=True)


@contextmanager
def _deciding(task: str, timeout: object) -> Iterator[Watch]:
    """Gives the watch for a task, and turns a stop into a TimeLimitError."""
    try:
        with Watch(task, values.seconds("timeout", timeout)) as watch:
            yield watch
    except Abandoned:
        raise TimeLimitError(f"{task}: the time ran out, and nothing is decided") from None
