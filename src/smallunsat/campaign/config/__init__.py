"""Reads and checks a config. Whatever is wrong or ambiguous is refused by file, line and key."""

import difflib
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from smallunsat.campaign.config.document import Document, Location, scalar
from smallunsat.campaign.config.settings import Config, Limits, Queue, Search, Site
from smallunsat.errors import InputError
from smallunsat.formula.case import MAX_WIDTH
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.paths import SCHEMA
from smallunsat.theory import reductions, rows
from smallunsat.units import parse_duration, parse_memory

LEAST_MEMORY = 16
LEAST_SLICE = 1
_DURATIONS = ("slice", "budget", "save_interval", "split_after", "max_time", "poll_interval")
_AMOUNTS: dict[str, Callable[[object], float]] = {
    **dict.fromkeys(_DURATIONS, parse_duration),
    **dict.fromkeys(("memory", "max_memory"), parse_memory),
}
_KINDS = {
    "object": "keys with values",
    "array": "a list",
    "string": "text",
    "integer": "a whole number",
    "boolean": "true or false",
}


def load_config(paths: Sequence[str | Path], overrides: dict[str, Any] | None = None) -> Config:
    """Later files override earlier ones, and `overrides` comes last."""
    document = Document(str(paths[0]) if paths else "config")
    for path in paths:
        document.update(Document.read(path))
    if overrides:
        document.update(Document("--config", _typed(overrides)))
    _check_schema(document)
    data = document.data
    config = Config(
        tuple(_search(document, ("searches", index), entry) for index, entry in enumerate(data["searches"])),
        _limits(document),
        _site(document),
        str(Path(data["smsg"]).expanduser()) if "smsg" in data else "smsg",
        Path(data.get("results", "results")).expanduser(),
        data,
    )
    with _at(document, ("cluster", "queues")):
        config.site.route(config.limits.wall_seconds, config.limits.memory)
    if set("{}") & set(str(config.results)):
        raise document.error(("results",), "Snakemake cannot use a folder with braces in its name")
    return config


def _typed(value: Any) -> Any:
    """Snakemake leaves the numbers inside a --config value as text."""
    if isinstance(value, dict):
        return {key: _typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    return scalar(value) if isinstance(value, str) else value


@contextmanager
def _at(document: Document, location: Location) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise document.error(location, str(error)) from None


def _check_schema(document: Document) -> None:
    validator = jsonschema.Draft202012Validator(yaml.safe_load(SCHEMA.read_text()))
    # A mistyped key also causes a missing one, and is the better thing to report.
    errors = sorted(validator.iter_errors(document.data), key=lambda e: e.validator != "additionalProperties")
    if not errors:
        return
    error: Any = errors[0]
    location, value, rule = tuple(error.absolute_path), error.instance, error.validator_value
    shown = str(value)[:60]
    match error.validator:
        case "additionalProperties":
            known = list(error.schema["properties"])
            key = next(key for key in value if key not in known)
            raise document.error((*location, key), f"unknown key; {_suggestion(key, known)}")
        case "enum":
            cause = f"'{shown}' is not known; {_suggestion(shown, [str(choice).lower() for choice in rule])}"
        case "required":
            cause = f"'{next(key for key in rule if key not in value)}' is missing"
        case "type":
            kinds = [rule] if isinstance(rule, str) else rule
            cause = f"expected {' or '.join(_KINDS[kind] for kind in kinds)}, found '{shown}'"
        case "maximum":
            cause = f"{value} is above the limit of {rule}"
        case "maxItems":
            cause = f"more than the limit of {rule} entries"
        case "pattern":
            cause = f"'{shown}' is not a name: it has a space or starts with a dash"
        case _:
            cause = error.message
    raise document.error(location, cause)


def _suggestion(word: str, known: list[str]) -> str:
    close = difflib.get_close_matches(word.lower(), known, n=1)
    return f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(known)}"


def _amounts(document: Document, location: Location, entry: dict[str, Any]) -> dict[str, Any]:
    parsed = dict(entry)
    for key in [key for key in entry if key in _AMOUNTS]:
        with _at(document, (*location, key)):
            parsed[key] = _AMOUNTS[key](entry[key])
    return parsed


def _search(document: Document, location: Location, entry: dict[str, Any]) -> Search:
    def refuse(key: str, cause: str) -> InputError:
        return document.error((*location, key), cause)

    with _at(document, (*location, "family")):
        family = Family.parse(entry["family"])
    with _at(document, (*location, "stairway")):
        family = Family.parse(family, entry.get("stairway"))
    with _at(document, (*location, "partial")):
        partial = Partial.of(**entry["partial"]) if "partial" in entry else Partial()
        partial.check(family)
    variables, blocked = entry.get("variables", []), entry.get("detect_blocked", True)
    # These keys ask for particular cases, which `auto` would be free to leave out.
    picking = [key for key in ("min_clauses", "variables", "partial", "detect_blocked") if key in entry]
    search = Search(
        family,
        entry["max_clauses"],
        entry.get("min_clauses", 1),
        tuple(variables) if isinstance(variables, list) else (variables,),
        entry.get("strategy", "basic" if picking else "auto"),
        entry.get("engine", "auto"),
        (False, True) if blocked == "both" else (blocked,),
        entry.get("finer_splits", False),
        partial,
        _amounts(document, location, entry).get("budget"),
    )
    if not 2 <= family.k <= MAX_WIDTH:
        raise refuse("family", f"k is {family.k}, but searches need a k between 2 and {MAX_WIDTH}")
    if search.min_clauses > search.max_clauses:
        raise refuse("min_clauses", f"is above max_clauses, which is {search.max_clauses}")
    if search.strategy == "auto" and picking:
        raise refuse(picking[0], "does not go with strategy auto, which picks its own cases; use basic")
    if search.strategy == "rows" and not rows.applies(family):
        raise refuse("strategy", "rows is for (3,1,q) with q of 3 or more, without a stairway")
    if search.strategy == "reductions" and family not in reductions.FAMILIES:
        raise refuse("strategy", "reductions is for (3,4) and (3,2,2), without a stairway")
    if search.finer_splits and search.strategy != "rows":
        raise refuse("finer_splits", "needs strategy rows")
    if partial.clauses and search.strategy != "basic":
        raise refuse("partial", "needs strategy basic")
    if False in search.detect_blocked and search.engine == "lift":
        raise refuse("detect_blocked", "only the sms and smsg engines can do without")
    return search


def _limits(document: Document) -> Limits:
    given = _amounts(document, ("limits",), document.data.get("limits", {}))
    limits = Limits(**{"max_memory": 4 * given.get("memory", Limits.memory), **given})
    if limits.slice < LEAST_SLICE:
        raise document.error(("limits", "slice"), f"must be at least {LEAST_SLICE}s")
    if limits.memory < LEAST_MEMORY:
        raise document.error(("limits", "memory"), f"must be at least {LEAST_MEMORY}M")
    if limits.max_memory < limits.memory:
        raise document.error(("limits", "max_memory"), "is less than `memory`")
    return limits


def _site(document: Document) -> Site:
    given = _amounts(document, ("cluster",), document.data.get("cluster", {}))
    routing = [key for key in ("queue", "partition", "queues") if key in given]
    if len(routing) > 1:
        raise document.error(("cluster", routing[1]), f"says the same as `{routing[0]}`; keep one of them")
    entries = given.pop("queues", []) + [{"name": given.pop(key)} for key in routing if key != "queues"]
    parsed = (_amounts(document, ("cluster", "queues", index), entry) for index, entry in enumerate(entries))
    queues = tuple(Queue(str(entry.pop("name")), **entry) for entry in parsed)
    flags = given.pop("extra_flags", [])
    with _at(document, ("cluster", "extra_flags")):
        flags = shlex.split(flags) if isinstance(flags, str) else flags
    for key in {"account", "memory_resource", "parallel_environment"} & given.keys():
        given[key] = str(given[key])
    return Site(**given, queues=queues, extra_flags=tuple(map(str, flags)))
