"""The `smallunsat` command."""

from collections.abc import Sequence
from importlib import import_module

from smallunsat.cli.parser import build_parser
from smallunsat.errors import run_plainly
from smallunsat.meter import Meter


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    Meter.is_enabled = True
    # Each command loads only its own module, which keeps `solve` and `verify` quick to start.
    command = getattr(import_module(f"smallunsat.cli.{arguments.module}"), arguments.command)
    return run_plainly(lambda: command(arguments))
