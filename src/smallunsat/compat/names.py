"""Where the released names are that are no longer in their first place."""


def _qualified(names: dict[str, str]) -> dict[str, str]:
    return {f"smallunsat.{old}": f"smallunsat.{new}" for old, new in names.items()}


# Both names give the same module.
MOVED = _qualified(
    {
        "campaign.document": "campaign.config.document",
        "campaign.forecasts": "campaign.estimate.forecasts",
        "campaign.lock": "campaign.store.lock",
        "campaign.lower_bounds": "campaign.ledger.lower_bounds",
        "campaign.methods": "campaign.plan.methods",
        "campaign.outlook": "campaign.estimate.outlook",
        "campaign.packing": "campaign.plan.packing",
        "campaign.progress": "campaign.store.progress",
        "campaign.reasons": "campaign.ledger.reasons",
        "campaign.records": "campaign.store.records",
        "campaign.settings": "campaign.config.settings",
        "campaign.upper_bounds": "campaign.ledger.upper_bounds",
        "cluster.executor": "snake.executor",
        "engines.circuit": "engines.sms.circuit",
        "engines.encoding": "engines.sms.encoding",
        "engines.forecast": "campaign.estimate.probes",
        "engines.qcir": "engines.sms.qcir",
        "engines.row_tree": "engines.sms.row_tree",
        "engines.smsg": "engines.sms.smsg",
        "errors": "support.errors",
        "failures": "campaign.failures",
        "feed": "snake.feed",
        "files": "support.files",
        "meter": "support.meter",
        "moved": "compat",
        "processes": "support.processes",
        "stopping": "support.stopping",
        "units": "support.units",
        "values": "support.values",
    }
)

# For each module: the names and methods that have left it, under the module that has them now.
LEFT: dict[str, dict[str, str]] = {
    "support.values": {"api": "clauses"},
}
