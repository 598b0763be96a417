"""Restrictions of a family (docs/restrictions.md). Each module here that defines one adds it."""

import pkgutil
from importlib import import_module

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
