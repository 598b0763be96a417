"""The `smallunsat` command."""

import sys
from collections.abc import Sequence
from importlib import import_module

from smallunsat.support.errors import run_plainly


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command, and returns its exit code."""
    return run_plainly(lambda: _run(argv))


def _run(argv: Sequence[str] | None) -> int:
    """Parses the arguments and calls the command. It imports late, so that Ctrl-C then gives no traceback."""
    from smallunsat.cli.options import one_value_each
    from smallunsat.cli.parser import build_parser
    from smallunsat.formula.restrictions.plugins import load_plugins
    from smallunsat.support.meter import Meter
    from smallunsat.support.processes import start_no_idle_threads

    start_no_idle_threads()
    arguments = build_parser().parse_args(one_value_each(sys.argv[1:] if argv is None else argv))
    Meter.is_enabled = True
    load_plugins(getattr(arguments, "plugin", None) or ())
    # Each command loads only its own module, which keeps `solve` and `verify` quick to start.
    command = getattr(import_module(f"smallunsat.cli.{arguments.module}"), arguments.command)
    return int(command(arguments))
