"""Builds the checker from its proof. `make proof` runs this module, to build it afresh."""

import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from smallunsat.support.cache import cache_folder, shared_cache
from smallunsat.support.errors import EngineError, run_plainly
from smallunsat.support.files import draft_of
from smallunsat.support.programs import Program
from smallunsat.support.watch import insist, may_go_on

SOURCES = Path(__file__).parent / "proof"
COMPILERS = ("coqc", "ocamlopt")
INSTALL_ADVICE = (
    "the verified checker is built with Coq and OCaml. On Debian or Ubuntu, run `apt install coq ocaml`; "
    "elsewhere, `opam install coq.8.16.1`"
)
# The lists of the proof's files, of the program's, and of the names that the proof may assume.
_PROJECT = "_CoqProject"
_PROGRAM = "program.txt"
_ASSUMPTIONS = "assumptions.txt"
_EXTRACTED = ("verified.mli", "verified.ml")


def missing_compilers() -> list[str]:
    return [compiler for compiler in COMPILERS if not shutil.which(compiler)]


@cache
def fingerprint() -> str:
    """Names the checker's sources."""
    digest = hashlib.sha256()
    for name in source_names():
        digest.update(hashlib.sha256((SOURCES / name).read_bytes()).digest())
    return digest.hexdigest()[:16]


def checker_path(watch: Callable[[], bool] = may_go_on) -> Path:
    """The checker, from the cache if it is there. Each build is private until it is renamed into place."""
    if not os.access(path := _cached_path(), os.X_OK):
        _build_to(path, watch)
    return path


def _cached_path() -> Path:
    name = "-".join(("checker", fingerprint(), platform.machine(), *platform.libc_ver()))
    shared = shared_cache() / name
    return shared if os.access(shared, os.X_OK) else cache_folder() / name


def _build_to(path: Path, watch: Callable[[], bool]) -> None:
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".build-", ignore_cleanup_errors=True) as name:
        build(SOURCES, Path(name), watch).replace(path)


def build(sources: Path, folder: Path, watch: Callable[[], bool]) -> Path:
    """Checks the proof, and compiles the program that is extracted from it."""
    if missing := missing_compilers():
        raise EngineError(f"{' and '.join(missing)} not found: {INSTALL_ADVICE}")
    for name in source_names(sources):
        shutil.copyfile(sources / name, folder / name)
    flags, *files = (sources / _PROJECT).read_text().splitlines()
    for file in files:
        said = _compile(["coqc", "-q", *flags.split(), file], folder, watch)
    _, is_listed, listed = said.partition("Axioms:\n")
    assumed = set(re.findall(r"^\S+", listed, re.MULTILINE))
    if not is_listed or not assumed.issubset((sources / _ASSUMPTIONS).read_text().split()):
        raise EngineError(f"the checker's proof rests on assumptions:\n{said}")
    modules = (sources / _PROGRAM).read_text().split()
    _compile(["ocamlopt", "-inline", "200", "-w", "-a", *modules, "-o", "checker"], folder, watch)
    with open(folder / "checker", "rb") as program:
        os.fsync(program.fileno())
    return folder / "checker"


def source_names(sources: Path = SOURCES) -> list[str]:
    """All that the checker is built from."""
    program = (name for name in (sources / _PROGRAM).read_text().split() if name not in _EXTRACTED)
    return [_PROJECT, _PROGRAM, _ASSUMPTIONS, *(sources / _PROJECT).read_text().splitlines()[1:], *program]


def _compile(command: list[str], folder: Path, watch: Callable[[], bool]) -> str:
    insist(watch)
    with Program(command, watch, cwd=folder) as compiler:
        outcome = compiler.finish()
    if outcome.code:
        # A scheduler signals every process of a job, and that is no failure.
        insist(watch)
        raise EngineError(f"`{' '.join(command)}` failed; {INSTALL_ADVICE}\n{outcome.errors.strip()}")
    return outcome.text


def _build_afresh() -> int:
    kept = Path("build/checker")
    kept.parent.mkdir(exist_ok=True)
    _build_to(kept, may_go_on)
    if not os.access(cached := _cached_path(), os.X_OK):
        with draft_of(cached, durable=True) as copy:
            copy.write(kept.read_bytes())
            os.fchmod(copy.fileno(), kept.stat().st_mode)
    print(f"Coq accepts the proof, which assumes only what {_ASSUMPTIONS} lists. The checker is {kept}.")
    return 0


if __name__ == "__main__":
    sys.exit(run_plainly(_build_afresh))
