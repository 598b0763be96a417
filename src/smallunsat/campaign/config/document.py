"""YAML without its guesses, and with the line of every value.

The schema says what type a value gets. A repeated key or an empty value is an error.
"""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from smallunsat.engines.registry import ENGINES
from smallunsat.paths import SCHEMA
from smallunsat.support.errors import InputError
from smallunsat.support.text import display_name, read_text

MAX_BYTES = 1024**2
MAX_VALUES = 100_000
MAX_DEPTH = 20
MAX_KEYS = 1000
Location = tuple[str | int, ...]
# A tab that indents a key or a value, or that opens a block of text.
_KEPT_TAB = re.compile(r"^ *\t(?=[ \t]*[^\s#])|\s[|>][-+]? *(#.{0,999})?\n[ \n]*\t", re.MULTILINE)
_TEXT_TYPES = ("string", ["array", "string"])
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class _Loader(yaml.SafeLoader):
    """Reads YAML in which a tab may stand for any space but indentation, as config/README.md promises.

    PyYAML wants spaces between tokens, so it is shown one for each such tab. Its loader from libyaml would
    not do: that refuses a tab after a list's dash, on a blank line and before a comment.
    """

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._kept = {tab.end() - 1 for tab in _KEPT_TAB.finditer(text)}

    def peek(self, index: int = 0) -> str:
        at = self.pointer + index
        found: str = self.buffer[at]
        is_gap = found == "\t" and self.buffer[at - 1] != "\\" and (self.flow_level or at not in self._kept)
        return " " if is_gap else found


@dataclass
class Document:
    """A config's data with the place of each value, so that an error can name file, line and key."""

    name: str = "config"
    data: Any = field(default_factory=dict)
    places: dict[Location, str] = field(default_factory=dict)
    _characters: int = field(default=0, init=False, compare=False)

    @classmethod
    def read(cls, path: str | Path) -> "Document":
        """Reads a YAML file, and gives each value the type that the schema wants."""
        # Text pasted from a web page or a word processor comes with these.
        text = read_text(path, MAX_BYTES).translate({0xA0: " ", 0x1A: None})
        text = re.sub(r"^```\w*[ \t]*$", "", text, flags=re.MULTILINE)
        document = cls(display_name(path))
        try:
            loader = _Loader(text)
            root = loader.get_single_node()
        except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
            mark = getattr(error, "problem_mark", None)
            cause = getattr(error, "problem", None) or str(error)
            at = error.position if isinstance(error, yaml.reader.ReaderError) else (mark or loader).index
            line = text.count("\n", 0, at) + 1
            cause = cause.splitlines()[0]
            hint = "; indent with spaces, not tabs" if "'\\t'" in cause else ""
            raise InputError(f"{document.name}, line {line}: not valid YAML: {cause}{hint}") from None
        if not isinstance(root, yaml.MappingNode):
            raise InputError(f"{document.name}, line 1: expected keys with values, such as `searches:`")
        document.data = typed(document._convert(root, (), root.start_mark.line), schema())
        return document

    def update(self, other: "Document") -> None:
        """Lays another document over this one. Lists are replaced, and mappings are merged."""
        self.data = _merged(self.data, other.data)
        self.places |= {(key,): other.name for key in other.data} | other.places

    def error(self, location: Location, cause: str) -> InputError:
        """An error that names the value at that location, and the nearest place that is known for it."""
        known = (location[:length] for length in range(len(location), -1, -1))
        place = next((self.places[each] for each in known if each in self.places), self.name)
        path = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)
        return InputError(f"{place}: {path.lstrip('.')}: {cause}" if path else f"{place}: {cause}")

    @contextmanager
    def at(self, location: Location) -> Iterator[None]:
        """Gives a ValueError its place."""
        try:
            yield
        except ValueError as error:
            raise self.error(location, str(error)) from None

    def _convert(self, node: yaml.Node, location: Location, line: int) -> Any:
        """Makes lists, dictionaries and text of a YAML node, and notes the line of each value."""
        self.places[location] = f"{self.name}, line {line + 1}"
        self._characters += len(node.value) + len(str(location[-1:]))
        if len(self.places) > MAX_VALUES or len(location) > MAX_DEPTH or self._characters > 4 * MAX_BYTES:
            limits = f"more than {MAX_VALUES:,} values or 4 MB of text, or nested over {MAX_DEPTH} deep"
            raise self.error(location[:1], limits)
        if isinstance(node, yaml.SequenceNode):
            return [
                self._convert(item, (*location, i), item.start_mark.line) for i, item in enumerate(node.value)
            ]
        if isinstance(node, yaml.MappingNode):
            return _placeholder(node, location) or self._mapping(node, location)
        if node.tag.endswith(":null"):
            if str(location[-1])[:1].isdigit() and len(location) > 1:
                raise self.error(
                    location[:-1], f"a comma cuts a value short before '{location[-1]}'; put it in quotes"
                )
            raise self.error(location, "has no value; give one, or delete the line")
        # JSON writes some characters as two halves.
        text = node.value.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
        if odd := re.search("[\0\ud800-\udfff]", text):
            raise self.error(location, f"{odd[0]!a} cannot be part of a value")
        return text

    def _mapping(self, node: yaml.MappingNode, location: Location) -> dict[str, Any]:
        """Makes a dictionary of a node, with the keys that `<<` brings in. A repeated key is an error."""
        if len(node.value) > MAX_KEYS or not all(isinstance(key, yaml.ScalarNode) for key, _ in node.value):
            raise self.error(location, f"more than {MAX_KEYS:,} keys, or a key that is not a word")
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key, value in _rejoined(node):
            name = str(key.value).strip()
            line = key.start_mark.line
            if name in lines:
                raise InputError(
                    f"{self.name}, line {line + 1}: '{name}' is already set on line {lines[name] + 1}"
                )
            lines[name] = line
            converted = self._convert(value, (*location, name), line)
            if name == "<<" and isinstance(converted, dict):
                inherited = converted
            else:
                own[name] = converted
        return inherited | own


def _placeholder(node: yaml.MappingNode, location: Location) -> str | None:
    """A problem's `vertices: {n}` without quotes, which YAML takes for a key without a value."""
    if (
        location[:1] == ("problems",)
        and len(location) == 3
        and location[-1] != "grid"
        and len(node.value) == 1
    ):
        key, value = node.value[0]
        if node.flow_style and value.value == "":
            return f"{{{key.value}}}"
    return None


def _rejoined(node: yaml.MappingNode) -> list[tuple[yaml.Node, yaml.Node]]:
    """The keys and values of a mapping, with values that a comma has cut put together again.

    Between braces YAML ends a value at a comma, so `{family: 3,4}` would have a key 4.
    """
    pairs: list[tuple[yaml.Node, yaml.Node]] = []
    for key, value in node.value:
        is_bare = node.flow_style and value.value == "" and bool(pairs)
        if not (is_bare and _continues(pairs[-1][0].value, key.value)):
            pairs.append((key, value))
            continue
        name, start = pairs[-1]
        if name.value in ("family", "stairway", "restrict", "engine") and isinstance(start, yaml.ScalarNode):
            pairs[-1] = name, yaml.ScalarNode(start.tag, f"{start.value},{key.value}", start.start_mark)
        elif name.value == "variables" and isinstance(start, yaml.ScalarNode | yaml.SequenceNode):
            items = start.value if isinstance(start, yaml.SequenceNode) else [start]
            pairs[-1] = name, yaml.SequenceNode("", [*items, key], start.start_mark)
        else:
            pairs.append((key, value))
    return pairs


def _continues(name: str, word: str) -> bool:
    """Can the word be part of that key's value?"""
    if name == "restrict":
        # The plug-ins are not loaded yet, so any word but a key may name a restriction.
        return word not in schema()["properties"]["searches"]["items"]["properties"]
    if name == "engine":
        return word.lower() in ENGINES
    return bool(re.fullmatch(r"([0-9]+|\+?\.?inf(inity)?|∞)\)?", word, re.IGNORECASE))


@cache
def schema() -> Any:
    return yaml.safe_load(SCHEMA.read_text())


def typed(value: Any, rule: dict[str, Any]) -> Any:
    """Reads each scalar as a type that its part of the schema allows. What fits none stays text."""
    rule = schema()["$defs"][rule["$ref"].split("/")[-1]] if "$ref" in rule else rule
    if isinstance(value, dict):
        other = rule.get("additionalProperties") or {}
        return {key: typed(item, rule.get("properties", {}).get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item, rule.get("items", {})) for item in value]
    if not isinstance(value, str):
        return str(value) if rule.get("type") in _TEXT_TYPES and isinstance(value, int | float) else value
    if rule.get("type") == ["integer", "array"] and "," in value:
        return typed(value.split(","), rule)
    if "then" in rule:  # one name, or a list of them
        names = value.replace(",", " ").split()
        return typed(names, rule) if len(names) > 1 else typed(value, rule["then"])
    guess = scalar(unicodedata.normalize("NFKC", value).lower() if "enum" in rule else value)
    kind = {int: "integer", bool: "boolean", str: "string"}[type(guess)]
    return guess if kind in rule.get("type", kind) else value.strip()


def scalar(text: str) -> str | int | bool:
    """The number or truth value that the text plainly is, or else the text.

    >>> [scalar(text) for text in ("11", "yes", "01:30:00", "010")]
    [11, True, '01:30:00', '010']
    """
    text = text.strip()
    if re.fullmatch(r"[-+]?(0|[1-9][0-9]{0,17})", text):
        return int(text)
    return _BOOLEANS.get(text.lower(), text)


def _merged(base: Any, override: Any) -> Any:
    if not isinstance(base, dict) or not isinstance(override, dict):
        return override
    return base | {key: _merged(base.get(key), value) for key, value in override.items()}
