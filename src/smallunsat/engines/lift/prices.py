"""Lift's prices, and the names of the trees that they give (docs/lift.md)."""

import random
import re
from itertools import accumulate

# For each number of holes up to a binary clause's, the price; and then likewise the rises.
Prices = tuple[int, ...]

TREE = "lift-3"
FULL, DEAREST = 40, 1_000_000
_NAME = re.compile(rf"{TREE}(:(0|[1-9][0-9]{{0,6}})(,(0|[1-9][0-9]{{0,6}}))*)?")
# Where the search for prices begins: those of the first three widths, and their rises.
_STARTS = (
    ((40, 78, 162), (45, 58, 64)),
    ((40, 82, 161), (41, 43, 49)),
    ((40, 80, 161), (36, 64, 100)),
    ((40, 90, 193), (37, 45, 59)),
    ((40, 61, 160), (43, 58, 76)),
)
_STARTS_BELOW_FOUR = (((40, 103), (45, 62)), ((40, 100), (80, 210)), ((40, 110), (37, 150)), ((40, 91), (42, 46)), ((40, 84), (44, 64)))


def starts(k: int) -> list[Prices]:
    """The first are the default. Each further hole adds as much as the one before.

    >>> starts(2)[0], starts(3)[0], starts(5)[0]
    ((40, 45), (40, 103, 45, 62), (40, 78, 162, 246, 45, 58, 64, 70))
    """

    def fitted(row: tuple[int, ...]) -> list[int]:
        return [*row, *(row[-1] + (row[-1] - row[-2]) * more for more in range(1, k))][: k - 1]

    return [(*fitted(prices), *fitted(rises)) for prices, rises in (_STARTS if k > 3 else _STARTS_BELOW_FOUR)]


def nearby(prices: Prices, chance: random.Random) -> Prices:
    """Changes some by a random factor, and moves others along so that none falls.

    It uses only `random()` and exact arithmetic, which are the same on all machines.
    """
    reach = (0.08, 0.2, 0.5)[int(3 * chance.random())]
    changed = [FULL]
    for value in prices[1:]:
        factor = 1 + reach * (chance.random() + chance.random()) if chance.random() < 0.45 else 1
        changed.append(
            min(DEAREST, max(1, round(value * factor if chance.random() < 0.5 else value / factor)))
        )
    half = len(prices) // 2
    rises = changed[half:]
    rises = [*accumulate(rises, max)] if chance.random() < 0.5 else [*accumulate(rises[::-1], min)][::-1]
    return (*accumulate(changed[:half], max), *rises)


def tree_name(prices: Prices) -> str:
    """
    >>> tree_name((40, 103, 45, 62)), tree_name((40, 90, 42, 46))
    ('lift-3', 'lift-3:40,90,42,46')
    """
    return TREE if prices == starts(len(prices) // 2 + 1)[0] else f"{TREE}:{','.join(map(str, prices))}"


def prices_in(tree: str, k: int) -> Prices | None:
    """None unless it names a tree of this lift for clauses of this width.

    >>> [prices_in(tree, 3) for tree in ("lift-3", "lift-3:40,90,42,46", "lift-3:40,90,46,42", "lift-2")]
    [(40, 103, 45, 62), (40, 90, 42, 46), None, None]
    """
    if not _NAME.fullmatch(tree):
        return None
    prices = starts(k)[0] if tree == TREE else tuple(map(int, tree.partition(":")[2].split(",")))
    halves = list(prices[: k - 1]), list(prices[k - 1 :])
    is_fit = all(len(half) == k - 1 and half == sorted(half) and half[-1] <= DEAREST for half in halves)
    return prices if is_fit else None
