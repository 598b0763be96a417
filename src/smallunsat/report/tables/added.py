"""added.csv, with a line for each result that `smallunsat add` has entered."""

from collections.abc import Iterator

from smallunsat.campaign.kinds.added import FORMULA
from smallunsat.campaign.kinds.catalogue import CATALOGUE
from smallunsat.campaign.kinds.certifying import Covering, checker_in
from smallunsat.report.formats.table import Table
from smallunsat.store.store import Store

_COLUMNS = ("family", "stairway", "result", "m", "n", "source", "checker", "restrict")
_RESULTS = {FORMULA: "formula", Covering.name: "certificate", CATALOGUE: "catalogue"}


def added_tables(store: Store) -> Iterator[Table]:
    """Yields the table `added`, if the store has such results."""
    attempts = (attempt for progress in store.of_kind(*_RESULTS) for attempt in progress.attempts)
    rows = []
    for attempt in attempts:
        if attempt.source is not None:
            case = attempt.case
            result = [case.family.name, case.family.stairway_name, _RESULTS[case.kind], case.m, case.n or ""]
            rows.append([*result, attempt.source, checker_in(attempt), case.family.restrict_name])
    if rows:
        note = (
            "A formula has m clauses, and a catalogue lists all such. A certificate excludes up to m clauses."
        )
        yield Table.of("added", "Results that were added, and their sources", _COLUMNS, rows, note)
