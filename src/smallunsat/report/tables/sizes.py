"""The tables of smallest sizes: formulas, enforcers, stairways, MU(1) and restricted families."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement, groupby

from smallunsat.campaign.ledger.items import least_mu1_size
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import UNBOUNDED, Family
from smallunsat.report.formats.table import Entry, Table
from smallunsat.report.tables.ranges import Lower, Range, proved_ranges
from smallunsat.theory.enforcers import enforcer_family

_OPEN = "An interval means that the value is open."
_WIDEST_FULL_MU1_TABLE = 4


def size_text(lower: float, upper: float) -> str:
    """A size as a number, or as an interval while it is open.

    >>> size_text(16, 16), size_text(14, float("inf"))
    ('16', '[14, ∞]')
    """
    low, high = ("∞" if value == math.inf else f"{value:.0f}" for value in (lower, upper))
    return low if lower == upper else f"[{low}, {high}]"


@dataclass(frozen=True)
class _Quantity:
    """A size such as μ: its value for each family, and the ranges over which a value is proved to stay."""

    sizes: dict[Family, str]
    ranges: list[Range]
    credits: dict[Family, str] = field(default_factory=dict)

    def sources(self, families: Iterable[Family]) -> str:
        return "".join(f" Source for {f}: {self.credits[f]}." for f in families if self.credits.get(f))

    @classmethod
    def of(cls, families: list[Family], lower: Lower, upper: Lower, less: int = 0) -> "_Quantity":
        sizes = {f: size_text(lower(f) - less, upper(f) - less) if lower(f) else "?" for f in families}
        return cls(sizes, list(proved_ranges([f for f in families if lower(f) == upper(f)], lower)))


def size_tables(plan: CampaignPlan) -> Iterator[Table]:
    """All tables of sizes."""
    ledger = plan.ledger
    families = sorted(plan.families)

    def searched(chosen: list[Family], less: int = 0) -> _Quantity:
        sizes = _Quantity.of(chosen, ledger.lowers.value, lambda family: ledger.upper(family).value, less)
        named = {f: (*ledger.lower(f).reason.credits, *ledger.upper(f).reason.credits) for f in chosen}
        return replace(sizes, credits={f: "; ".join(dict.fromkeys(each)) for f, each in named.items()})

    plain = searched([family for family in families if not family.stairway and not family.restrict])
    enforcers = searched([family for family in families if family == enforcer_family(family.plain)], less=1)
    stairways = searched([family for family in families if family.stairway])
    in_mu1 = _Quantity.of(
        _mu1_families([f for f in families if not f.restrict]), least_mu1_size, least_mu1_size
    )
    yield from _by_bounds("mu", "Size μ of a smallest unsatisfiable %s-formula", plain, _OPEN)
    yield from _by_bounds("enforcers", "Size of a smallest %s-enforcer", enforcers, _OPEN)
    yield Table.of(
        "stairways",
        "Size of a smallest minimally unsatisfiable formula with a stairway",
        ["family", "stairway", "clauses", "in MU(1), at least", "restrict"],
        ([f.name, f.stairway_name, size, _mu1(f), f.restrict_name] for f, size in stairways.sizes.items()),
        _OPEN + _beyond(stairways, stairways.ranges, name_stairway=True) + stairways.sources(stairways.sizes),
    )
    yield _restricted_table(searched([family for family in families if family.restrict]))
    yield from _by_bounds("mu1", "Size of a smallest %s-formula in MU(1)", in_mu1, "")
    yield _ranges_table({"μ": plain, "enforcer": enforcers, "stairway": stairways, "MU(1)": in_mu1})
    for k, group in groupby((f for f in plain.sizes if len(f.bounds) == 1), key=lambda family: family.k):
        yield _reasons_table(ledger, k, list(group), plain.ranges)


def _restricted_table(quantity: _Quantity) -> Table:
    ordered = sorted(quantity.sizes, key=lambda family: family.restrict)
    return Table.of(
        "restricted",
        "Size of a smallest minimally unsatisfiable formula with a restriction",
        ["family", "stairway", "clauses", "restrict"],
        ([f.name, f.stairway_name, quantity.sizes[f], f.restrict_name] for f in ordered),
        f"{_OPEN} If it ends in ∞, no formula is known.{quantity.sources(ordered)}",
    )


def _mu1_families(searched: list[Family]) -> list[Family]:
    """The families for the MU(1) tables: those that are searched, and all small ones with their k."""
    families = {family.with_stairway(()) for family in searched if not family.is_unbounded}
    for k in {family.k for family in searched if family.k <= _WIDEST_FULL_MU1_TABLE}:
        families.update(Family(k, (s,)) for s in range(k, 2**k + 1))
        families.update(Family(k, pair) for pair in combinations_with_replacement(range(1, k + 3), 2))
    return sorted(families)


def _mu1(family: Family) -> str:
    if family.restrict or family.is_unbounded:
        return ""
    size = least_mu1_size(family)
    return size_text(size, size) if size else "?"


def _by_bounds(name: str, title: str, quantity: _Quantity, note: str) -> Iterator[Table]:
    """A quantity's tables for (k,s) and (k,p,q). The last bound goes across, and the other numbers down."""
    for *down, across in (["k", "s"], ["k", "p", "q"]):
        texts = {
            ((f.k, *f.bounds[:-1]), f.bounds[-1]): text
            for f, text in quantity.sizes.items()
            if len(f.bounds) == len(down)
        }
        heads = sorted({head for head, _ in texts})
        lasts = sorted({last for _, last in texts})
        rows = [[*head, *(texts.get((head, last), Entry(style="blank")) for last in lasts)] for head in heads]
        columns = [*down, *(f"{across}={_bound(last)}" for last in lasts)]
        letters = [*down, across]
        beyond = _beyond(quantity, [each for each in quantity.ranges if len(each.first.bounds) == len(down)])
        beyond += quantity.sources(f for f in quantity.sizes if len(f.bounds) == len(down))
        title_here = title % f"({','.join(letters)})"
        yield Table.of(f"{name}_{''.join(letters)}", title_here, columns, rows, (note + beyond).strip())


def _bound(bound: int) -> str:
    return "inf" if bound == UNBOUNDED else str(bound)


def _beyond(quantity: _Quantity, ranges: list[Range], name_stairway: bool = False) -> str:
    """The legend's sentence on the ranges for which a size is proved."""
    claims = []
    for each in ranges:
        claim = f"{quantity.sizes[each.first]} for k={each.first.k}, {each}"
        claims.append(f"{claim} with stairway ({each.first.stairway_name})" if name_stairway else claim)
    return f" Proved for whole ranges: {'; '.join(claims)}." if ranges else ""


def _ranges_table(quantities: dict[str, _Quantity]) -> Table:
    rows = (
        [name, each.first.k, each.first.stairway_name, each, quantity.sizes[each.first]]
        for name, quantity in quantities.items()
        for each in quantity.ranges
    )
    columns = ["quantity", "k", "stairway", "bounds", "clauses"]
    return Table.of("ranges", "Sizes that are proved for all larger bounds", columns, rows)


def _reasons_table(ledger: Ledger, k: int, families: list[Family], ranges: list[Range]) -> Table:
    """The table `mu_bounds_kK`."""
    rows = []
    for family in families:
        lower = ledger.lower(family)
        upper = ledger.upper(family)
        sign = "≥" if not family.is_unbounded and any(family in each for each in ranges) else ""
        sizes = (size_text(bound.value, bound.value) for bound in (lower, upper))
        rows.append([f"{sign}{_bound(family.total)}", *sizes, lower.reason, upper.reason])
    columns = ["s", "lower", "upper", "lower_reason", "upper_reason"]
    return Table.of(f"mu_bounds_k{k}", f"Bounds on μ({k},s), and their reasons", columns, rows)
