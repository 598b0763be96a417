"""The arguments of construct."""

from smallunsat.cli.parser import add_construction

add = add_construction
