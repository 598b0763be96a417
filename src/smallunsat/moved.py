"""Keeps the released names of modules working after a move: both names give the same module."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "smallunsat.campaign.document": "smallunsat.campaign.config.document",
    "smallunsat.campaign.settings": "smallunsat.campaign.config.settings",
    "smallunsat.campaign.records": "smallunsat.campaign.store.records",
    "smallunsat.campaign.progress": "smallunsat.campaign.store.progress",
    "smallunsat.campaign.lock": "smallunsat.campaign.store.lock",
    "smallunsat.campaign.lower_bounds": "smallunsat.campaign.ledger.lower_bounds",
    "smallunsat.campaign.upper_bounds": "smallunsat.campaign.ledger.upper_bounds",
    "smallunsat.campaign.reasons": "smallunsat.campaign.ledger.reasons",
    "smallunsat.campaign.methods": "smallunsat.campaign.plan.methods",
    "smallunsat.campaign.packing": "smallunsat.campaign.plan.packing",
    "smallunsat.engines.encoding": "smallunsat.engines.sms.encoding",
    "smallunsat.engines.row_tree": "smallunsat.engines.sms.row_tree",
    "smallunsat.engines.circuit": "smallunsat.engines.sms.circuit",
    "smallunsat.engines.qcir": "smallunsat.engines.sms.qcir",
    "smallunsat.engines.smsg": "smallunsat.engines.sms.smsg",
}


class MovedModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
