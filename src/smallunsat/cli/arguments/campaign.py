"""The arguments of init, plan, status, explain and tables."""

from pathlib import Path

from smallunsat.cli.arguments import Commands


def add(command: Commands) -> None:
    command("init", "folder", "Make a working folder.").add_argument("folder", type=Path, metavar="DIR")
    command("plan", "campaign", "List the cases that a run would work on.", "config", "json")
    command("status", "campaign", "Show where the campaign stands.", "config", "json")
    command("explain", "campaign", "Print the reasons for a family's bounds.", "family", "config")
    sub = command("tables", "campaign", "Write the tables and the report from a store.", "config")
    sub.add_argument("--results", type=Path, metavar="DIR", help="where to write (default: from the config)")
