"""Tests whether a formula that lift has found has the surplus and the hard-coded rows of its case.

It looks for a renaming that puts each hard-coded clause into a clause of the formula, its host. Variables are
named one after another, for as long as a matching can still give each clause a host of its own.

The verifier has such a test too. They share no code, or one fault could drop a formula unseen.
"""

from collections.abc import Callable
from itertools import count

from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.support.watch import asking


def has_profile(formula: Formula, case: FormulaCase, watch: Callable[[], bool]) -> bool:
    """Does the formula have the surplus of the case, and a renaming with its hard-coded rows?"""
    rows = {x: {j for j, c in enumerate(formula) if x in c} for y in set().union(*formula) for x in (y, -y)}
    load = {x: sum(1 + (len(formula[j]) < case.family.k) for j in row) for x, row in rows.items()}
    bounds = case.family.bounds
    parts = case.partial.clauses
    steps = asking(watch, count())

    def excess(x: int) -> int:
        loads = [load[x], load[-x]] if len(bounds) == 2 else [load[x] + load[-x]]
        return sum(max(0, each - bound) for each, bound in zip(loads, bounds, strict=True))

    def suits(x: int, image: int) -> bool:
        spare = len(rows[image]) - sum(x in part for part in parts)
        return spare == 0 or (spare > 0 and x not in case.partial.closed)

    def name(waiting: list[int], taken: set[int], hosts: list[set[int]]) -> bool:
        if not _can_host(hosts):
            return False
        if not waiting:
            return True
        for image, _ in zip(images[waiting[0]] - taken, steps, strict=False):
            allowed = {waiting[0]: rows[image], -waiting[0]: rows[-image]}
            left = [
                h.intersection(*(allowed.get(x, h) for x in p)) for h, p in zip(hosts, parts, strict=True)
            ]
            if name(waiting[1:], taken | {image, -image}, left):
                return True
        return False

    if case.surplus not in (None, sum(min(excess(x), excess(-x)) for x in rows if x > 0)):
        return False
    names = {abs(x) for part in parts for x in part}
    images = {x: {y for y in rows if suits(x, y) and suits(-x, -y)} for x in names}
    return name(sorted(names, key=lambda x: len(images[x])), set(), [set(range(len(formula)))] * len(parts))


def _can_host(hosts: list[set[int]]) -> bool:
    """Can each set give a host of its own? A matching, by augmenting paths."""
    guests: dict[int, int] = {}

    def place(guest: int, tried: set[int]) -> bool:
        while untried := hosts[guest] - tried:
            tried.add(host := untried.pop())
            if host not in guests or place(guests[host], tried):
                guests[host] = guest
                return True
        return False

    return all(hosts) and all(place(guest, set()) for guest in range(len(hosts)))
