"""The parser for all commands."""

from argparse import ArgumentParser

from smallunsat.cli.arguments import Commands, campaign, certificates, construction, formulas, site, stores
from smallunsat.version import VERSION

_EXIT_CODES = (
    "Exit codes: 0 done, or the claim holds; 1 the claim is false, a certificate is rejected, "
    "or nothing can be constructed; 2 bad input; 3 an engine failed; 4 results contradict each other; "
    "5 the time ran out before a claim was decided; 130 Ctrl-C."
)


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        "smallunsat", description="Smallest unsatisfiable k-CNF formulas.", epilog=_EXIT_CODES
    )
    parser.add_argument("--version", action="version", version=f"smallunsat {VERSION}")
    commands = Commands(parser)
    for group in (campaign, formulas, certificates, construction, site, stores):
        group.add(commands)
    return parser
