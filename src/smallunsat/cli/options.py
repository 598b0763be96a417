"""The commands' arguments, apart from the commands so that the parser loads quickly."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Sequence
from pathlib import Path

from smallunsat.support import values
from smallunsat.support.errors import InputError
from smallunsat.support.units import parse_seconds

# A command takes no more unless it is told to, as it may run on a login node.
DEFAULT_CORES = 8
CORES = f"use up to N cores (default: those that it may use, but at most {DEFAULT_CORES})"
FAMILY = "k,s or k,p,q; a bound may be inf"
RESTRICT = "only formulas that are monotone, linear, or as a plug-in says; repeat it for several"
PLUGIN = "a Python file with restrictions of your own; repeat it for several"
OVERRIDE = re.compile(r"[A-Za-z_][\w.-]*=")
CONFIG = "a file (default: config/config.yaml), or KEY=VALUE ... to override it, as for snakemake"


class Commands:
    """Adds commands to the parser.

    Each is run by the function `name` of `smallunsat.cli.<module>`. Its `options` name the groups of
    shared flags that it takes.
    """

    def __init__(self, parser: ArgumentParser) -> None:
        self._parsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def __call__(self, name: str, module: str, summary: str, *options: str) -> ArgumentParser:
        sub = self._parsers.add_parser(name, help=summary, description=summary)
        sub.set_defaults(module=module)
        _add_shared(sub, options)
        return sub


def one_value_each(words: Sequence[str]) -> list[str]:
    """Repeats --config before each KEY=VALUE that follows it.

    Snakemake's --config takes several entries, but ours must not take a command's arguments for files.

    >>> one_value_each(["explain", "--config", "a=1", "b=2", "3,4"])
    ['explain', '--config', 'a=1', '--config', 'b=2', '3,4']
    """
    flagged: list[str] = []
    for word in words:
        follows_one = flagged[-2:-1] == ["--config"] and OVERRIDE.match(word)
        flagged += ["--config", word] if follows_one else [word]
    return flagged


def seconds(text: str) -> float:
    """The argparse type of a time."""
    try:
        return parse_seconds(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def count(text: str) -> int:
    """The argparse type of a whole number of 0 or more."""
    if not (text.isascii() and text.isdigit()):
        raise ArgumentTypeError(f"'{text}' is not a whole number of 0 or more")
    return int(text)


def cores(text: str) -> int:
    """The argparse type of a number of cores."""
    try:
        return values.cores(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def _add_shared(sub: ArgumentParser, options: tuple[str, ...]) -> None:
    if "family" in options:
        sub.add_argument("family", metavar="FAMILY", help=FAMILY)
        sub.add_argument(
            "--stairway", metavar="S", help="how many literals each short clause lacks, like 2,1"
        )
    if "family" in options or "restrict" in options:
        sub.add_argument("--restrict", action="append", metavar="R", help=RESTRICT)
    if {"family", "restrict", "config", "plugin"}.intersection(options):
        sub.add_argument("--plugin", action="append", metavar="FILE", help=PLUGIN)
    if "measure" in options:
        sub.add_argument(
            "--minimize", choices=("clauses", "variables"), default="clauses", help="what the bounds count"
        )
        sub.add_argument("--deficiency", type=int, metavar="D", help="only formulas with m - n = D")
        sub.add_argument("--enforcer", action="store_true", help="ask for a smallest enforcer")
    if "cell" in options:
        sub.add_argument("-m", type=int, required=True, help="the number of clauses")
        sub.add_argument(
            "--no-blocked", action="store_true", help="turn blocked-clause detection off; auto then picks sms"
        )
    if "config" in options:
        sub.add_argument("--config", "--configfile", action="append", metavar="FILE", help=CONFIG)
        sub.add_argument(
            "--store", type=Path, metavar="DIR", help="default: store in the config's results folder"
        )
    if "smsg" in options:
        sub.add_argument("--smsg", metavar="PATH", help="the smsg program (default: on PATH)")
    if "cores" in options:
        sub.add_argument("--cores", type=cores, default=str(DEFAULT_CORES), metavar="N", help=CORES)
    if "json" in options:
        sub.add_argument("--json", action="store_true", help="print JSON")
