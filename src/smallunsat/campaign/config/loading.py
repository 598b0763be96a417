"""Reads and checks a config. Whatever is wrong or ambiguous is refused by file, line and key."""

import difflib
import json
import os
import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from smallunsat.campaign.config.document import Document, Location, schema, typed
from smallunsat.campaign.config.problems import read_problems
from smallunsat.campaign.config.searches import families_named, read_searches
from smallunsat.campaign.config.settings import Config
from smallunsat.formula.restrictions.plugins import load_plugins
from smallunsat.orchestrator.settings import Limits, Queue, Site
from smallunsat.paths import DEFAULT_CONFIG
from smallunsat.support.errors import InputError
from smallunsat.support.units import parse_duration, parse_memory

LEAST_MEMORY = 16
LEAST_SLICE = 1
_WORK = {"searches", "problems"}
_VARIABLE = re.compile(r"\$([A-Za-z_]\w*)|\$\{([A-Za-z_]\w*)\}")
_DURATIONS = (
    "slice",
    "budget",
    "save_interval",
    "split_after",
    "max_time",
    "poll_interval",
    "max_wait",
    "max_idle",
    "submit_interval",
)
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


def config_from_data(data: Mapping[str, Any], origin: str, default: Path = DEFAULT_CONFIG) -> Config:
    """A config that a program has made. Errors name `origin` as its place."""
    try:
        # A round through JSON makes lists of tuples, and text of all else, such as paths.
        plain = json.loads(json.dumps(dict(data), default=_as_json), parse_constant=str)
    except (TypeError, ValueError) as error:
        raise InputError(f"{origin}: {error}") from None
    return load_config([], plain, default, origin)


def _as_json(value: object) -> object:
    return list(value) if isinstance(value, Iterable) else str(value)


def load_config(
    paths: Sequence[str | Path],
    overrides: dict[str, Any] | None = None,
    default: Path = DEFAULT_CONFIG,
    origin: str = "--config",
) -> Config:
    """Reads config files and overrides as one checked config.

    Later files override earlier ones, and `overrides` comes last. Errors name `origin` as its place.

    Files without any searches or problems, such as a site's settings, are laid over the default config.
    """
    document = Document(str(paths[0]) if paths else "config")
    for path in paths:
        document.update(Document.read(path))
    if overrides:
        document.update(Document(origin, typed(overrides, schema())))
    if not _WORK & document.data.keys() and default.is_file():
        given = document
        document = Document.read(default)
        document.update(given)
    _check_schema(document)
    data = document.data
    if not _WORK & data.keys():
        raise document.error((), "'searches' is missing, or else 'problems'")
    results = Path(os.fsdecode(_expanded(document, "results").encode(errors="surrogateescape")))
    listed = data.get("plugins", [])
    plugins = (listed,) if isinstance(listed, str) else tuple(listed)
    with document.at(("plugins",)):
        load_plugins(plugins)
    searches = []
    for index, entry in enumerate(data.get("searches", ())):
        location = ("searches", index)
        searches += read_searches(document, location, _amounts(document, location, entry))
    config = Config(
        tuple(searches),
        limits=_limits(document),
        site=_site(document),
        smsg=_expanded(document, "smsg"),
        results=results,
        plugins=plugins,
        problems=read_problems(document, results),
        source=data,
    )
    with document.at(("only_families",)):
        chosen = {
            each
            for name in _names(data.get("only_families"))
            for each in families_named(name, config.families)
        }
    kinds = _choices(data.get("only_kinds"))
    engines = _choices(data.get("only_engines"))
    config = replace(config, only_families=frozenset(chosen), only_kinds=kinds, only_engines=engines)
    names = frozenset(word for text in _names(data.get("only_problems")) for word in text.split(","))
    if unknown := names.difference(problem.name for problem in config.problems):
        raise document.error(("only_problems",), f"no problem is called '{min(unknown)[:60]}'")
    config = replace(config, only_problems=names)
    compared = sorted({search.compared_engine for search in config.searches} - {""})
    if unknown := engines.difference(compared):
        name = min(unknown)
        hint = f"choose from {', '.join(compared)}" if compared else "write one as `engine: [lift, sms]`"
        raise document.error(("only_engines",), f"no search has '{name[:60]}' in a list of engines; {hint}")
    with document.at(("cluster", "queues")):
        config.site.route(config.limits.wall_seconds, config.limits.memory)
    if set("{}") & set(str(config.results)):
        raise document.error(("results",), "Snakemake cannot use a folder with braces in its name")
    return config


def overrides_of(entries: Sequence[str]) -> dict[str, Any]:
    """Entries like `limits={budget: 1h}`, read as `snakemake --config` reads them."""
    document = Document()
    for key, _, text in (entry.partition("=") for entry in entries):
        value: Any = text
        with suppress(yaml.YAMLError, RecursionError):
            value = yaml.load(text, yaml.BaseLoader) or text
        document.update(Document(data={key: value}))
    return dict(document.data)


def _names(value: str | list[str] | None) -> list[str]:
    """The names in a value that lists some, however they are separated.

    >>> _names("4,6 (4, 7);3,4/2"), _names(["search, catalogue"])
    (['4,6', '(4,7)', '3,4/2'], ['search,catalogue'])
    """
    text = value if isinstance(value, str) else " ".join(value or [])
    return re.sub(r"\s*([,/])\s*", r"\1", text).replace(";", " ").split()


def _choices(value: str | list[str] | None) -> frozenset[str]:
    return frozenset(word.lower() for text in _names(value) for word in text.split(","))


def _expanded(document: Document, key: str) -> str:
    """A path with `~`, `$NAME` and `${NAME}` filled in. Each key is its own default."""

    def value_of(match: re.Match[str]) -> str:
        name = match[1] or match[2]
        if not os.environ.get(name):
            raise document.error(
                (key,), f"the environment variable {name} is not set; set it, or write the path out"
            )
        return os.environ[name]

    text = document.data.get(key, key)
    # Stored work is never left behind, even in a folder whose name looks like a variable.
    if key == "results" and "$" in text and os.path.isdir(f"{text}/store/records"):
        return str(text)
    path = os.path.expanduser(_VARIABLE.sub(value_of, text))
    if path.startswith("~"):
        raise document.error((key,), f"'{path.split('/')[0]}' is the home of no user")
    return path


def _check_schema(document: Document) -> None:
    """Raises the most telling of the schema's complaints, in a user's words."""
    validator = jsonschema.Draft202012Validator(schema())
    # A mistyped key also causes a missing one, and is the better thing to report.
    errors = sorted(validator.iter_errors(document.data), key=lambda e: e.validator != "additionalProperties")
    if not errors:
        return
    error: Any = errors[0]
    location = tuple(error.absolute_path)
    value = error.instance
    rule = error.validator_value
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
    """The entry with its durations in seconds and its amounts of memory in megabytes."""
    parsed = dict(entry)
    for key in [key for key in entry if key in _AMOUNTS]:
        with document.at((*location, key)):
            parsed[key] = _AMOUNTS[key](entry[key])
    return parsed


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
    with document.at(("cluster", "extra_flags")):
        flags = shlex.split(flags) if isinstance(flags, str) else [w for f in flags for w in _words(str(f))]
    for key in {"account", "memory_resource", "parallel_environment"} & given.keys():
        given[key] = str(given[key])
    return Site(**given, queues=queues, extra_flags=tuple(flags))


def _words(flag: str) -> list[str]:
    """Splits one entry of `extra_flags` into the words of a command.

    An entry of a list may hold a flag with its value, or several flags. A value keeps its spaces.

    >>> [_words(flag) for flag in ("--qos long", "--qos=long --nice", "--comment=my run", "my run")]
    [['--qos', 'long'], ['--qos=long', '--nice'], ['--comment=my run'], ['my run']]
    """
    is_one_word = re.fullmatch(r"""[^-\s].*|\S*|--[\w-]+=(?!['"])(?!.*\s-).*""", flag, re.DOTALL)
    return [flag] if is_one_word else shlex.split(flag)
