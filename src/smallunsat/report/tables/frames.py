"""The tables for programs as DataFrames, with the values themselves in the place of their text."""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

import pandas as pd

from smallunsat.report.tables.data import Value
from smallunsat.report.witness_files import WitnessFile
from smallunsat.support.cache import cache_folder
from smallunsat.support.files import write_atomically


def frame_of(columns: Sequence[str], rows: Iterable[list[Value]], results: Path) -> pd.DataFrame:
    """Makes a DataFrame of a table's rows.

    A witness becomes the path of a file that holds it, and a missing one becomes empty text.
    """

    @cache
    def path_of(file: WitnessFile | None) -> str:
        return str(_readable(file, results)) if file else ""

    values = [[path_of(x) if x is None or isinstance(x, WitnessFile) else x for x in row] for row in rows]
    return pd.DataFrame(values, columns=list(columns))


def _readable(file: WitnessFile, results: Path) -> Path:
    """Returns the path of a file that holds this witness.

    The results folder may lack the file, or have one of another store. A copy then goes to the cache.
    """
    content = file.text.encode()
    if _holds(published := results / file.name, content):
        return published
    name = f"{Path(file.stem).name}.{hashlib.sha256(content).hexdigest()[:16]}.cnf"
    if not _holds(copy := cache_folder() / "witnesses" / name, content):
        write_atomically(copy, content)
    return copy


def _holds(path: Path, content: bytes) -> bool:
    with suppress(OSError):
        return path.read_bytes() == content
    return False
