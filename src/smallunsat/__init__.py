"""Finds the smallest unsatisfiable k-CNF formulas with bounded occurrences."""

from typing import TYPE_CHECKING, Any

from smallunsat.support.errors import (
    ContradictionError,
    EngineError,
    InputError,
    SmallunsatError,
    TimeLimitError,
)
from smallunsat.version import VERSION as __version__

if TYPE_CHECKING:
    from smallunsat.api import *  # noqa: F403
    from smallunsat.campaign.smallest import Bounds
    from smallunsat.engines.solve import Solution
    from smallunsat.formula.verifier import Verdict

# ruff: noqa: F405
__all__ = [
    "Addition",
    "Bounds",
    "Catalogue",
    "Certification",
    "Check",
    "ContradictionError",
    "EngineError",
    "InputError",
    "SmallunsatError",
    "Solution",
    "TimeLimitError",
    "Verdict",
    "__version__",
    "add",
    "are_isomorphic",
    "certify",
    "check",
    "construct",
    "count_automorphisms",
    "format_dimacs",
    "load_bounds",
    "load_cases",
    "load_catalogue",
    "parse_dimacs",
    "read_all_dimacs",
    "read_dimacs",
    "restriction",
    "smallest",
    "solve",
    "verify",
    "write_dimacs",
]


def __getattr__(name: str) -> Any:
    """The functions load on first use, so that a cluster job does not import numpy."""
    if name not in __all__:
        raise AttributeError(f"module 'smallunsat' has no attribute '{name}'")
    if name == "restriction":  # a plug-in asks for it in each job
        from smallunsat.formula.restrictions.own import restriction

        return restriction
    from smallunsat import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
