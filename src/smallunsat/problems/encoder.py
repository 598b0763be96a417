"""Gets an encoding or a user's cubes into the store: it runs the encoder, or copies the file."""

import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO

from smallunsat.problems.cases import Source, find_naming
from smallunsat.search.cubes import Cube
from smallunsat.search.engine import Engine, Listener
from smallunsat.search.files import digest_of_file
from smallunsat.support.commands import Dependencies, is_script, shell, shell_environment
from smallunsat.support.errors import EngineError, InputError
from smallunsat.support.files import durable_draft_of
from smallunsat.support.programs import Program
from smallunsat.support.text import text_pieces
from smallunsat.support.watch import insist

MAX_BYTES = 4 * 1024**3
_CHUNK_BYTES = 1 << 20


class EncoderEngine(Engine[Source]):
    """Stores a source's content. It counts only if the command has succeeded, and its output can be read."""

    name = "problem-encode"
    tree = "encode-1"
    is_external = True

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        def watch() -> bool:
            return listener.progress(cube.start)

        folder = self.options.folder
        assert folder
        folder.mkdir(parents=True, exist_ok=True)
        before = self._stamps(folder)
        # The store passes over names that begin with a dot.
        with tempfile.NamedTemporaryFile(dir=folder, prefix=".") as draft:
            if self.case.command:
                self._run(draft, watch)
            else:
                copy_unpacked(self.case.file, draft, watch)
            draft.flush()
            own_files = self._own_files(before, self._stamps(folder))
            check_content(self.case, Path(draft.name), watch)
            name = f"{digest_of_file(Path(draft.name))}.{self.case.content}"
            draft.seek(0)
            with durable_draft_of(folder / name) as kept:
                shutil.copyfileobj(draft, kept, _CHUNK_BYTES)
        self.written = [name]
        for path in own_files:
            listener.found(find_naming(path))
        return []

    def _run(self, output: IO[bytes], watch: Callable[[], bool]) -> None:
        def within_limit() -> bool:
            if os.fstat(output.fileno()).st_size > MAX_BYTES:
                raise EngineError(f"{self.case}: it is larger than the limit of {MAX_BYTES // 1024**3} GB")
            return watch()

        command = self.case.command
        with Program(shell(command), within_limit, output=output, environment=shell_environment()) as program:
            outcome = program.finish()
        print(outcome.errors, end="", flush=True)
        if outcome.code:
            # A scheduler's warning goes to the encoder as well, and ending on it is no failure.
            insist(watch)
            ending = f"exited with code {outcome.code}" if outcome.code > 0 else "was killed"
            raise EngineError(f"{self.case}: `{command}` {ending}; it said: {outcome.last_words}")

    def _stamps(self, folder: Path) -> dict[str, object]:
        """A stamp for each file that the command may read. Comparing two shows which files it wrote."""
        paths = [*dict(self.case.inputs), *Dependencies(folder).of(self.case.command)]
        return {path: _stamp(path) for path in paths}

    def _own_files(self, before: dict[str, object], after: dict[str, object]) -> list[str]:
        """The files that the command has written itself. All other inputs have to be as planned."""
        touched = (path for path, stamp in after.items() if stamp != before.get(path))
        own = [path for path in touched if self.case.command and not is_script(path)]
        for path, digest in self.case.inputs:
            if path not in own and not (os.path.isfile(path) and digest_of_file(Path(path)) == digest):
                raise InputError(f"{self.case}: {path} has changed since the run began; start the run again")
        return own


def _stamp(path: str) -> object:
    """Changes whenever the file is written."""
    try:
        facts = os.stat(path)
    except FileNotFoundError:
        return None
    return facts.st_ino, facts.st_size, facts.st_mtime_ns


def copy_unpacked(file: str, target: IO[bytes], watch: Callable[[], bool]) -> None:
    """Copies a user's file as UTF-8, however it is packed and encoded."""
    for piece in text_pieces(file, _CHUNK_BYTES):
        insist(watch)
        target.write(piece.encode())
        if target.tell() > MAX_BYTES:
            raise InputError(f"{file}: larger than the limit of {MAX_BYTES // 1024**3} GB")


def check_content(source: Source, path: Path, watch: Callable[[], bool]) -> None:
    """Raises InputError, with the line and the cause, unless the file is what the source is to give."""
    from smallunsat.problems.dimacs import check_cnf, read_cubes
    from smallunsat.problems.qcir import is_qcir, read_qcir

    name = source.file or f"the output of `{source.command}`"
    if source.content == "cubes":
        read_cubes(path, name, watch)
    elif is_qcir(path):
        read_qcir(path, name, watch)
    else:
        check_cnf(path, name, watch)
