"""init."""

import shlex
from argparse import Namespace

from smallunsat.paths import TEMPLATE


def init(arguments: Namespace) -> int:
    """The rules stay in the package, so an upgrade reaches every folder. No file is overwritten."""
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
    for name in ("sge", "slurm"):
        if not (folder / name).exists():
            (folder / name).symlink_to(f"profiles/{name}")
    print(f"Ready. To run config/config.yaml: cd {shlex.quote(str(folder))} && snakemake --cores 2")
    return 0
