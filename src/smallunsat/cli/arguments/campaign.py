"""The arguments of init, plan, status, explain and tables."""

from argparse import ArgumentParser
from pathlib import Path

from smallunsat.cli.arguments import CONFIG, Commands, seconds


def add(command: Commands) -> None:
    def reader(name: str, summary: str, *options: str) -> ArgumentParser:
        """A command that writes to no store, and so can take several."""
        sub = command(name, "campaign", summary, *options)
        sub.add_argument("--config", "--configfile", action="append", metavar="FILE", help=CONFIG)
        store_help = "repeat it to read several stores as one (default: store in the config's results folder)"
        sub.add_argument("--store", type=Path, action="append", metavar="DIR", help=store_help)
        return sub

    command("init", "folder", "Make a working folder.").add_argument("folder", type=Path, metavar="DIR")
    for name, summary, probing in (
        ("plan", "List the cases that a run would work on.", 5),
        ("status", "Show where the campaign stands.", 0),
    ):
        sub = reader(name, summary, "json")
        sub.add_argument(
            "--forecast",
            type=seconds,
            default=probing,
            metavar="T",
            help=f"how long to probe the open cases that no job has forecast (default: {probing}s)",
        )
        sub.add_argument("--no-forecast", dest="forecast", action="store_const", const=0, help="do not probe")
    sub = reader("explain", "Print the reasons for a family's bounds.", "family")
    sub.add_argument("--full", action="store_true", help="every step, down to the attempts")
    sub = reader("tables", "Write the tables and the report from a store.")
    sub.add_argument("--results", type=Path, metavar="DIR", help="where to write (default: from the config)")
