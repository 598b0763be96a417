"""The flags that a user may give to smsg, read as smsg reads them.

smsg takes any start of a name for the whole, and passes over a word that belongs to no flag. So each flag is
written out here, and smsg gets only what was understood. A flag that is not known here is left to smsg.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

_SWITCHES = ("directed", "no-SMS", "connected", "planar", "non-010-colorable", "polarity-hasing")
# Flags with one number, and the least that makes sense.
_NUMBERS = {
    "frequency": 1,
    "cutoff": 0,
    "planarity-frequency": 1,
    "frequency-forbidden-subgraphs": 1,
    "min-chromatic-number": 0,
    "coloring-algo": 0,
    "triangle-vars": 1,
    "max-learned-clause-size": 0,
}
_PARTITION = "initial-partition"
_LISTS = (_PARTITION, "cadical-config")
_REFUSALS = {
    "give `vertices` instead": ("vertices",),
    "give `find_all: true` instead": ("all-graphs",),
    "give `encode` or `file` instead": ("dimacs", "qcir"),
    "give a `budget` instead": ("timeout", "cube-timeout"),
    "each graph has to be printed, to be checked": ("hide-graphs",),
    "smallunsat splits the search itself; give your own cubes as `cubes`": (
        *("assignment-cutoff", "simple-assignment-cutoff", "cube-only-decisions", "lookahead-only-edge-vars"),
        *("cube-file", "cube-file-test", "cube-line", "cubes-range"),
    ),
    "with it, smsg can end without having searched": (
        *("help", "prerun", "simplify", "learned-clauses"),
        *("create-game", "create-randomized-game", "create-game-recursion-lvl"),
    ),
    "a verdict would outlive an edit of that file; forbid the subgraphs in the encoding": (
        "forbidden-subgraph-file",
        "forbidden-induced-subgraph-file",
    ),
}
_REFUSED = {name: cause for cause, names in _REFUSALS.items() for name in names}
_ALIASES = {"chi": "min-chromatic-number", "non010": "non-010-colorable"}
_LETTERS = {"a": "all-graphs", "v": "vertices", "d": "directed", "c": "connected", "p": "planar"}
_NAMES = (*_SWITCHES, *_NUMBERS, *_LISTS, *_REFUSED, *_ALIASES)
# smsg's checks for these take each edge for an undirected one.
_UNDIRECTED = ("connected", "min-chromatic-number", "non-010-colorable")


@dataclass(frozen=True)
class Flags:
    """What a user's flags say. `words` are all of them but the partition and --no-SMS, written out."""

    words: tuple[str, ...]
    partition: tuple[int, ...]
    is_directed: bool
    breaks_symmetry: bool


def check_flags(flags: Sequence[str], vertices: int) -> None:
    """Raises ValueError, with the cause, for flags that cannot be used."""
    read_flags(flags, vertices)


def read_flags(flags: Sequence[str], vertices: int) -> Flags:
    """Raises ValueError as `check_flags` does.

    >>> flags = read_flags(["-pd", "--init=2", "3", "--cut", "0"], 5)
    >>> flags.words, flags.partition
    (('--planar', '--directed', '--cutoff', '0'), (2, 3))
    """
    given: dict[str, list[str]] = {}
    for name, values in _named(flags):
        if name in _REFUSED:
            raise ValueError(f"--{name} cannot be used: {_REFUSED[name]}")
        if name in given:
            raise ValueError(f"--{name} is given twice")
        _check_values(name, values)
        given[name] = values
    if "directed" in given and (wrong := [name for name in _UNDIRECTED if name in given]):
        raise ValueError(f"smsg's --{wrong[0]} is for undirected graphs, and would lose directed ones")
    partition = tuple(map(int, given.pop(_PARTITION, [str(vertices)])))
    if sum(partition) != vertices:
        raise ValueError(
            f"the sizes of --{_PARTITION} add up to {sum(partition)}, not to {vertices} vertices"
        )
    breaks_symmetry = given.pop("no-SMS", None) is None
    words = tuple(word for name, values in given.items() for word in (f"--{name}", *values))
    return Flags(words, partition, "directed" in given, breaks_symmetry)


def _named(flags: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    """Each flag's full name, with its values."""
    groups: list[list[str]] = []
    for word in flags:
        if re.match(r"--?[A-Za-z]", word):
            groups.append([word])
        elif groups and not word.startswith("--"):
            groups[-1].append(word)
        else:
            raise ValueError(f"'{word}' is no flag; a flag is written like --planar")
    for flag, *values in groups:
        if flag.startswith("--"):
            start, equals, value = flag[2:].partition("=")
            yield _full_name(start), [value, *values] if equals else values
            continue
        for place, letter in enumerate(flag[1:], 2):
            if letter not in _LETTERS:
                raise ValueError(f"smsg has no flag -{letter}, as in '{flag}'; a long flag has two dashes")
            yield _LETTERS[letter], values if place == len(flag) else []


def _full_name(start: str) -> str:
    matches = [start] if start in _NAMES else [name for name in _NAMES if name.startswith(start)]
    names = sorted({_ALIASES.get(name, name) for name in matches})
    if len(names) > 1:
        raise ValueError(f"--{start} could be {' or '.join(f'--{name}' for name in names)}")
    return names[0] if names else start


def _check_values(name: str, values: list[str]) -> None:
    if name in _SWITCHES and values:
        raise ValueError(f"--{name} takes no value, but '{values[0]}' follows it")
    if name in _NUMBERS and not (len(values) == 1 and _is_number(values[0], _NUMBERS[name])):
        raise ValueError(f"--{name} takes one whole number from {_NUMBERS[name]} on")
    if name in _LISTS and not values:
        raise ValueError(f"--{name} needs a value")
    if name == _PARTITION and not all(_is_number(value, 1) for value in values):
        raise ValueError(f"--{name} takes the sizes of its parts, as in --{name} 4 6")


def _is_number(text: str, least: int) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,9}", text)) and int(text) >= least
