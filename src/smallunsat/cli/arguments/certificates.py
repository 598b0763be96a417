"""The arguments of certify and check."""

from pathlib import Path

from smallunsat.cli.arguments import Commands, seconds


def add(command: Commands) -> None:
    summary = "Write a certificate that no formula has at most M clauses."
    certify = command("certify", "certificates", summary, "family")
    certify.add_argument("-m", type=int, required=True, help="the most clauses")
    certify.add_argument("-o", "--output", type=Path, required=True, metavar="FILE")
    certify.add_argument(
        "--pieces", type=Path, metavar="DIR", help="join a campaign's pieces instead of searching"
    )
    check = command("check", "certificates", "Check a certificate with the verified checker.", "json")
    check.add_argument("file", metavar="FILE", help="a certificate; - for standard input")
    for sub in (certify, check):
        sub.add_argument("--timeout", type=seconds, metavar="T", help="seconds, or with a unit like 90m")
