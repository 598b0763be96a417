"""The arguments of construct."""

from smallunsat.cli.arguments import Commands, count, seconds


def add(command: Commands) -> None:
    summary = "Build a small formula, by disjunctive splitting or by a search."
    sub = command("construct", "construction", summary, "family")
    sub.add_argument("--axiom", action="append", default=[], metavar="FILE", help="an unsatisfiable formula")
    sub.add_argument("--merge", action="store_true", help="identify variables of low degree")
    sub.add_argument("--decide", action="store_true", help="only say whether a formula can be derived")
    sub.add_argument("--search", type=seconds, metavar="TIME", help="search this long for weighted skeletons")
    sub.add_argument("--seed", type=count, metavar="N", help="for the search's random choices (default: 0)")
    sub.add_argument(
        "--timeout",
        type=seconds,
        metavar="TIME",
        help="stop by then (default: about 10s of work for each stage)",
    )
