"""The arguments of the commands that need no store."""

from pathlib import Path

from smallunsat.cli.arguments import FAMILY, Commands, seconds
from smallunsat.engines import ENGINE_CHOICES

_TIME = "seconds, or with a unit like 90m"


def add(command: Commands) -> None:
    sub = command("smallest", "formulas", "Find a family's bounds, and a witness.", "family", "json")
    sub.add_argument("--timeout", type=seconds, metavar="T", help=f"{_TIME} (default: 60)")
    sub = command("solve", "formulas", "Solve one cell, without the store.", "family", "cell", "smsg", "json")
    sub.add_argument("-n", type=int, help="the number of variables (default: any)")
    sub.add_argument("--engine", choices=ENGINE_CHOICES, default="auto")
    sub.add_argument("--all", action="store_true", help="list one formula per isomorphism class")
    sub.add_argument("--count", action="store_true", help="print only how many classes there are")
    sub.add_argument("--timeout", type=seconds, metavar="T", help=_TIME)
    sub = command("encode", "formulas", "Write a cell's 2-QBF as QCIR.", "family", "cell")
    sub.add_argument("-n", type=int, required=True, help="the number of variables")
    sub.add_argument("--minimal", action="store_true", help="admit only minimally unsatisfiable formulas")
    sub.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    sub = command("verify", "verification", "Check that formulas are minimally unsatisfiable.", "json")
    sub.add_argument(
        "file", nargs="*", metavar="FILE", help="DIMACS, also packed or a list; - or none for standard input"
    )
    sub.add_argument("--family", metavar="F", help=f"{FAMILY} (default: say which it is in)")
    sub.add_argument("--timeout", type=seconds, metavar="T", help=f"for all files together: {_TIME}")
    sub.add_argument("--stairway", metavar="S")
    sub.add_argument("--enforcer", action="store_true", help="check that it is an enforcer instead")
