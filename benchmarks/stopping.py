"""How long each engine runs on past a time limit, on cells far too large for it."""

import shutil
import time

from common import show

import smallunsat

CELLS = [("3,2,2", 20, 15), ("3,1,3", 26, 22), ("4,5", 26, 23), ("3,9", 16, 12), ("3,7", 64, 32)]
LIMIT = 3

if __name__ == "__main__":
    rows: list[list[object]] = []
    engines = ["lift", "sms", "smsg"] if shutil.which("smsg") else ["lift", "sms"]
    for engine in engines:
        delays = []
        for family, m, n in CELLS:
            started = time.monotonic()
            smallunsat.solve(family, m=m, n=n, engine=engine, timeout=LIMIT, find_all=True)
            delays.append(time.monotonic() - started - LIMIT)
        rows.append([engine, f"{max(delays):.2f}"])
    show("Stopping", ["engine", "longest delay, s"], rows)
