"""Figures cited from Zhang, Peitl and Szeider (SAT 2024), for comparison only. No bound uses them."""

from dataclasses import dataclass, replace
from math import inf

from smallunsat.formula.family import Family

Interval = tuple[float, float]
LAST_Q = 5
# FOUND ends the time of a search that found a formula.
TIMEOUT = "t.o."
NOT_GIVEN = "-"
FOUND = "!"
STAR = "★"
TRIANGLE = "▲"


@dataclass(frozen=True)
class Sizes:
    """One of the paper's tables of sizes for k = 3: by s, and for each p by q from p to 5.

    The last s and q stand for all larger ones.
    """

    by_s: dict[int, float | Interval]
    by_pq: dict[int, list[float | Interval]]
    stairway: tuple[int, ...] = ()

    @property
    def cells(self) -> dict[Family, Interval]:
        sizes: dict[tuple[int, ...], float | Interval] = {(s,): size for s, size in self.by_s.items()}
        sizes |= {(p, q): size for p, row in self.by_pq.items() for q, size in enumerate(row, p)}
        return {
            Family(3, bounds, self.stairway): size if isinstance(size, tuple) else (size, size)
            for bounds, size in sizes.items()
        }

    @property
    def covers_larger_p(self) -> bool:
        return len(self.by_pq) > 1

    def of(self, family: Family) -> Interval | None:
        """The cited size of a family, or None if the table does not cover it.

        >>> FORMULAS.of(Family.parse("3,1,9")), ONE_SHORT_CLAUSE.of(Family.parse("3,2,2", "1"))
        ((16, 16), None)
        """
        if len(family.bounds) == 2:
            p = min(family.rare, max(self.by_pq)) if self.covers_larger_p else family.rare
            bounds: tuple[int, ...] = (p, min(family.frequent, LAST_Q))
        else:
            bounds = (min(max(family.total, 3), max(self.by_s, default=0)),)
        return self.cells.get(replace(family, bounds=bounds))


FORMULAS = Sizes({3: inf, 4: 16, 5: 11, 6: 8}, {1: [inf, inf, 22, 19, 16], 2: [20, 11, 10, 10], 3: [8, 8, 8]})
# Without the unit clause of the stairway.
ENFORCERS = Sizes({3: inf, 4: 5, 5: 4}, {1: [inf, inf, 7, 6, 5], 2: [10, 5, 5, 5], 3: [5, 5, 5]}, (2,))
BASIC_METHOD = Sizes(
    {4: (14, 16), 5: 11, 6: 8},
    {1: [inf, inf, (14, inf), (11, inf), (8, inf)], 2: [(8, 20), 11, 10, 10], 3: [8, 8, 8]},
)
ONE_SHORT_CLAUSE = Sizes({}, {1: [inf, inf, (14, 15), 13, 11]}, (1,))
IN_MU1 = Sizes(
    {3: inf, 4: 16, 5: 12, 6: 10, 7: 9, 8: 8},
    {1: [inf, inf, 22, 19, 16], 2: [inf, 12, 10, 10], 3: [10, 9, 9], 4: [8, 8]},
)
OTHER_SIZES: dict[Family, Interval] = {Family(4, (5,)): (16, 235)}
LOWER_BOUND_TIMES = {"3,4": "3.4d", "3,1,3": "153d", "3,1,4": "1.2d", "3,2,2": "26d"}


def _by_cell(rows: dict[int, dict[int, str]]) -> dict[tuple[int, int], list[str]]:
    return {(m, n): times.split() for m, row in rows.items() for n, times in row.items()}


# By m and then n: without and with blocked-clause detection.
TIMES_3_4 = _by_cell(
    {
        8: {6: "0.4s 0.6s", 7: "0.7s 1.2s"},
        9: {7: "1.9s 2.0s", 8: "4.9s 5.9s"},
        10: {8: "7.3s 10.4s", 9: "42s 1m"},
        11: {9: "1m 3m", 10: "12m 7m"},
        12: {9: "5m 4m", 10: "43m 17m", 11: "3h 1.6h"},
        13: {10: "2h 1h", 11: "12h 6h", 12: "5d 42h"},
        14: {11: "28h 27h", 12: "t.o. t.o.", 13: "t.o. t.o."},
        15: {12: "t.o. t.o.", 13: "t.o. t.o.", 14: "t.o. t.o."},
        16: {12: "t.o. 5d!", 13: "t.o. t.o.", 14: "t.o. t.o.", 15: "t.o. t.o."},
    }
)
# With one singular clause, and with more.
TIMES_3_1_3 = _by_cell(
    {
        17: {13: "5.3s 7.4m", 14: "16s 17m", 15: "19m 1.1h"},
        18: {14: "38s 1.8h", 15: "11m 28.7h", 16: "7.2m 20h"},
        19: {15: "12m 43.8h", 16: "7.4h 5.8h★", 17: "3.8d 9.0h★"},
        20: {15: "53m 13.7h★", 16: "1.7d 1.2d★", 17: "15.9h▲ 1.8d★", 18: "1.2d▲ 2.5d★"},
        21: {16: "1.7d 9.9d★", 17: "2.1d▲ 14.3d★", 18: "3.6d▲ 34.3d★", 19: "11.6d▲ 56.9d★"},
        22: {21: "29.2m! -"},
    }
)
# With one singular clause that has 0 to 3 variables of degree 5, and then the same with more such clauses.
TIMES_3_1_4 = _by_cell(
    {
        17: {
            11: "1.1s 1.1s 1.1s 0.7s  19s 15s 12s 13s",
            12: "1.8s 2.0s 2.0s 2.0s  1.1m 1.0m 0.6m 13s",
            13: "15s 7.1s 4.0s 6.4s  4.5m 1.1m 0.5m 1.0m",
            14: "24s 43s 14s 12s  9.1m 2.4m 1.2m 1.1m",
            15: "1.0m 1.7m 17s 21s  42m 10m 2.3m 1.9m",
        },
        18: {
            11: "- - 1.1s 0.8s  - - 13s 14s",
            12: "2.2s 2.5s 2.4s 2.7s  1.2m 1.2m 0.5m 0.5m",
            13: "5.5s 10s 12s 8.2s  6m 4.9m 0.9m 1.5m",
            14: "25s 56s 26s 32s  34m 8.4m 11m 3.6m",
            15: "17m 2.7m 49s 1.8m  1.7h 50m 22m 22m",
            16: "39m 24m 36m 3.3m  19.7h 47m 24m 40m",
        },
        19: {
            12: "4.7s 2.7s 2.8s 3.0s  2.0m 1.4m 1.9m 1.6m",
            13: "12s 9.0s 6.0s 14s  11m 5.1m 10m 9.5m",
            14: "1.2m 40s 1.2m 34s  1.7h 3.0h 2.8h 0.9h",
            15: "2.3m 1.0h 1.3m 9.7m  33.2h 17.1h 2.6h 1.4h",
            16: "14.1h 4.5h 34m 30m  t.o. 6.4d 3.3h 2.5h",
            17: "7.2d 12.0h 4.8h 2.6h  t.o. t.o. 10.1h 2.3h",
            18: "t.o. 5.6d 6.5h 1.1h!  2.4d t.o. 6.3d 10.4h",
        },
    }
)
# In the order of `theory.reductions.reductions`.
PROFILE_TIMES = {
    Family(3, (4,)): _by_cell({14: {12: "0.2s"}, 15: {12: "6.5s 2.1h 41m"}}),
    Family(3, (2, 2)): _by_cell({16: {12: "5d"}, 18: {14: "21d"}}),
}
