"""Finds the smallest unsatisfiable k-CNF formulas with bounded occurrences."""

import sys
from typing import TYPE_CHECKING, Any

from smallunsat.errors import ContradictionError, EngineError, InputError, SmallunsatError
from smallunsat.moved import MovedModules
from smallunsat.version import VERSION as __version__

if TYPE_CHECKING:
    from smallunsat.api import construct, load_bounds, load_cases, solve, verify

__all__ = [
    "ContradictionError",
    "EngineError",
    "InputError",
    "SmallunsatError",
    "__version__",
    "construct",
    "load_bounds",
    "load_cases",
    "solve",
    "verify",
]

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    """The functions load on first use, so that a cluster job does not import numpy."""
    if name not in __all__:
        raise AttributeError(f"module 'smallunsat' has no attribute '{name}'")
    from smallunsat import api

    return getattr(api, name)
