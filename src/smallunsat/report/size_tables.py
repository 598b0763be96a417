"""The tables of smallest sizes: formulas, enforcers, stairways and MU(1)."""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement

from smallunsat.campaign.plan import Plan
from smallunsat.campaign.plan.methods import least_mu1_size
from smallunsat.formula.family import Family
from smallunsat.report.table import Entry, Table
from smallunsat.theory.enforcers import enforcer_family

_OPEN = "An interval means that the value is open."
_WIDEST_FULL_MU1_TABLE = 4


def size_text(lower: float, upper: float) -> str:
    """
    >>> size_text(16, 16), size_text(14, float("inf"))
    ('16', '[14, ∞]')
    """
    low, high = ("∞" if value == math.inf else f"{value:.0f}" for value in (lower, upper))
    return low if lower == upper else f"[{low}, {high}]"


def size_tables(plan: Plan) -> Iterator[Table]:
    def size(family: Family, less: int = 0) -> str:
        return size_text(plan.ledger.lower(family).value - less, plan.ledger.upper(family).value - less)

    families = sorted(plan.config.families)
    plain = {family: size(family) for family in families if not family.stairway}
    yield from _by_bounds("mu", "Size μ of a smallest unsatisfiable %s-formula", plain, _OPEN)
    enforcers = {family: size(family, less=1) for family in families if family == enforcer_family(family)}
    yield from _by_bounds("enforcers", "Size of a smallest %s-enforcer", enforcers, _OPEN)
    rows = [[f.name, f.stairway_name, size(f), _mu1(f)] for f in families if f.stairway]
    columns = ["family", "stairway", "clauses", "in MU(1), at least"]
    yield Table.of(
        "stairways",
        "Size of a smallest minimally unsatisfiable formula with a stairway",
        columns,
        rows,
        _OPEN,
    )

    in_mu1 = {family.with_stairway(()) for family in families}
    for k in {family.k for family in families if family.k <= _WIDEST_FULL_MU1_TABLE}:
        in_mu1.update(Family(k, (s,)) for s in range(k, 2**k + 1))
        in_mu1.update(Family(k, pair) for pair in combinations_with_replacement(range(1, k + 3), 2))
    yield from _by_bounds("mu1", "Size of a smallest %s-formula in MU(1)", {f: _mu1(f) for f in in_mu1}, "")


def _mu1(family: Family) -> str:
    size = least_mu1_size(family)
    return size_text(size, size) if size else "?"


def _by_bounds(name: str, title: str, sizes: dict[Family, str], note: str) -> Iterator[Table]:
    """The last bound goes across, and the other numbers go down."""
    for *down, across in (["k", "s"], ["k", "p", "q"]):
        texts = {
            ((f.k, *f.bounds[:-1]), f.bounds[-1]): text
            for f, text in sizes.items()
            if len(f.bounds) == len(down)
        }
        heads, lasts = sorted({head for head, _ in texts}), sorted({last for _, last in texts})
        rows = [[*head, *(texts.get((head, last), Entry(kind="blank")) for last in lasts)] for head in heads]
        columns, letters = [*down, *(f"{across}={last}" for last in lasts)], [*down, across]
        yield Table.of(f"{name}_{''.join(letters)}", title % f"({','.join(letters)})", columns, rows, note)
