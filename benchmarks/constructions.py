"""The search for weighted skeletons: how soon it reaches a size, where it ends, and what exact lists add.

constructions.py reach 4,5=235 4,9=24 --seeds 20
constructions.py sizes 4,6 5,10 --seconds 15
constructions.py defaults 3,inf 3,1,5 --restrict monotone
constructions.py lists 4,5 --seconds 5 --clauses 7
constructions.py blocks 4,5 4,6 --seconds 5 --clauses 12
"""

import argparse
import operator
import statistics
import time
from collections import Counter
from dataclasses import replace
from itertools import combinations_with_replacement, count
from random import Random

from common import show

import smallunsat
from smallunsat.constructions.annealing_rounds import drawn_round
from smallunsat.constructions.construct import construct_best
from smallunsat.constructions.explorer import Explorer
from smallunsat.constructions.library import Library
from smallunsat.formula.cnf import variables
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify
from smallunsat.support.watch import may_go_on
from smallunsat.theory.counting import fewest_clauses
from smallunsat.theory.derivation import build

ROUNDS_PER_LISTED_SKELETON, STEPS_PER_LISTED_SKELETON = 4, 100


def searched(family: Family, seed: int, seconds: float, size: int = 0) -> tuple[Explorer, float]:
    """The rounds of `construct --search`, on the CPU's clock. Also returns when the goal last improved."""
    started, improved = time.process_time(), 0.0
    explorer = Explorer(Library(family, []), may_go_on)
    for number in count():
        best = explorer.library.size_to_beat
        if best <= size or time.process_time() - started > seconds:
            break
        explorer.run_round(f"{seed} {number}")
        if explorer.library.size_to_beat < best:
            improved = time.process_time() - started
    goal = explorer.library.goal
    assert not goal or verify(build(goal), family).holds
    return explorer, improved


def reach(arguments: argparse.Namespace) -> None:
    rows = []
    for name, size in (each.split("=") for each in arguments.families):
        runs = [
            searched(Family.parse(name, None, arguments.restrict), s, arguments.seconds, int(size))
            for s in range(arguments.seeds)
        ]
        times = [seconds for explorer, seconds in runs if explorer.library.size_to_beat <= int(size)]
        spread = [f"{statistics.median(times):.2f}", f"{max(times):.2f}"] if times else ["", ""]
        rows.append([name, size, f"{len(times)} of {len(runs)}", *spread])
    show("CPU seconds to reach a size", ["family", "size", "seeds", "median", "slowest"], rows)


def sizes(arguments: argparse.Namespace) -> None:
    rows = []
    for family in (Family.parse(name, None, arguments.restrict) for name in arguments.families):
        explorer, improved = searched(family, 0, arguments.seconds)
        found = explorer.library.size_to_beat
        rows.append([family.name, Library(family, []).size_to_beat, found, f"{improved:.1f}"])
    show(
        f"Sizes after {arguments.seconds:g} CPU seconds", ["family", "splitting", "search", "found at"], rows
    )


def defaults(arguments: argparse.Namespace) -> None:
    rows = []
    for family in (Family.parse(name, None, arguments.restrict) for name in arguments.families):
        started, built = time.process_time(), construct_best(family, [])
        seconds = f"{time.process_time() - started:.1f}"
        rows.append([str(family), Library(family, []).size_to_beat, len(built[0]) if built else "", seconds])
    show("`construct` without options", ["family", "before any round", "size", "CPU seconds"], rows)


def listed(family: Family, most_clauses: int):
    """All minimally unsatisfiable formulas outside MU(1), with any stairway."""
    for m in range(4, most_clauses + 1):
        for steps in combinations_with_replacement(range(family.k), m):
            stairway = [step for step in steps if step]
            for n in family.with_stairway(tuple(stairway)).variable_counts(m)[:-1]:
                found = smallunsat.solve(
                    family.name, m=m, n=n, stairway=stairway, engine="lift", find_all=True
                )
                yield from found.witnesses


def lists(arguments: argparse.Namespace) -> None:
    rows, random = [], Random(0)
    for family in map(Family.parse, arguments.families):
        annealed, _ = searched(family, 0, arguments.seconds)
        before = {(block.stairway, block.size) for block in annealed.library.blocks}
        started, alone = time.process_time(), Explorer(Library(family, []), may_go_on)
        formulas = list(listed(family, arguments.clauses))
        for formula in formulas * ROUNDS_PER_LISTED_SKELETON:
            start = tuple(tuple((literal, 1) for literal in clause) for clause in formula)
            fixed = {"start": start, "variables": len(variables(formula)), "steps": STEPS_PER_LISTED_SKELETON}
            settings = replace(drawn_round(alone.library, random), deficiency=2, **fixed)
            alone.keep(alone.annealer, alone.annealer.anneal(settings))
        alone.flush()
        seconds, size = time.process_time() - started, annealed.library.size_to_beat
        annealed.library.add(alone.library.blocks)
        added = sum((block.stairway, block.size) not in before for block in annealed.library.blocks)
        rows.append([family.name, len(formulas), f"{seconds:.0f}", alone.library.size_to_beat, size, added])
    columns = ["family", "skeletons", "CPU seconds", "size from the list", "from annealing", "better blocks"]
    show(f"Starting from every skeleton of up to {arguments.clauses} clauses", columns, rows)


def unmatched(family: Family, library: Library, m: int):
    """The stairways of m clauses for which no block is as small, and as easy to fill."""

    def tails(stairway):
        return [sum(max(0, step - level) for step in stairway) for level in range(family.k)]

    known = [tails(block.stairway) for block in library.blocks if block.size <= m]
    for steps in combinations_with_replacement(range(family.k), m):
        stairway = tuple(step for step in reversed(steps) if step)
        is_matched = any(all(map(operator.le, each, tails(stairway))) for each in known)
        if not is_matched and m >= fewest_clauses(family.with_stairway(stairway)):
            yield stairway


def blocks(arguments: argparse.Namespace) -> None:
    rows = []
    for family in map(Family.parse, arguments.families):
        library, started = searched(family, 0, arguments.seconds)[0].library, time.process_time()
        verdicts = Counter(
            smallunsat.solve(family.name, stairway=stairway, m=m, timeout=60).status
            for m in range(2, arguments.clauses + 1)
            for stairway in unmatched(family, library, m)
        )
        seconds = f"{time.process_time() - started:.1f}"
        rows.append([family.name, verdicts["none"], verdicts["found"], verdicts["timeout"], seconds])
    columns = ["family", "refuted", "missed", "open", "CPU seconds"]
    show(f"Blocks of up to {arguments.clauses} clauses that would better the library", columns, rows)


if __name__ == "__main__":
    modes = {mode.__name__: mode for mode in (reach, sizes, defaults, lists, blocks)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("mode", choices=modes)
    parser.add_argument("families", nargs="+")
    parser.add_argument("--restrict", help="for reach, sizes and defaults")
    parser.add_argument("--seconds", type=float, default=15)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--clauses", type=int, default=7)
    parsed = parser.parse_args()
    modes[parsed.mode](parsed)
