"""Keeps every released name working. `names.py` says where each is; the other modules hold retired code.

Nothing else imports from here, and nothing here loads until a program asks for an old name.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from smallunsat.compat.names import LEFT, MOVED


def keep_released_names() -> None:
    sys.meta_path.insert(0, MovedModules())
    _lend(sys.modules["smallunsat"])


class MovedModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        spec = PathFinder.find_spec(name, path) if _has_lost_names(name) else None
        if spec and spec.origin:
            spec.loader = _LendingLoader(name, spec.origin)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def _has_lost_names(module: str) -> bool:
    return module.startswith("smallunsat.") and module.removeprefix("smallunsat.") in LEFT


class _LendingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _lend(module)


def _lend(module: ModuleType) -> None:
    """Gives the module, and its classes, the names that have left them."""
    entries = LEFT.get(module.__name__.removeprefix("smallunsat."), {})
    homes = {name: f"smallunsat.{home}" for home, names in entries.items() for name in names.split()}
    for owner, _, method in (name.partition(".") for name in homes if "." in name):
        setattr(getattr(module, owner), method, _Method(homes[f"{owner}.{method}"], method))
    own_lookup = vars(module).get("__getattr__")

    def lookup(name: str) -> Any:
        if name in homes:
            return getattr(import_module(homes[name]), name)
        if f"{module.__name__}.{name}" in MOVED:
            return import_module(f"{module.__name__}.{name}")
        if own_lookup:
            return own_lookup(name)
        raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")

    vars(module)["__getattr__"] = lookup


class _Method:
    """Stands for a function or property of another module."""

    def __init__(self, home: str, name: str) -> None:
        self._home, self._name = home, name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        return getattr(import_module(self._home), self._name).__get__(instance, owner)
