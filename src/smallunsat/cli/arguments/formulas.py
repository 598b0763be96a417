"""The arguments of the commands that work on one formula or one cell."""

from pathlib import Path

from smallunsat.cli.arguments import FAMILY, Commands, seconds
from smallunsat.engines import ENGINE_CHOICES


def add(command: Commands) -> None:
    sub = command("solve", "formulas", "Solve one cell, without the store.", "family", "cell", "smsg", "json")
    sub.add_argument("-n", type=int, help="the number of variables (default: any)")
    sub.add_argument("--engine", choices=ENGINE_CHOICES, default="auto")
    sub.add_argument("--all", action="store_true", help="list one formula per isomorphism class")
    sub.add_argument("--timeout", type=seconds, metavar="T", help="seconds, or with a unit like 90m")
    sub = command("encode", "formulas", "Write a cell's 2-QBF as QCIR.", "family", "cell")
    sub.add_argument("-n", type=int, required=True, help="the number of variables")
    sub.add_argument("--minimal", action="store_true", help="admit only minimally unsatisfiable formulas")
    sub.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    sub = command("verify", "formulas", "Check that a formula is minimally unsatisfiable.", "json")
    sub.add_argument("file", metavar="FILE", help="DIMACS, also packed; - for standard input")
    sub.add_argument("--family", metavar="F", help=FAMILY)
    sub.add_argument("--stairway", metavar="S")
    sub.add_argument("--enforcer", action="store_true", help="check that it is an enforcer instead")
