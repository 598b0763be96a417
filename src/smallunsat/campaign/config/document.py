"""YAML without its guesses, and with the line of every value.

`01:30:00` and `010` stay text, and a repeated key or an empty value is an error.
"""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from smallunsat.support.errors import InputError
from smallunsat.support.files import display_name, read_text

MAX_BYTES = 1024**2
MAX_VALUES = 100_000
MAX_DEPTH = 20
Location = tuple[str | int, ...]
_CHOICES = ("engine", "strategy", "detect_blocked")
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass
class Document:
    name: str = "config"
    data: Any = field(default_factory=dict)
    places: dict[Location, str] = field(default_factory=dict)

    @classmethod
    def read(cls, path: str | Path) -> "Document":
        # Text pasted from a web page or a word processor comes with these.
        text = read_text(path, MAX_BYTES).translate({0xA0: " ", 0x1A: None})
        text = re.sub(r"^```\w*[ \t]*$", "", text, flags=re.MULTILINE)
        document = cls(display_name(path))
        try:
            root = yaml.compose(text, yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            hint = "; indent with spaces, not tabs" if "'\\t'" in str(error.problem) else ""
            raise InputError(f"{document.name}, line {line}: not valid YAML: {error.problem}{hint}") from None
        except (yaml.YAMLError, RecursionError) as error:
            raise InputError(f"{document.name}: not valid YAML: {str(error).splitlines()[0]}") from None
        if not isinstance(root, yaml.MappingNode):
            raise InputError(f"{document.name}, line 1: expected keys with values, such as `searches:`")
        document.data = document._convert(root, (), root.start_mark.line)
        return document

    def update(self, other: "Document") -> None:
        """Lays another document over this one. Lists are replaced, and mappings are merged."""
        self.data = _merged(self.data, other.data)
        self.places |= {(key,): other.name for key in other.data} | other.places

    def error(self, location: Location, cause: str) -> InputError:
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
        self.places[location] = f"{self.name}, line {line + 1}"
        if len(self.places) > MAX_VALUES or len(location) > MAX_DEPTH:
            raise self.error(
                location[:1], f"more than {MAX_VALUES:,} values, or nested over {MAX_DEPTH} deep"
            )
        if isinstance(node, yaml.SequenceNode):
            return [
                self._convert(item, (*location, i), item.start_mark.line) for i, item in enumerate(node.value)
            ]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, location)
        if node.tag.endswith(":null"):
            if str(location[-1])[:1].isdigit() and len(location) > 1:
                raise self.error(
                    location[:-1], f"a comma cuts a value short before '{location[-1]}'; put it in quotes"
                )
            raise self.error(location, "has no value; give one, or delete the line")
        is_choice = location[-1] in _CHOICES
        return scalar(unicodedata.normalize("NFKC", node.value).lower() if is_choice else node.value)

    def _mapping(self, node: yaml.MappingNode, location: Location) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key, value in _rejoined(node):
            name, line = str(key.value).strip(), key.start_mark.line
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


def _rejoined(node: yaml.MappingNode) -> list[tuple[yaml.Node, yaml.Node]]:
    """Between braces YAML ends a value at a comma, so `{family: 3,4}` has a key 4. Such keys go back."""
    pairs: list[tuple[yaml.Node, yaml.Node]] = []
    for key, value in node.value:
        is_stray = node.flow_style and value.value == "" and re.fullmatch(r"[0-9]+\)?", str(key.value))
        if not (
            is_stray and pairs and isinstance(start := pairs[-1][1], yaml.ScalarNode | yaml.SequenceNode)
        ):
            pairs.append((key, value))
        elif pairs[-1][0].value in ("family", "stairway") and isinstance(start, yaml.ScalarNode):
            pairs[-1] = (
                pairs[-1][0],
                yaml.ScalarNode(start.tag, f"{start.value},{key.value}", start.start_mark),
            )
        elif pairs[-1][0].value == "variables":
            items = start.value if isinstance(start, yaml.SequenceNode) else [start]
            pairs[-1] = pairs[-1][0], yaml.SequenceNode("", [*items, key], start.start_mark)
        else:
            pairs.append((key, value))
    return pairs


def scalar(text: str) -> str | int | bool:
    """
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
