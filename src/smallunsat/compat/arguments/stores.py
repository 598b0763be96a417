"""The arguments of crosscheck, merge, export and forget."""

from smallunsat.cli.parser import add_stores

add = add_stores
