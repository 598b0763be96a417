"""Which stairways disjunctive splitting reaches, and at what size (docs/methods.md).

A stairway is held as its heights: height j counts the clauses that lack more than j literals. The
heights of two formulas side by side add up, which lets numpy try all partners at once.
"""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, product

import numpy as np
from numpy.typing import NDArray

from smallunsat.formula.cnf import Formula, stairway_of
from smallunsat.formula.family import Family

Heights = tuple[int, ...]
Table = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Derivation:
    """An axiom, or two halves joined by a new variable."""

    stairway: tuple[int, ...]
    size: int
    axiom: Formula | None = None
    halves: tuple["Half", ...] = ()


@dataclass(frozen=True, eq=False)
class Half:
    """A derivation, and what its short clauses lack that are given the new literal."""

    source: Derivation
    filled: tuple[int, ...]

    @property
    def stairway(self) -> tuple[int, ...]:
        steps = list(self.source.stairway)
        for step in self.filled:
            steps.remove(step)
        return tuple(sorted(steps + [step - 1 for step in self.filled if step > 1], reverse=True))


class TooLarge(Exception):
    """The saturation was given up; nothing follows from that."""


class _Shelf:
    """The halves that give the new literal to at most some number of clauses."""

    def __init__(self, k: int) -> None:
        self.halves: list[Half] = []
        self.vectors: Table = np.empty((0, k), dtype=np.int64)

    def add(self, half: Half, vector: Table, evict: bool) -> bool:
        if (self.vectors <= vector).all(axis=1).any():
            return False
        if evict:
            kept = ~np.all(self.vectors >= vector, axis=1)
            self.halves = [other for other, keep in zip(self.halves, kept, strict=True) if keep]
            self.vectors = self.vectors[kept]
        self.halves.append(half)
        self.vectors = np.vstack([self.vectors, vector])
        return True


class Saturation:
    """Yields derivations that no earlier one makes needless, and ends at the empty stairway.

    `by_size` yields them smallest first; otherwise only reachability is kept, which is much faster.
    With `any_target`, a stairway is needless only if another lacks no more, clause by clause.
    Otherwise majorisation decides, which is enough for reaching the empty stairway.
    """

    def __init__(
        self, family: Family, axioms: Iterable[Formula] = (), *, by_size: bool, any_target: bool = False
    ) -> None:
        self.k, self.by_size, self.any_target = family.k, by_size, any_target
        self._types = widest_types(family)
        self._shelves = {degree: _Shelf(self.k) for pair in self._types for degree in pair}
        self._front: Table = np.empty((0, self.k), dtype=np.int64)
        self._queue: list[tuple[int, Heights, int, Derivation | tuple[Half, Half]]] = []
        self._best: dict[Heights, int] = {}
        self._tickets = count()
        self._joins = 0
        for axiom in [((),), *axioms]:
            derivation = Derivation(stairway_of(axiom, self.k), len(axiom), axiom)
            self._offer(tuple(self._vector(derivation.stairway).tolist()), derivation.size, derivation)

    def run(self, most_joins: float = float("inf")) -> Iterator[Derivation]:
        while self._queue:
            _, key, _, entry = heapq.heappop(self._queue)
            vector = np.array(key)
            if (self._front <= vector).all(axis=1).any():
                continue
            self._front = np.vstack([self._front[~(self._front >= vector).all(axis=1)], vector])
            derivation = entry if isinstance(entry, Derivation) else joined(*entry)
            yield derivation
            if not derivation.stairway:
                return
            if self._joins > most_joins:
                raise TooLarge
            self._extend(derivation)

    def _vector(self, stairway: tuple[int, ...]) -> Table:
        heights = np.array(
            [sum(step > level for step in stairway) for level in range(self.k)], dtype=np.int64
        )
        return heights if self.any_target else heights[::-1].cumsum()[::-1]

    def _offer(self, key: Heights, size: int, entry: Derivation | tuple[Half, Half]) -> None:
        # Without sizes, stairways with few holes go first: they make the most others needless.
        priority = size if self.by_size else sum(key)
        if priority < self._best.get(key, priority + 1):
            self._best[key] = priority
            heapq.heappush(self._queue, (priority, key, next(self._tickets), entry))

    def _extend(self, derivation: Derivation) -> None:
        for degree, shelf in self._shelves.items():
            for filled in self._fillings(derivation.stairway, degree):
                half = Half(derivation, filled)
                vector = self._vector(half.stairway)
                if shelf.add(half, vector, evict=not self.by_size):
                    for opposite in {b if a == degree else a for a, b in self._types if degree in (a, b)}:
                        self._join_all(half, vector, self._shelves[opposite])

    def _join_all(self, half: Half, vector: Table, partners: _Shelf) -> None:
        self._joins += 1
        sums = partners.vectors + vector
        indexes = np.arange(len(sums))
        # The newest stairways are the likeliest to rule a sum out, so they are tried first.
        for stop in range(len(self._front), 0, -64):
            block = self._front[max(0, stop - 64) : stop]
            indexes = indexes[~np.any(np.all(block[None] <= sums[indexes, None], axis=2), axis=1)]
            if not len(indexes):
                return
        for index, key in zip(indexes.tolist(), sums[indexes].tolist(), strict=True):
            partner = partners.halves[index]
            self._offer(tuple(key), half.source.size + partner.source.size, (partner, half))

    def _fillings(self, stairway: tuple[int, ...], degree: int) -> Iterator[tuple[int, ...]]:
        if self.any_target:
            return fillings(stairway, min(degree, len(stairway)))
        return iter([stairway[:degree]])


def widest_types(family: Family) -> list[tuple[int, int]]:
    """The degrees of a variable's two literals that no other allowed pair exceeds."""
    if len(family.bounds) == 2:
        return [(family.rare, family.frequent)]
    # With s = 2^k the complete formula is derivable, and nothing larger than it is ever needed.
    total = min(family.total, 1 << family.k)
    return [(degree, total - degree) for degree in range(1, total // 2 + 1)]


def fillings(stairway: tuple[int, ...], clauses: int) -> Iterator[tuple[int, ...]]:
    """Every way to choose this many of the short clauses.

    >>> list(fillings((2, 1, 1), 2))
    [(1, 1), (2, 1)]
    """
    steps = sorted(set(stairway), reverse=True)
    for counts in product(*(range(min(clauses, stairway.count(step)) + 1) for step in steps)):
        if sum(counts) == clauses:
            yield tuple(step for step, times in zip(steps, counts, strict=True) for _ in range(times))


def joined(left: Half, right: Half) -> Derivation:
    stairway = tuple(sorted(left.stairway + right.stairway, reverse=True))
    return Derivation(stairway, left.source.size + right.source.size, halves=(left, right))
