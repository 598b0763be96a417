"""The command `init`."""

import os
import shlex
import tempfile
from argparse import Namespace
from pathlib import Path

from smallunsat.paths import TEMPLATE
from smallunsat.support.files import refuse_package


def init(arguments: Namespace) -> int:
    """Makes a working folder.

    The rules stay in the package, so an upgrade reaches them. No file is overwritten.
    """
    folder = arguments.folder
    refuse_package(folder)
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
            _copy(source, target)
    # `--profile sge` looks for a folder of that name, but not under profiles/.
    for name in ("sge", "slurm"):
        if not os.path.lexists(folder / name):
            (folder / name).symlink_to(f"profiles/{name}")
    if not os.path.lexists(folder / "examples"):
        _copy_examples(folder)
    print(f"Ready. To run config/config.yaml: cd {shlex.quote(str(folder))} && snakemake --cores 2")
    return 0


def _copy_examples(folder: Path) -> None:
    """Copies all examples or none. They are stores, which commands can change, so a folder has its own."""
    shipped = TEMPLATE / "examples"
    with tempfile.TemporaryDirectory(dir=folder, prefix=".examples-") as scratch:
        draft = Path(scratch) / "examples"
        for source in filter(Path.is_file, shipped.rglob("[!.]*")):
            _copy(source, draft / source.relative_to(shipped))
        draft.rename(folder / "examples")


def _copy(source: Path, target: Path) -> None:
    """Copies a file without its permissions, as an install may be read-only."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(source.read_bytes())
