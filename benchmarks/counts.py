"""Every reference count on the engines that are named, also the rows that are too slow for a test."""

import csv
import json
import sys
from pathlib import Path

from common import measure

if __name__ == "__main__":
    wrong = 0
    with open(Path(__file__).parent.parent / "tests/data/counts.tsv") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    for engine in sys.argv[1:] or ["lift", "sms", "smsg"]:
        for row in rows:
            cell = [row["family"], "-n", row["n"], "-m", row["m"], "--stairway", row["stairway"].strip("-")]
            solution = json.loads(
                measure("smallunsat", "solve", *cell, "--engine", engine, "--all", "--json").output
            )
            classes = len(solution["witnesses"])
            wrong += classes != int(row["classes"])
            print(
                engine,
                *cell,
                f"{classes} of {row['classes']} classes, {solution['cpu_seconds']:.2f} s",
                flush=True,
            )
    sys.exit(f"{wrong} counts are wrong" if wrong else 0)
