"""Lower bounds for families in which one literal of each variable occurs once (docs/one-occurrence.md).

They are about every formula within the bounds, so they hold under any restriction too.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from smallunsat.formula.family import Family
from smallunsat.formula.restrictions.monotone import Monotone
from smallunsat.theory import counting

# Tables hold sizes as floats, which could round a larger bound up.
_LARGEST_EXACT = 1 << 53
# For a smaller k, searches give more than `degree_count` does, and their results can be certified.
_DEGREE_COUNT_FROM = 4


@dataclass(frozen=True)
class Count:
    """No minimally unsatisfiable formula of a family has fewer `clauses`. `name` says by which theorem."""

    clauses: int
    name: str
    is_in_coq: bool = False


@cache
def tree_size(k: int) -> int:
    """The sum of k!/i! for i from 0 to k, which is the least size of an unsatisfiable (k,1,inf)-formula.

    >>> [tree_size(k) for k in range(1, 7)]
    [2, 5, 16, 65, 326, 1957]
    """
    size = 1
    for width in range(1, k + 1):
        size = width * size + 1
    return size


def stairway_count(k: int, stairway: tuple[int, ...]) -> int:
    """The bound with short clauses: cut all clauses to one width, and fill each hole with a tree.

    >>> stairway_count(3, (1,)), stairway_count(3, (2,)), stairway_count(4, (1, 1, 1, 1))
    (11, 6, 16)
    """

    def at_width(width: int) -> int:
        holes = sum(max(0, lacking - (k - width)) for lacking in stairway)
        return tree_size(width) - holes * tree_size(width - 1)

    return max(map(at_width, range(1, k + 1)))


def degree_count(k: int, q: int) -> int:
    """The bound that uses q, for a k of 2 or more.

    >>> [degree_count(4, q) for q in (16, 15, 14, 13, 5)]
    [65, 69, 73, 74, 74]
    """
    with_two_roots = 2 + k * k * tree_size(k - 2)
    return min(2 * tree_size(k) - 1 - k * q, (tree_size(k) + with_two_roots + 1) // 2)


def monotone_count(k: int, q: int) -> int:
    """The bound for monotone formulas: k^k positive clauses, and the negative ones that those need.

    >>> [monotone_count(3, q) for q in (4, 5, 9, 99)]
    [34, 33, 30, 30]
    """
    positive: int = k**k
    return positive + max(k, -(-positive // q))


def best_count(family: Family) -> Count | None:
    """The best of these bounds, if one beats `counting.fewest_clauses`. One that Coq checks wins a tie.

    >>> best_count(Family.parse("4,1,inf")).clauses, best_count(Family.parse("4,5"))
    (65, None)
    """
    fewest = counting.fewest_clauses(family)
    better = (count for count in _counts(family) if fewest < count.clauses <= _LARGEST_EXACT)
    return max(better, key=lambda count: (count.clauses, count.is_in_coq), default=None)


def verified_count(family: Family) -> int:
    """The bound that the checker knows, by `is_counted` in proof/OneOccurrence.v, or else 0."""
    return max((count.clauses for count in _counts(family) if count.is_in_coq), default=0)


def _counts(family: Family) -> Iterator[Count]:
    """Each bound that holds for the family."""
    k = family.k
    if family.rare > 1:
        return
    if family.stairway:
        yield Count(stairway_count(k, family.stairway), "the one-occurrence count for stairways")
        return
    yield Count(tree_size(k), "the one-occurrence count", is_in_coq=True)
    if k >= _DEGREE_COUNT_FROM:
        yield Count(degree_count(k, family.frequent), "the one-occurrence count that uses q")
    # In a monotone (k,3)-formula, the literals that occur once may have either sign.
    if Monotone.name in family.restrict and len(family.bounds) == 2:
        yield Count(monotone_count(k, family.frequent), "the monotone one-occurrence count", is_in_coq=True)
