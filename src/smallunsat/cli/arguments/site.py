"""The arguments of doctor."""

from smallunsat.cli.arguments import Commands, seconds


def add(command: Commands) -> None:
    sub = command("doctor", "site", "Try the cluster with one tiny job.", "config")
    sub.add_argument(
        "--profile", "--scheduler", dest="profile", help="sge, slurm or drmaa (default: detected)"
    )
    sub.add_argument(
        "--timeout", type=seconds, default=300, metavar="T", help="how long to wait (default: 5m)"
    )
