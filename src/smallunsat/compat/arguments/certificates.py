"""The arguments of certify and check."""

from smallunsat.cli.parser import add_certificates

add = add_certificates
