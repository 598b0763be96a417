"""The arguments of doctor."""

from smallunsat.cli.parser import add_site

add = add_site
