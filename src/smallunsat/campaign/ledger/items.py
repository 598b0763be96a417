"""Cases with what they stand for, and the cases into which each lemma splits a cell."""

from dataclasses import dataclass, replace
from functools import lru_cache

from smallunsat.campaign.kinds.registry import kind_of
from smallunsat.engines.sms.encoding import has_room
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import degrees
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.support.watch import TooLarge
from smallunsat.theory import reductions, rows
from smallunsat.theory.splitting import smallest_derivation


@dataclass(frozen=True)
class Item:
    """A case, and what it stands for: a cell of the family, or a profile of that cell."""

    case: FormulaCase
    family: Family
    m: int
    n: int | None
    profile: str = ""
    split: rows.RowSplit | None = None
    reduction: reductions.Reduction | None = None
    is_finer: bool = False

    @classmethod
    def of(cls, case: FormulaCase) -> "Item":
        profile = case.kind if case.is_plain else f"partial {case.id[:8]}"
        return cls(case, case.family, case.m, case.n, profile)

    @property
    def name(self) -> str:
        if not kind_of(self.case).refutes:
            return str(self.case)
        cell = f"{self.family} m={self.m}" + ("" if self.n is None else f" n={self.n}")
        notes = [self.profile, "" if self.case.detect_blocked else "no blocked-clause detection"]
        return cell + "".join(f" [{note}]" for note in notes if note)

    def finer(self) -> list["Item"]:
        """The sub-cases of a hard-coded-row case. Together they stand for it."""
        assert self.split
        cases = (replace(self.case, partial=partial) for partial in _finer_numbers(self.split))
        return [self._part(case) for case in cases if has_room(case)]

    def _part(self, case: FormulaCase) -> "Item":
        number = _finer_numbers(self.split)[case.partial]
        return replace(self, case=case, profile=f"{self.profile} #{number}", is_finer=True)

    def parent(self) -> "Item":
        """The hard-coded-row case that a sub-case is part of."""
        assert self.split
        case = replace(self.case, partial=_rows_of(self.split))
        return replace(self, case=case, profile=self.split.label, is_finer=False)

    def may_have_part(self, case: FormulaCase) -> bool:
        """A quick test that is true for each sub-case of this item, and false for most other cases.

        A sub-case closes more negations, and changes no closed literal.
        """
        return bool(self.split) and _may_refine(self.case.partial, case.partial)

    def finer_item(self, case: FormulaCase) -> "Item | None":
        """The sub-case that asks this question, if there is one."""
        is_part = self.may_have_part(case) and case.partial in _finer_numbers(self.split)
        return self._part(case) if is_part else None

    @property
    def part_count(self) -> int:
        """How many sub-cases `finer` gives."""
        assert self.split
        return sum(
            count for part, count in _finer_shapes(self.split) if has_room(replace(self.case, partial=part))
        )


@lru_cache(maxsize=8192)
def _may_refine(own: Partial, other: Partial) -> bool:
    if not set(own.closed) < set(other.closed):
        return False
    before = degrees(own.clauses)
    after = degrees(other.clauses)
    return all(before[x] == after[x] if x in own.closed else x < 0 for x in other.closed)


@lru_cache(maxsize=4096)
def _rows_of(split: rows.RowSplit) -> Partial:
    return split.partial


@lru_cache(maxsize=256)
def _finer_numbers(split: rows.RowSplit) -> dict[Partial, int]:
    return {partial: number for number, partial in enumerate(rows.finer_splits(split), 1)}


@lru_cache(maxsize=256)
def _finer_shapes(split: rows.RowSplit) -> list[tuple[Partial, int]]:
    """A sub-case for each number of clauses, which alone decides on room, and how many are like it."""
    groups: dict[int, list[Partial]] = {}
    for partial in _finer_numbers(split):
        groups.setdefault(len(partial.clauses), []).append(partial)
    return [(group[0], len(group)) for group in groups.values()]


@lru_cache(maxsize=4096)
def least_mu1_size(family: Family) -> float:
    """The fewest clauses that a formula of the family with n = m - 1 can have."""
    try:
        derivation = smallest_derivation(family.plain)
    except TooLarge:
        return 0
    return derivation.size if derivation else float("inf")


def is_below_mu1(family: Family, m: int, n: int | None) -> bool:
    """Is the cell one of MU(1), with fewer clauses than any such formula of the family has?"""
    return n == m - 1 and m < least_mu1_size(family)


def cell_items(family: Family, m: int, n: int) -> list[Item]:
    """The cell as one case."""
    return [Item.of(FormulaCase(family, m, n))]


def row_items(family: Family, m: int, n: int) -> list[Item]:
    """The cell as one case for each way to hard-code rows."""
    return list(_row_items(family, m, n))


@lru_cache(maxsize=256)
def _row_items(family: Family, m: int, n: int) -> list[Item]:
    cases = ((split, FormulaCase(family, m, n, _rows_of(split))) for split in rows.row_splits(family, m))
    return [Item(case, family, m, n, split.label, split) for split, case in cases if has_room(case)]


def reduction_items(family: Family, m: int, n: int) -> list[Item]:
    """The cell as one case for each profile of a reduced formula."""
    found = reductions.reductions(family, m, n)
    return [Item(each.case, family, m, n, each.label, reduction=each) for each in found]


METHODS = {"basic": cell_items, "rows": row_items, "reductions": reduction_items}


def lemma_method(family: Family) -> str | None:
    """The method that argues about smallest formulas of this family, if there is one."""
    if family in reductions.FAMILIES:
        return "reductions"
    return "rows" if rows.applies(family) else None
