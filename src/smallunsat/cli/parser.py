"""The parser for all commands."""

from argparse import ArgumentParser
from pathlib import Path

from smallunsat.cli.options import CONFIG, FAMILY, Commands, count, seconds
from smallunsat.engines.registry import ENGINE_CHOICES, ENGINES
from smallunsat.version import VERSION

_TIME = "seconds, or with a unit like 90m"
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
    for add in (add_campaign, add_formulas, add_certificates, add_construction, add_site, add_stores):
        add(commands)
    return parser


def _add_timeout(sub: ArgumentParser, words: str = _TIME, default: float | None = None) -> None:
    sub.add_argument("--timeout", type=seconds, default=default, metavar="T", help=words)


def add_campaign(command: Commands) -> None:
    def reader(name: str, summary: str, *options: str) -> ArgumentParser:
        """A command that writes to no store, and so can take several."""
        sub = command(name, "campaign", summary, "plugin", *options)
        sub.add_argument("--config", "--configfile", action="append", metavar="FILE", help=CONFIG)
        store_help = "repeat it to read several stores as one (default: store in the config's results folder)"
        sub.add_argument("--store", type=Path, action="append", metavar="DIR", help=store_help)
        return sub

    command("init", "folder", "Make a working folder.").add_argument("folder", type=Path, metavar="DIR")
    for name, summary, probing in (
        ("plan", "List the cases that a run would work on.", 5),
        ("status", "Show where the campaign stands.", 0),
    ):
        sub = reader(name, summary, "json")
        sub.add_argument(
            "--forecast",
            type=seconds,
            default=probing,
            metavar="T",
            help=f"how long to probe the open cases that no job has forecast (default: {probing}s)",
        )
        sub.add_argument("--no-forecast", dest="forecast", action="store_const", const=0, help="do not probe")
    sub = reader("explain", "Print the reasons for a family's bounds.", "family", "measure")
    sub.add_argument("--full", action="store_true", help="every step, down to the attempts")
    sub = reader("tables", "Write the tables and the report from a store.")
    sub.add_argument("--results", type=Path, metavar="DIR", help="where to write (default: from the config)")


def add_formulas(command: Commands) -> None:
    sub = command(
        "smallest", "formulas", "Find a family's bounds, and a witness.", "family", "measure", "json", "cores"
    )
    _add_timeout(sub, f"{_TIME} (default: 60)")
    sub = command(
        "solve", "formulas", "Solve one cell, without the store.", "family", "cell", "smsg", "json", "cores"
    )
    sub.add_argument("-n", type=int, help="the number of variables (default: any)")
    sub.add_argument("--engine", choices=ENGINE_CHOICES, default="auto")
    sub.add_argument("--all", action="store_true", help="list one formula per isomorphism class")
    sub.add_argument("--count", action="store_true", help="print only how many classes there are")
    sub.add_argument("--graph6", action="store_true", help="print clause-literal graphs, for nauty's tools")
    _add_timeout(sub)
    sub = command("encode", "formulas", "Write a cell's 2-QBF as QCIR.", "family", "cell")
    sub.add_argument("-n", type=int, required=True, help="the number of variables")
    sub.add_argument("--minimal", action="store_true", help="admit only minimally unsatisfiable formulas")
    sub.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    summary = "Check that formulas are minimally unsatisfiable."
    sub = command("verify", "verification", summary, "restrict", "json")
    sub.add_argument(
        "file",
        nargs="*",
        metavar="FILE",
        help="DIMACS, a matrix or graph6, also packed or a list; - or none for standard input",
    )
    sub.add_argument("--family", metavar="F", help=f"{FAMILY} (default: say which it is in)")
    _add_timeout(sub, f"for all files together: {_TIME}")
    sub.add_argument("--stairway", metavar="S")
    sub.add_argument("--enforcer", action="store_true", help="check that it is an enforcer instead")


def add_certificates(command: Commands) -> None:
    summary = "Write a certificate that no formula has at most M clauses."
    certify = command("certify", "certificates", summary, "family", "cores")
    certify.add_argument("-m", type=int, required=True, help="the most clauses")
    certify.add_argument("-o", "--output", type=Path, required=True, metavar="FILE")
    certify.add_argument(
        "--pieces", type=Path, metavar="DIR", help="join a campaign's pieces instead of searching"
    )
    certify.add_argument(
        "--all", action="store_true", help="list the formulas that there are, and certify that list as whole"
    )
    check = command("check", "certificates", "Check certificates with the verified checker.", "json", "cores")
    check.add_argument(
        "file", nargs="+", metavar="FILE", help="a certificate or a folder of pieces; - for standard input"
    )
    for sub in (certify, check):
        _add_timeout(sub)


def add_construction(command: Commands) -> None:
    summary = "Build a small formula, by disjunctive splitting or by a search."
    sub = command("construct", "construction", summary, "family", "cores")
    sub.add_argument("--axiom", action="append", default=[], metavar="FILE", help="an unsatisfiable formula")
    sub.add_argument("--merge", action="store_true", help="identify variables of low degree")
    sub.add_argument("--decide", action="store_true", help="only say whether a formula can be derived")
    sub.add_argument("--search", type=seconds, metavar="TIME", help="search this long for weighted skeletons")
    sub.add_argument("--seed", type=count, metavar="N", help="for the search's random choices (default: 0)")
    limit = "stop by then (default: about 10s of work for each stage)"
    sub.add_argument("--timeout", type=seconds, metavar="TIME", help=limit)


def add_site(command: Commands) -> None:
    sub = command("doctor", "site", "Try the cluster with one tiny job.", "config")
    sub.add_argument(
        "--profile", "--scheduler", dest="profile", help="sge, slurm or drmaa (default: detected)"
    )
    _add_timeout(sub, "how long to wait (default: 5m)", 300)


def add_stores(command: Commands) -> None:
    summary = "Solve closed cases again with a second engine."
    sub = command("crosscheck", "crosscheck", summary, "restrict", "config", "smsg")
    sub.add_argument(
        "family", nargs="?", metavar="FAMILY", help="the cases that its bounds rest on (default: all)"
    )
    sub.add_argument("--stairway", metavar="S")
    sub.add_argument("-m", type=int, help="only cases with this many clauses")
    sub.add_argument(
        "--case", action="append", default=[], metavar="ID", help="only this case, as in cases.csv"
    )
    sub.add_argument("--sample", type=count, metavar="N", help="only N random cases")
    sub.add_argument("--cubes", type=count, default=0, metavar="N", help="only N random cubes of each case")
    sub.add_argument("--seed", type=int, default=0)
    sub.add_argument(
        "--engine", choices=list(ENGINES), help="default: lift or sms, whichever had no part in the verdict"
    )
    _add_timeout(sub, "for each check (default: 60s)", 60)
    summary = "Check your own formulas and certificates, and enter them in the store."
    sub = command("add", "adding", summary, "config", "json")
    sub.add_argument(
        "file",
        nargs="+",
        metavar="FILE",
        help="formulas, a certificate or a folder of pieces; - for standard input",
    )
    sub.add_argument("--source", default="", metavar="TEXT", help="whom or what the tables credit")
    _add_timeout(sub, f"for checking all files together: {_TIME}")
    sub = command("merge", "stores", "Copy other stores' results into this one.", "config")
    sub.add_argument("sources", nargs="+", type=Path, metavar="STORE", help="a store, or a folder with one")
    sub = command("export", "stores", "Write an archive for publication, with checksums.", "config")
    sub.add_argument(
        "archive", nargs="?", type=Path, default=Path("smallunsat-results.tar.gz"), metavar="FILE"
    )
    sub = command(
        "forget", "stores", "Set aside the attempts of a faulty engine or host.", "restrict", "config"
    )
    sub.add_argument("--engine", metavar="NAME", help="such as lift, sms, smsg, skeleton or add")
    sub.add_argument(
        "--engine-version", "--version", dest="version", metavar="V", help="as `explain` prints it"
    )
    sub.add_argument("--host", metavar="NAME")
    sub.add_argument("--source", metavar="TEXT", help="what was added with this source")
    sub.add_argument("--problem", metavar="NAME", help="only the cases and encodings of this problem")
    sub.add_argument(
        "--family", metavar="F", help="only its cases; name a stairway or a restriction to get theirs"
    )
    sub.add_argument("--stairway", metavar="S")
