"""How a program tells the store and the orchestrator about its own cases and engines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from smallunsat.search.case import Case, Kind
from smallunsat.search.engine import Engine


@dataclass(frozen=True)
class Client:
    """Turns the names and the JSON in records and job files back into cases, kinds and engines.

    A job runs `python -m worker_module`. That module calls `run_worker`, and has the client as `CLIENT`.
    """

    read_case: Callable[[dict[str, Any]], Case]
    kind_of: Callable[[Any], Kind]
    engine_named: Callable[[str], type[Engine]]
    worker_module: str
    # Loads what a case needs of the job's plug-ins, before any work on it.
    load_plugins: Callable[[Any, Sequence[str]], None] = lambda case, files: None
