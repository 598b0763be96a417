"""Lift's prices, and the names of the trees that they give (docs/lift.md).

Prices decide which literal is a formula's pivot, and so how large the search tree is. Any prices give a
complete search. Stored cubes refer to a tree by its name, so the name spells out the prices unless they are
the family's default. This module also proposes the prices that tuning.py tries.
"""

import random
import re
from itertools import accumulate

from smallunsat.formula.family import Family

# For each number of holes up to a binary clause's, the price; and then likewise the rises.
Prices = tuple[int, ...]

TREE = "lift-3"
# The trees that also look ahead.
FARSIGHTED_TREE = "lift-4"
FULL_CLAUSE_PRICE = 40
HIGHEST_PRICE = 1_000_000
_NAME = re.compile(rf"({TREE}|{FARSIGHTED_TREE})(:(0|[1-9][0-9]{{0,6}})(,(0|[1-9][0-9]{{0,6}}))*)?")
# Where the search for prices begins: those of the first three widths, and their rises.
_STARTS = (
    ((40, 78, 162), (45, 58, 64)),
    ((40, 82, 161), (41, 43, 49)),
    ((40, 80, 161), (36, 64, 100)),
    ((40, 90, 193), (37, 45, 59)),
    ((40, 61, 160), (43, 58, 76)),
)
_STARTS_BELOW_FOUR = (((40, 103), (45, 62)), ((40, 91), (42, 46)), ((40, 84), (44, 64)))
# Where a variable has a literal that occurs once, these come first.
_STARTS_IF_SINGULAR = (((40, 100), (80, 210)), ((40, 110), (37, 150)))
# In a linear formula, a pivot that shortens few clauses leaves a large parent, so steep rises pay.
_STARTS_IF_RESTRICTED = {"linear": (((40, 60), (170, 500)), ((40, 50), (54, 242)))}


def starts(family: Family) -> list[Prices]:
    """The prices at which the search for prices begins. The first are the default.

    Beyond the listed widths, each further hole adds as much as the one before.

    >>> [starts(Family.parse(name))[0] for name in ("2,3", "3,1,4", "5,7")]
    [(40, 80), (40, 100, 80, 210), (40, 78, 162, 246, 45, 58, 64, 70)]
    """
    k = family.k

    def fitted(row: tuple[int, ...]) -> list[int]:
        return [*row, *(row[-1] + (row[-1] - row[-2]) * more for more in range(1, k))][: k - 1]

    rows: list[tuple[Prices, Prices]] = []
    for name in family.restrict:
        rows += _STARTS_IF_RESTRICTED.get(name, ())
    if family.rare == 1:
        rows += _STARTS_IF_SINGULAR
    rows += _STARTS if k > 3 else _STARTS_BELOW_FOUR
    return [(*fitted(prices), *fitted(rises)) for prices, rises in rows]


def nearby(prices: Prices, generator: random.Random) -> Prices:
    """Random prices near the given ones. Some change by a factor, and others move along so that none falls.

    It uses only `random()` and exact arithmetic, which are the same on all machines.
    """
    reach = (0.08, 0.2, 0.5)[int(3 * generator.random())]
    changed = [FULL_CLAUSE_PRICE]
    for value in prices[1:]:
        factor = 1 + reach * (generator.random() + generator.random()) if generator.random() < 0.45 else 1
        moved = value * factor if generator.random() < 0.5 else value / factor
        changed.append(min(HIGHEST_PRICE, max(1, round(moved))))
    half = len(prices) // 2
    rises = changed[half:]
    rises = [*accumulate(rises, max)] if generator.random() < 0.5 else [*accumulate(rises[::-1], min)][::-1]
    return (*accumulate(changed[:half], max), *rises)


def tree_name(prices: Prices, family: Family, looks_ahead: bool = False) -> str:
    """The name under which the store knows the tree of these prices.

    >>> [tree_name(prices, Family.parse("3,4")) for prices in ((40, 103, 45, 62), (40, 90, 42, 46))]
    ['lift-3', 'lift-3:40,90,42,46']
    """
    kind = FARSIGHTED_TREE if looks_ahead else TREE
    return kind if prices == starts(family)[0] else f"{kind}:{','.join(map(str, prices))}"


def is_farsighted(tree: str) -> bool:
    """Does the tree of this name look ahead?"""
    return tree.startswith(FARSIGHTED_TREE)


def prices_in(tree: str, family: Family) -> Prices | None:
    """The prices that a tree's name stands for. None unless it names a tree of this lift for this family.

    >>> trees = "lift-3", "lift-3:40,90,42,46", "lift-3:40,90,46,42", "lift-2"
    >>> [prices_in(tree, Family.parse("3,4")) for tree in trees]
    [(40, 103, 45, 62), (40, 90, 42, 46), None, None]
    """
    if not _NAME.fullmatch(tree):
        return None
    k = family.k
    listed = tree.partition(":")[2]
    prices = tuple(map(int, listed.split(","))) if listed else starts(family)[0]
    halves = list(prices[: k - 1]), list(prices[k - 1 :])
    is_fit = all(len(half) == k - 1 and half == sorted(half) and half[-1] <= HIGHEST_PRICE for half in halves)
    return prices if is_fit else None
