"""The arguments of construct."""

from smallunsat.cli.arguments import Commands


def add(command: Commands) -> None:
    sub = command("construct", "construction", "Build a formula by disjunctive splitting.", "family")
    sub.add_argument("--axiom", action="append", default=[], metavar="FILE", help="an unsatisfiable formula")
    sub.add_argument("--merge", action="store_true", help="identify variables of low degree")
    sub.add_argument("--decide", action="store_true", help="only say whether a formula can be derived")
