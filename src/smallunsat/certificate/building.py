"""Builds the checker from its proof. `make proof` runs this module, to build it afresh."""

import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

from smallunsat.certificate.programs import Pulse, run_program
from smallunsat.support.cache import cache_folder, shared_cache
from smallunsat.support.errors import EngineError, run_plainly
from smallunsat.support.files import draft_of

SOURCES = Path(__file__).parent / "proof"
COMPILERS = ("coqc", "ocamlopt")
INSTALL_ADVICE = (
    "the verified checker is built with Coq and OCaml. On Debian or Ubuntu, run `apt install coq ocaml`; "
    "elsewhere, `opam install coq.8.16.1`"
)
# The lists of the proof's files, of the program's, and of the names that the proof may assume.
_PROJECT, _PROGRAM, _ASSUMPTIONS = "_CoqProject", "program.txt", "assumptions.txt"
_EXTRACTED = ("verified.mli", "verified.ml")
# For a checker, the released ones that check a piece by the very same code. Any edit of the proof ends that.
_SAME_RECEIPTS = {"9617b2e33cc4c6ec": ("b03e23deaf934d04",)}


def missing_compilers() -> list[str]:
    return [compiler for compiler in COMPILERS if not shutil.which(compiler)]


@cache
def fingerprint() -> str:
    """Names the checker's sources."""
    digest = hashlib.sha256()
    for name in source_names():
        digest.update(hashlib.sha256((SOURCES / name).read_bytes()).digest())
    return digest.hexdigest()[:16]


def receipt_fingerprints() -> tuple[str, ...]:
    """Names the checkers whose receipts count, so that an upgrade does not repeat weeks of checking."""
    return fingerprint(), *_SAME_RECEIPTS.get(fingerprint(), ())


def checker_path(pulse: Pulse) -> Path:
    """The checker, from the cache if it is there. Each build is private until it is renamed into place."""
    if not os.access(path := _cached_path(), os.X_OK):
        _build_to(path, pulse)
    return path


def _cached_path() -> Path:
    name = "-".join(("checker", fingerprint(), platform.machine(), *platform.libc_ver()))
    shared = shared_cache() / name
    return shared if os.access(shared, os.X_OK) else cache_folder() / name


def _build_to(path: Path, pulse: Pulse) -> None:
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".build-", ignore_cleanup_errors=True) as name:
        build(SOURCES, Path(name), pulse).replace(path)


def build(sources: Path, workshop: Path, pulse: Pulse) -> Path:
    """Checks the proof, and compiles the program that is extracted from it."""
    if missing := missing_compilers():
        raise EngineError(f"{' and '.join(missing)} not found: {INSTALL_ADVICE}")
    for name in source_names(sources):
        shutil.copyfile(sources / name, workshop / name)
    flags, *files = (sources / _PROJECT).read_text().splitlines()
    for file in files:
        said = _compile(["coqc", "-q", *flags.split(), file], workshop, pulse)
    _, is_listed, listed = said.partition("Axioms:\n")
    assumed = set(re.findall(r"^\S+", listed, re.MULTILINE))
    if not is_listed or not assumed.issubset((sources / _ASSUMPTIONS).read_text().split()):
        raise EngineError(f"the checker's proof rests on assumptions:\n{said}")
    modules = (sources / _PROGRAM).read_text().split()
    _compile(["ocamlopt", "-inline", "200", "-w", "-a", *modules, "-o", "checker"], workshop, pulse)
    with open(workshop / "checker", "rb") as program:
        os.fsync(program.fileno())
    return workshop / "checker"


def source_names(sources: Path = SOURCES) -> list[str]:
    """All that the checker is built from."""
    program = (name for name in (sources / _PROGRAM).read_text().split() if name not in _EXTRACTED)
    return [_PROJECT, _PROGRAM, _ASSUMPTIONS, *(sources / _PROJECT).read_text().splitlines()[1:], *program]


def _compile(command: list[str], workshop: Path, pulse: Pulse) -> str:
    done = run_program(command, pulse, cwd=workshop)
    if done.returncode:
        pulse()
        said = done.stderr.decode(errors="replace").strip()
        raise EngineError(f"`{' '.join(command)}` failed; {INSTALL_ADVICE}\n{said}")
    return done.stdout.decode(errors="replace")


def _build_afresh() -> int:
    kept = Path("build/checker")
    kept.parent.mkdir(exist_ok=True)
    _build_to(kept, lambda: None)
    if not os.access(cached := _cached_path(), os.X_OK):
        with draft_of(cached, durable=True) as copy:
            copy.write(kept.read_bytes())
            os.fchmod(copy.fileno(), kept.stat().st_mode)
    print(f"Coq accepts the proof, which assumes only what {_ASSUMPTIONS} lists. The checker is {kept}.")
    return 0


if __name__ == "__main__":
    sys.exit(run_plainly(_build_afresh))
