"""Hard-coded-row case splits of a *smallest* (3,1,q)-formula (docs/methods.md).

Variables 1 to 3 are the x_i of a singular clause, all of whose literals occur once. After them
come a_1, b_1 to a_3, b_3 if that clause is the only singular one, and otherwise the y_i of a second.
"""

import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations_with_replacement

from smallunsat.formula.canonical import canonical_form
from smallunsat.formula.cnf import Clause, degrees
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.formula.restrictions.base import Change
from smallunsat.support.errors import InputError
from smallunsat.support.watch import Watch

XS = (1, 2, 3)
YS = (4, 5, 6)
LEAST_SIDE_CLAUSES = 3
MOST_FINER_SPLITS = 20_000
_PROBED_DEGREE = 8


@dataclass(frozen=True)
class RowSplit:
    """One case of the split: whether the singular clause is the only one, and what surrounds it.

    `sides` says how many clauses hold the negation of each x_i.
    """

    family: Family
    unique: bool
    sides: tuple[int, ...]

    @property
    def label(self) -> str:
        return ("one singular" if self.unique else "two singular") + f" {'-'.join(map(str, self.sides))}"

    @property
    def partial(self) -> Partial:
        """The rows that this case hard-codes."""
        clauses = [[*XS]] if self.unique else [[*XS], [*YS]]
        for x, side in zip(XS, self.sides, strict=True):
            clauses.append([-x, 2 * x + 2, 2 * x + 3] if self.unique else [-x])
            clauses += [[-x]] * (side - 1)
        return Partial.of(clauses, [literal for clause in clauses for literal in clause])


def applies(family: Family) -> bool:
    """Do these splits hold for the family?"""
    is_shaped = family.k == 3 and family.bounds[:-1] == (1,) and family.frequent >= 3 and not family.stairway
    return is_shaped and family.survives(Change.REWIRE)


def row_splits(family: Family, m: int) -> list[RowSplit]:
    """The cases of the split.

    Every smallest formula of the family, if it has m clauses, matches one of these.

    >>> len(row_splits(Family.parse("3,1,3"), 17)), len(row_splits(Family.parse("3,1,4"), 17))
    (2, 8)
    """
    assert applies(family)
    possible = range(LEAST_SIDE_CLAUSES, min(family.frequent, m) + 1)
    return [
        RowSplit(family, unique, sides)
        for unique in (True, False)
        for sides in combinations_with_replacement(possible, 3)
        if sum(sides) + (1 if unique else 2) <= m
    ]


@lru_cache(maxsize=256)
def finer_splits(split: RowSplit) -> list[Partial]:
    """Splits by where the negations of the y_i, or of a_1, b_1, a_2 and b_2, occur."""
    try:
        # A larger q only adds splits, and makes each slower to list. So a small one is refused for it.
        if split.family.frequent > _PROBED_DEGREE:
            _finer_splits(replace(split, family=Family(3, (1, _PROBED_DEGREE))))
        return _finer_splits(split)
    except InputError:
        raise InputError(
            f"finer_splits: the case '{split.label}' of {split.family} has more than the limit of "
            f"{MOST_FINER_SPLITS:,} sub-cases; leave `finer_splits` out, as a run cuts hard cases up anyway"
        ) from None


def _finer_splits(split: RowSplit) -> list[Partial]:
    if not split.unique:
        return refine(
            split.partial, [-y for y in YS], split.family, least_degree=LEAST_SIDE_CLAUSES, marked=XS
        )

    def stays_apart(literal: int, clause: Clause) -> bool:
        own = (abs(literal) - 2) // 2
        return all(-x not in clause for x in XS if x != own)

    # Were a_i of degree 2, its two clauses would be twins, and b_i would occur twice.
    return refine(split.partial, [-4, -5, -6, -7], split.family, 2, stays_apart, marked=XS)


def refine(
    partial: Partial,
    literals: list[int],
    family: Family,
    least_degree: int = 1,
    may_join: Callable[[int, Clause], bool] = lambda literal, clause: True,
    marked: Iterable[int] = (),
) -> list[Partial]:
    """Every way to close these literals, up to symmetry and without blocked clauses.

    `may_join` must depend on no name but those of the `marked` literals, taken as a set.
    """
    level = [partial]
    with Watch(f"Listing the finer splits of {family}") as watch:
        for done, literal in enumerate(literals, 1):
            waiting = [[later] for later in literals[done:]]
            # Stored cases name the first of each class: that of the first parent, and its least child.
            firsts: dict[object, tuple[int, Partial]] = {}
            # Neighbours have the same children. Mixed, they show early if there are too many.
            for place, parent in random.Random(0).sample(list(enumerate(level)), len(level)):
                for child in _closings(parent, literal, family, least_degree, may_join):
                    form = canonical_form(child.clauses, child.closed, marked, *waiting)
                    firsts[form] = min(firsts.get(form, (place, child)), (place, child))
                    if len(firsts) > MOST_FINER_SPLITS:
                        raise InputError(
                            f"{family} has more than the limit of {MOST_FINER_SPLITS:,} finer splits"
                        )
                    if watch.is_due:
                        watch.show(f"{len(firsts):,} at literal {done} of {len(literals)}")
            level = [child for _, child in sorted(firsts.values())]
    return sorted(level)


def _closings(
    partial: Partial, literal: int, family: Family, least_degree: int, may_join: Callable[[int, Clause], bool]
) -> Iterator[Partial]:
    """Every way to place all further occurrences of the literal."""
    degree = degrees(partial.clauses)
    # With every clause of the negation known, a clause that clashes twice with each of them is blocked.
    partners = [clause for clause in partial.clauses if -literal in clause]

    def is_blocked(clause: Clause) -> bool:
        return -literal in partial.closed and all(any(-x in clause for x in partner) for partner in partners)

    hosts = Counter(
        clause
        for clause in partial.clauses
        if len(clause) < family.k and not {literal, -literal} & set(clause)
        if may_join(literal, clause) and not is_blocked(clause)
    )
    others = [clause for clause in partial.clauses if clause not in hosts]
    for total in range(max(least_degree, degree[literal]), family.frequent + 1):
        if not family.allows(total, degree[-literal]):
            break
        for clauses in _placements(literal, total - degree[literal], list(hosts.items())):
            yield Partial.of([*others, *clauses], [*partial.closed, literal])


def _placements(literal: int, times: int, hosts: list[tuple[Clause, int]]) -> Iterator[list[Clause]]:
    """Each way to put the literal into that many clauses: hosts, each with its number of copies, or new ones.

    >>> list(_placements(9, 1, [((1,), 2)]))
    [[(1,), (1,), (9,)], [(1, 9), (1,)]]
    """
    if not hosts:
        yield [(literal,)] * times
        return
    (host, copies), *rest = hosts
    for joined in range(min(copies, times) + 1):
        for clauses in _placements(literal, times - joined, rest):
            yield [(*host, literal)] * joined + [host] * (copies - joined) + clauses
