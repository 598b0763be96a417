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
        "campaign.narrowing": "campaign.smallest",
        "campaign.outlook": "campaign.estimate.outlook",
        "campaign.plan.further": "compat.kinds",
        "campaign.plan.packing": "campaign.packing",
        "campaign.progress": "campaign.store.progress",
        "campaign.reasons": "campaign.ledger.reasons",
        "campaign.records": "campaign.store.records",
        "campaign.settings": "campaign.config.settings",
        "campaign.transfer": "compat.transfer",
        "campaign.upper_bounds": "campaign.ledger.upper_bounds",
        "cli.arguments.certificates": "compat.arguments.certificates",
        "cli.arguments.construction": "compat.arguments.construction",
        "cli.arguments.formulas": "compat.arguments.formulas",
        "cli.arguments.site": "compat.arguments.site",
        "cli.arguments.stores": "compat.arguments.stores",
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
        "kinds": "compat.kinds",
        "meter": "support.meter",
        "moved": "compat",
        "processes": "support.processes",
        "stopping": "support.watch",
        "theory.effort": "compat.effort",
        "units": "support.units",
        "values": "support.values",
    }
)

# For each module: the names and methods that have left it, under the module that has them now.
LEFT: dict[str, dict[str, str]] = {
    "campaign.estimate.outlook": {"compat.unused": "FIRST_PROBE"},
    "campaign.host": {"campaign.store.records": "REFERENCE_SECONDS normalised"},
    "campaign.ledger.catalogues": {"compat.kinds": "smallest_size unlisted_counts"},
    "campaign.packing": {"compat.unused": "Packer.has_starving_search"},
    "campaign.plan.methods": {"campaign.ledger.items": "cell_items least_mu1_size reduction_items row_items"},
    "campaign.smallest": {"compat.narrowing": "main"},
    "campaign.store.records": {"campaign.failures": "CRASHED ENGINE_ERROR OUT_OF_MEMORY"},
    "campaign.store.transfer": {"compat.transfer": "stored_files"},
    "cli.arguments": {},
    "cli.formulas": {"cli.verification": "verify"},
    "cli.stores": {"cli.crosscheck": "crosscheck"},
    "cluster.scheduler": {"compat.unused": "try_run"},
    "engines.lift": {"compat.unused": "LiftEngine.sample"},
    "engines.sms.circuit": {"compat.unused": "Circuit.new_clauses", "support.watch": "Abandoned"},
    "engines.sms.row_tree": {"compat.unused": "RowTree.checked_children RowTree.children"},
    "formula.case": {"compat.kinds": "CATALOGUE CERTIFICATE CHECK CONSTRUCTION COVER"},
    "report.data_tables": {"compat.report": "shown_items"},
    "report.document.layout": {"report.table": "row"},
    "report.summary": {"report.explanation": "explanation reason_lines"},
    "report.timing": {"compat.report": "item_timing"},
    "support.meter": {"compat.effort": "Meter.watching"},
    "support.values": {"api": "clauses"},
    "support.watch": {"compat.effort": "always within"},
    "theory.saturation": {"support.watch": "TooLarge"},
    "theory.splitting": {
        "compat.unused": "MOST_JOINS",
        "theory.derivation": "describe",
        "theory.merging": "merge_variables",
    },
}
