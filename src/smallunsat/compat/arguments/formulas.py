"""The arguments of the commands that need no store."""

from smallunsat.cli.parser import add_formulas

add = add_formulas
