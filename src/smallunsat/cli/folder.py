"""init."""

import shlex
from argparse import Namespace

from smallunsat.paths import TEMPLATE


def init(arguments: Namespace) -> int:
    """The rules and examples stay in the package, so an upgrade reaches them. No file is overwritten."""
    folder = arguments.folder
    sources = [
        TEMPLATE / "Snakefile",
        *(TEMPLATE / "config").glob("*.*"),
        *(TEMPLATE / "profiles").glob("*/*.yaml"),
    ]
    for source in sorted(sources):
        target = folder / source.relative_to(TEMPLATE)
        if target.exists():
            print(f"{target} is kept as it is")
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(source.read_bytes())
    # `--profile sge` looks for a folder of that name, but not under profiles/.
    links = {"sge": "profiles/sge", "slurm": "profiles/slurm", "examples": str(TEMPLATE / "examples")}
    for name, place in links.items():
        if not ((folder / name).exists() or (folder / name).is_symlink()):
            (folder / name).symlink_to(place)
    print(f"Ready. To run config/config.yaml: cd {shlex.quote(str(folder))} && snakemake --cores 2")
    return 0
