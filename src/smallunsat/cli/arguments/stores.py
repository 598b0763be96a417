"""The arguments of crosscheck, merge, export and forget."""

from pathlib import Path

from smallunsat.cli.arguments import Commands, count, seconds
from smallunsat.engines import ENGINES


def add(command: Commands) -> None:
    sub = command(
        "crosscheck", "crosscheck", "Solve closed cases again with a second engine.", "config", "smsg"
    )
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
    sub.add_argument("--timeout", type=seconds, default=60, metavar="T", help="for each check (default: 60s)")
    sub = command("merge", "stores", "Copy other stores' results into this one.", "config")
    sub.add_argument("sources", nargs="+", type=Path, metavar="STORE", help="a store, or a folder with one")
    sub = command("export", "stores", "Write an archive for publication, with checksums.", "config")
    sub.add_argument(
        "archive", nargs="?", type=Path, default=Path("smallunsat-results.tar.gz"), metavar="FILE"
    )
    sub = command("forget", "stores", "Set aside the attempts of a faulty engine or host.", "config")
    sub.add_argument("--engine", metavar="NAME", help="such as lift, sms, smsg or skeleton")
    sub.add_argument(
        "--engine-version", "--version", dest="version", metavar="V", help="as `explain` prints it"
    )
    sub.add_argument("--host", metavar="NAME")
    sub.add_argument("--family", metavar="F", help="only its cases; those with a stairway need --stairway")
    sub.add_argument("--stairway", metavar="S")
