"""The kinds of case (docs/store.md). Each module here that defines a `Kind` with a name adds one."""

import pkgutil
from importlib import import_module

from smallunsat.campaign.kinds.base import KINDS as KINDS
from smallunsat.campaign.kinds.base import Kind as Kind
from smallunsat.engines import ENGINES
from smallunsat.engines.base import Engine
from smallunsat.formula.case import Case

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")


def kind_of(case: Case) -> Kind:
    """A kind that a later release has added proves nothing here, and is never due."""
    return KINDS.get(case.kind) or Kind()


def engine_named(name: str) -> type[Engine]:
    own = (kind.engine_class for kind in KINDS.values() if kind.engine == name)
    return ENGINES.get(name) or pkgutil.resolve_name(next(own))
