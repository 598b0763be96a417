"""Reads the keys of a search that choose its measure of small."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from smallunsat.campaign.config.settings import Search
from smallunsat.formula.case import MAX_VARIABLES
from smallunsat.theory.measures import CLAUSES, Measure

_KEYS = ("minimize", "deficiency", "enforcer")


def measure_of(entry: dict[str, Any], search: Search) -> Measure:
    """The measure that an entry asks for. With `find_all`, `variables` is one too."""
    measure = Measure(**{key: entry[key] for key in _KEYS if key in entry})
    if measure == CLAUSES and search.find_all and search.variables:
        return Measure(variables=tuple(sorted(set(search.variables))), min_clauses=search.min_clauses)
    return measure


def with_measure(search: Search, measure: Measure) -> Search:
    """The search by a measure. The clauses that a user counts for an enforcer lack its unit clause."""
    search = replace(search, family=measure.family_for(search.family), measure=measure)
    if not measure.enforcer:
        return search
    return replace(
        search,
        max_clauses=min(search.max_clauses + 1, MAX_VARIABLES + 1),
        min_clauses=search.min_clauses + 1 if search.min_clauses > 1 else 1,
    )


def measure_faults(entry: dict[str, Any], search: Search, measure: Measure) -> Iterator[tuple[str, str]]:
    """Each key that does not go with the measure, and why."""
    yield from measure.faults(search.family)
    if not measure.picks_cells:
        return
    asked = "find_all and variables" if measure.variables else measure.name
    if search.strategy in ("rows", "reductions"):
        yield "strategy", f"{search.strategy} holds only for the fewest clauses, and not for {asked}"
    for key in ("certify", "construct"):
        if getattr(search, key):
            yield key, f"is about the fewest clauses, so it does not go with {asked}"
    if max(measure.variables, default=0) > MAX_VARIABLES:
        yield "variables", f"{max(measure.variables)} is above the limit of {MAX_VARIABLES}"
    own = () if measure.variables else ("min_clauses", "variables")
    for key in (*own, "partial", "profile", "detect_blocked"):
        if key in entry:
            yield key, f"does not go with {asked}, which picks its own cells"
