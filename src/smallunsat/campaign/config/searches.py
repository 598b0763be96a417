"""Reads one entry of `searches`, and refuses keys that do not go together."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from smallunsat.campaign.config.document import Document, Location
from smallunsat.campaign.config.measures import measure_faults, measure_of, with_measure
from smallunsat.campaign.config.settings import Search
from smallunsat.certificate.claim import why_uncertifiable
from smallunsat.engines.registry import ENGINES
from smallunsat.formula.case import MAX_WIDTH
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.formula.restrictions.base import RESTRICTIONS
from smallunsat.support.errors import InputError
from smallunsat.support.units import parse_duration
from smallunsat.theory import reductions, rows

# These keys ask for particular cases, which `auto` would be free to leave out.
_PICKING = ("min_clauses", "variables", "partial", "profile", "detect_blocked")
# These keys need no conversion, and `Search` has their defaults.
_PLAIN = ("min_clauses", "engine", "finer_splits", "budget", "share_budget", "profile", "find_all", "certify")
Fault = tuple[str, str]


def read_searches(document: Document, location: Location, entry: dict[str, Any]) -> list[Search]:
    """The searches that an entry asks for: one, or one for each engine of a list."""
    if not isinstance(names := entry.get("engine"), list):
        return [read_search(document, location, entry)]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise document.error((*location, "engine"), f"{repeated[0]} is named twice")
    if entry.get("strategy") == "auto":
        cause = "auto picks other cases for each engine, so it does not go with a list of engines; use basic"
        raise document.error((*location, "strategy"), cause)
    # What one of the engines can do may be asked for.
    most_capable = max(names, key=lambda name: ENGINES[name].detects_blocked)
    search = read_search(document, location, {"strategy": "basic", **entry, "engine": most_capable})
    if search.measure.picks_cells:
        raise document.error((*location, "engine"), f"a list does not go with {search.measure.name}")
    first, *others = (_for_engine(name, search) for name in names)
    return [first, *(replace(each, find_all=False, certify=False, construct=False) for each in others)]


def _for_engine(name: str, search: Search) -> Search:
    """The search as one compared engine does it. Cases that it would solve alike become one."""
    engine = ENGINES[name]
    return replace(
        search,
        engine=name,
        is_compared=True,
        detect_blocked=search.detect_blocked if engine.detects_blocked else (True,),
        # An engine that takes all n at once lists the whole cell, whatever is hard-coded.
        finer_splits=search.finer_splits and not engine.takes_all_n,
    )


def read_search(document: Document, location: Location, entry: dict[str, Any]) -> Search:
    """The search of an entry that fits the schema, has one engine, and has its budget in seconds."""
    with document.at((*location, "family")):
        family = Family.parse(entry["family"])
    with document.at((*location, "stairway")):
        family = Family.parse(family, entry.get("stairway"))
    with document.at((*location, "restrict")):
        family = Family.parse(family, restrict=entry.get("restrict"))
    with document.at((*location, "partial")):
        partial = Partial.of(**entry["partial"]) if "partial" in entry else Partial()
        partial.check(family)
    with document.at((*location, "construct")):
        construct = entry.get("construct", False)
        construct_budget = None if isinstance(construct, bool) else parse_duration(construct)
    if "max_clauses" not in entry and not construct:
        raise document.error(location, "'max_clauses' is missing")
    variables = entry.get("variables", [])
    blocked = entry.get("detect_blocked", True)
    picking = [key for key in _PICKING if key in entry]
    search = Search(
        family,
        entry.get("max_clauses", 1),
        variables=tuple(variables) if isinstance(variables, list) else (variables,),
        strategy=entry.get("strategy", "basic" if picking else "auto"),
        detect_blocked=(False, True) if blocked == "both" else (blocked,),
        partial=partial,
        construct=bool(construct),
        construct_budget=construct_budget,
        **{key: entry[key] for key in _PLAIN if key in entry},
    )
    measure = measure_of(entry, search)
    for key, cause in measure_faults(entry, search, measure):
        raise document.error((*location, key), cause)
    search = with_measure(search, measure)
    for key, cause in _faults(search, picking):
        raise document.error((*location, key), cause)
    return search


def families_named(text: str, families: list[Family]) -> list[Family]:
    """Those of the families that a name in `only_families` stands for.

    `4,5` is that family with any stairway and restriction. Each part after a slash fixes one of the two.

    >>> known = [Family.parse("3,4", steps, word) for steps in ("", "2") for word in ("", "linear")]
    >>> [len(families_named(text, known)) for text in ("3,4", "3,4/2", "3,4/linear", "3,4/none/plain")]
    [4, 2, 2, 1]
    """
    name, *parts = text.lower().split("/")
    if name in RESTRICTIONS:
        raise InputError(f"a restriction goes after its family, as in 3,4/{name}")
    words = [part for part in parts if part[:1].isalpha() and part != "none"]
    steps = [part for part in parts if part not in words]
    if len(steps) > 1:
        raise InputError(f"'{text}' has more than one stairway")
    stairway = steps[0] if steps and steps != ["none"] else None
    named = Family.parse(name, stairway, None if words == ["plain"] else words)
    found = [
        each
        for each in families
        if (each.k, each.bounds) == (named.k, named.bounds)
        and (not steps or each.stairway == named.stairway)
        and (not words or each.restrict == named.restrict)
    ]
    if not found:
        raise InputError(f"no search is for {named}")
    return found


def _faults(search: Search, picking: list[str]) -> Iterator[Fault]:
    """Each key that does not go with the rest of the search, and why."""
    family = search.family
    if not 2 <= family.k <= MAX_WIDTH:
        yield "family", f"k is {family.k}, but searches need a k between 2 and {MAX_WIDTH}"
    if search.min_clauses > search.max_clauses:
        yield "min_clauses", f"is above max_clauses, which is {search.max_clauses}"
    sizes = range(search.min_clauses, search.max_clauses + 1)
    possible = {n for m in sizes for n in family.variable_counts(m)}
    if search.variables and possible.isdisjoint(search.variables):
        can = f"n lies between {min(possible)} and {max(possible)}" if possible else "no n is possible"
        asked = " or ".join(map(str, search.variables))
        clauses = f"{sizes[0]} to {sizes[-1]} clauses"
        yield "variables", f"there is no such cell: for {family} with {clauses} {can}, not {asked}"

    if search.strategy == "auto" and picking:
        yield picking[0], "does not go with strategy auto, which picks its own cases; use basic"
    if search.strategy in ("rows", "reductions") and (family.restrict or family.is_unbounded):
        yield (
            "strategy",
            f"{search.strategy} rests on lemmas that are not shown for {family}; use auto or basic",
        )
    if search.construct and not family.is_hereditary:
        yield "construct", "needs restrictions that are hereditary"
    if search.engine in ENGINES and not ENGINES[search.engine].takes(family):
        yield "engine", f"{search.engine} cannot call the function behind {family.own_keys[0]}; lift can"
    if family.own_keys and False in search.detect_blocked:
        yield "detect_blocked", f"is for the SMS engines, which cannot search {family}"
    if search.certify and (cause := why_uncertifiable(family)):
        yield "certify", cause
    if search.strategy == "rows" and not rows.applies(search.family):
        yield "strategy", "rows is for (3,1,q) with q of 3 or more, without a stairway"
    if search.strategy == "reductions" and search.family not in reductions.FAMILIES:
        yield "strategy", "reductions is for (3,4) and (3,2,2), without a stairway"
    if search.finer_splits and search.strategy != "rows":
        yield "finer_splits", "needs strategy rows"
    if search.profile and search.strategy != "rows":
        yield "profile", "needs strategy rows"
    if search.profile:
        labels = [split.label for split in rows.row_splits(search.family, search.max_clauses)]
        if not any(search.profile.lower() in label for label in labels):
            examples = labels[:1] + labels[-1:]
            yield "profile", f"no case has '{search.profile}' in its profile; they are like {examples}"
    if search.partial.clauses and search.strategy != "basic":
        yield "partial", "needs strategy basic"
    engine = ENGINES.get(search.engine)
    if False in search.detect_blocked and engine and not engine.detects_blocked:
        yield "detect_blocked", f"{search.engine} has no detection to do without; choose sms"

    narrowing = [key for key in picking if key in ("variables", "partial", "profile")]
    for key in ("find_all", "certify", "construct"):
        if getattr(search, key) and narrowing and not search.measure.variables:
            yield key, f"is about the whole family, so it does not go with `{narrowing[0]}`"
