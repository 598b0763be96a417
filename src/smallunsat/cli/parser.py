"""The commands and their arguments."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from smallunsat.engines import ENGINE_CHOICES, ENGINES
from smallunsat.errors import InputError
from smallunsat.units import parse_duration
from smallunsat.version import VERSION

_EXIT_CODES = (
    "Exit codes: 0 done, or the claim holds; 1 the claim is false, or nothing can be constructed; "
    "2 bad input; 3 an engine failed; 4 results contradict each other."
)
_FAMILY = "k,s or k,p,q"


def _seconds(text: str) -> float:
    try:
        return parse_duration(f"{text}s" if text.replace(".", "", 1).isdigit() else text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise ArgumentTypeError(f"'{text}' is not a whole number of 0 or more")
    return int(text)


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        "smallunsat", description="Smallest unsatisfiable k-CNF formulas.", epilog=_EXIT_CODES
    )
    parser.add_argument("--version", action="version", version=f"smallunsat {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, module: str, summary: str, *options: str) -> ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(module=module)
        _add_shared(sub, options)
        return sub

    command("init", "folder", "Make a working folder.").add_argument("folder", type=Path, metavar="DIR")
    command("plan", "campaign", "List the cases that a run would work on.", "config", "json")
    command("status", "campaign", "Show where the campaign stands.", "config", "json")
    command("explain", "campaign", "Print the reasons for a family's bounds.", "family", "config")
    sub = command("tables", "campaign", "Write the tables and the report from a store.", "config")
    sub.add_argument("--results", type=Path, metavar="DIR", help="where to write (default: from the config)")

    sub = command("solve", "formulas", "Solve one cell, without the store.", "family", "cell", "smsg", "json")
    sub.add_argument("-n", type=int, help="the number of variables (default: any)")
    sub.add_argument("--engine", choices=ENGINE_CHOICES, default="auto")
    sub.add_argument("--all", action="store_true", help="list one formula per isomorphism class")
    sub.add_argument("--timeout", type=_seconds, metavar="T", help="seconds, or with a unit like 90m")
    sub = command("encode", "formulas", "Write a cell's 2-QBF as QCIR.", "family", "cell")
    sub.add_argument("-n", type=int, required=True, help="the number of variables")
    sub.add_argument("--minimal", action="store_true", help="admit only minimally unsatisfiable formulas")
    sub.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    sub = command("verify", "formulas", "Check that a formula is minimally unsatisfiable.", "json")
    sub.add_argument("file", metavar="FILE", help="DIMACS, also packed; - for standard input")
    sub.add_argument("--family", metavar="F", help=_FAMILY)
    sub.add_argument("--stairway", metavar="S")
    sub.add_argument("--enforcer", action="store_true", help="check that it is an enforcer instead")
    sub = command("construct", "construction", "Build a formula by disjunctive splitting.", "family")
    sub.add_argument("--axiom", action="append", default=[], metavar="FILE", help="an unsatisfiable formula")
    sub.add_argument("--merge", action="store_true", help="identify variables of low degree")
    sub.add_argument("--decide", action="store_true", help="only say whether a formula can be derived")

    sub = command("doctor", "site", "Try the cluster with one tiny job.", "config")
    sub.add_argument(
        "--profile", "--scheduler", dest="profile", help="sge, slurm or drmaa (default: detected)"
    )
    sub.add_argument(
        "--timeout", type=_seconds, default=300, metavar="T", help="how long to wait (default: 5m)"
    )
    sub = command("crosscheck", "stores", "Solve closed cases again with a second engine.", "config", "smsg")
    sub.add_argument("family", nargs="?", metavar="FAMILY", help="default: all")
    sub.add_argument("--stairway", metavar="S")
    sub.add_argument("-m", type=int, help="only cases with this many clauses")
    sub.add_argument(
        "--case", action="append", default=[], metavar="ID", help="only this case, as in cases.csv"
    )
    sub.add_argument("--sample", type=_count, metavar="N", help="only N random cases")
    sub.add_argument("--cubes", type=_count, default=0, metavar="N", help="only N random cubes of each case")
    sub.add_argument("--seed", type=int, default=0)
    sub.add_argument("--engine", choices=list(ENGINES), help="default: sms after lift, otherwise lift")
    sub.add_argument(
        "--timeout", type=_seconds, default=60, metavar="T", help="for each check (default: 60s)"
    )
    sub = command("merge", "stores", "Copy other stores' results into this one.", "config")
    sub.add_argument("sources", nargs="+", type=Path, metavar="STORE", help="a store, or a folder with one")
    sub = command("export", "stores", "Write an archive for publication, with checksums.", "config")
    sub.add_argument(
        "archive", nargs="?", type=Path, default=Path("smallunsat-results.tar.gz"), metavar="FILE"
    )
    sub = command("forget", "stores", "Set aside the attempts of a faulty engine or host.", "config")
    sub.add_argument("--engine", choices=list(ENGINES))
    sub.add_argument(
        "--engine-version", "--version", dest="version", metavar="V", help="as `explain` prints it"
    )
    sub.add_argument("--host", metavar="NAME")
    return parser


def _add_shared(sub: ArgumentParser, options: tuple[str, ...]) -> None:
    if "family" in options:
        sub.add_argument("family", metavar="FAMILY", help=_FAMILY)
        sub.add_argument(
            "--stairway", metavar="S", help="how many literals each short clause lacks, like 2,1"
        )
    if "cell" in options:
        sub.add_argument("-m", type=int, required=True, help="the number of clauses")
        sub.add_argument(
            "--no-blocked", action="store_true", help="turn blocked-clause detection off (sms, smsg)"
        )
    if "config" in options:
        sub.add_argument(
            "--config", "--configfile", action="append", metavar="FILE", help="default: config/config.yaml"
        )
        sub.add_argument(
            "--store", type=Path, metavar="DIR", help="default: store in the config's results folder"
        )
    if "smsg" in options:
        sub.add_argument("--smsg", metavar="PATH", help="the smsg program (default: on PATH)")
    if "json" in options:
        sub.add_argument("--json", action="store_true", help="print JSON")
