"""What the benchmarks share. Run them from the checkout, on a machine that does nothing else."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from smallunsat.orchestrator.worker.host import this_host
from smallunsat.report.formats.table import Table

PROGRAMS = Path(sys.executable).parent
CHECKOUT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Measured:
    """Of a command and all its children."""

    output: str
    cpu_seconds: float
    wall_seconds: float
    peak_megabytes: float


def measure(program: str, *arguments: object, cwd: Path | None = None) -> Measured:
    started = time.monotonic()
    command = [str(PROGRAMS / program), *map(str, arguments)]
    with subprocess.Popen(
        command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed:\n{output}")
    return Measured(
        output, usage.ru_utime + usage.ru_stime, time.monotonic() - started, usage.ru_maxrss / 1024
    )


def working_folder(path: Path, searches: list[dict[str, object]], **limits: str) -> Path:
    measure("smallunsat", "init", path)
    (path / "config/config.yaml").write_text(json.dumps({"searches": searches, "limits": limits}))
    return path


def show(title: str, columns: list[str], rows: list[list[object]]) -> None:
    note = f"{this_host().cpu_model}, {os.cpu_count()} cores."
    print(Table.of("", title, columns, rows, note).markdown(), flush=True)
