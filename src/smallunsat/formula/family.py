"""A family of formulas: clause width, occurrence bounds, stairway and restrictions."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from smallunsat.formula.cnf import Formula, degrees, stairway_of
from smallunsat.formula.restrictions.base import RESTRICTIONS, Change, Restriction
from smallunsat.formula.restrictions.names import parse_restrictions
from smallunsat.formula.restrictions.own import OwnRestriction, own_restriction
from smallunsat.support.errors import InputError

MAX_BOUND = 1000
# The bound `inf`. No formula that fits into memory has such a degree.
UNBOUNDED = 2_000_000_000


@dataclass(frozen=True, order=True)
class Family:
    """The formulas with clauses of width k whose variables keep some bounds on their occurrences.

    `bounds` is (s,) or (p, q) with p <= q. The stairway says how many literals short clauses lack.

    >>> family = Family.parse("(3, 4, 1)", stairway="1,2")
    >>> str(family), family.allows(4, 1), family.allows(2, 2)
    ('(3,1,4) stairway (2,1)', True, False)
    >>> str(Family.parse("3,inf", restrict="monotone"))
    'monotone (3,inf)'
    """

    k: int
    bounds: tuple[int, ...]
    stairway: tuple[int, ...] = ()
    restrict: tuple[str, ...] = ()

    @classmethod
    def parse(cls, family: object, stairway: object = None, restrict: object = None) -> "Family":
        """The family that a user means, from text or from lists of numbers."""
        if isinstance(family, Family):
            stairway = family.stairway if stairway is None else stairway
            return cls.parse(family.name, stairway, family.restrict if restrict is None else restrict)
        numbers = _numbers(family)
        if numbers is None or len(numbers) not in (2, 3):
            raise InputError(f"'{family}' is not a family; write k,s or k,p,q, like 3,4 or 3,1,3")
        k, *bounds = numbers
        if not all(1 <= number <= MAX_BOUND for number in (k, *set(bounds) - {UNBOUNDED})):
            raise InputError(
                f"the numbers of family '{family}' must lie between 1 and {MAX_BOUND}; a bound may be inf"
            )
        if min(bounds) == UNBOUNDED:
            bounds = [UNBOUNDED]
        steps = [] if stairway is None else _numbers(stairway)
        if steps is None:
            raise InputError(
                f"'{stairway}' is not a stairway; write the lacking literals per clause, like 2,1"
            )
        if not all(1 <= step < k for step in steps):
            raise InputError(
                f"stairway '{stairway}': a short clause lacks between 1 and k-1 = {k - 1} literals"
            )
        return cls(k, tuple(sorted(bounds)), tuple(sorted(steps, reverse=True)), parse_restrictions(restrict))

    @classmethod
    def narrowest(cls, formula: Formula) -> list["Family"]:
        """The narrowest (k,s) and (k,p,q) families that hold the formula, with k its widest clause's width.

        No family holds an empty clause, or one with a literal and its negation.

        >>> [str(family) for family in Family.narrowest(((1, 2), (1, -2), (-1,)))]
        ['(2,3) stairway (1)', '(2,1,2) stairway (1)']
        """
        if not formula or not all(0 < len(set(map(abs, clause))) == len(clause) for clause in formula):
            return []
        k = max(map(len, formula))
        degree = degrees(formula)
        pairs = {(count, degree[-literal]) for literal, count in degree.items()}
        by_literal = max(1, *map(min, pairs)), max(map(max, pairs))
        stairway = stairway_of(formula, k)
        return [cls(k, (max(map(sum, pairs)),), stairway), cls(k, by_literal, stairway)]

    @property
    def name(self) -> str:
        return ",".join("inf" if each == UNBOUNDED else str(each) for each in (self.k, *self.bounds))

    @property
    def stairway_name(self) -> str:
        return ",".join(map(str, self.stairway))

    @property
    def restrict_name(self) -> str:
        return ",".join(self.restrict)

    @property
    def slug(self) -> str:
        """A name of the family that suits a file."""
        stairway = [f"stairway_{self.stairway_name}"] if self.stairway else []
        return "_".join([self.name, *stairway, *self.restrict]).replace(",", "-").replace("@", "-")

    def __str__(self) -> str:
        stairway = f" stairway ({self.stairway_name})" if self.stairway else ""
        return " ".join((*self.restrict, f"({self.name})")) + stairway

    @property
    def total(self) -> int:
        """The most occurrences of a variable."""
        return min(sum(self.bounds), UNBOUNDED)

    @property
    def rare(self) -> int:
        """The most occurrences of a variable's rarer literal."""
        return self.bounds[0] if len(self.bounds) == 2 or self.is_unbounded else self.total // 2

    @property
    def frequent(self) -> int:
        """The most occurrences of a literal whose negation occurs too."""
        return self.bounds[-1] if len(self.bounds) == 2 or self.is_unbounded else self.total - 1

    @property
    def is_unbounded(self) -> bool:
        return self.bounds[-1] == UNBOUNDED

    @property
    def restrictions(self) -> list[Restriction]:
        return [RESTRICTIONS.get(name) or own_restriction(name) for name in self.restrict]

    @property
    def own_keys(self) -> tuple[str, ...]:
        """The keys of those restrictions that are a user's own."""
        return tuple(name for name in self.restrict if name not in RESTRICTIONS)

    @property
    def own_restrictions(self) -> list[OwnRestriction]:
        return [own_restriction(key) for key in self.own_keys]

    @property
    def is_hereditary(self) -> bool:
        """Do all restrictions survive deleting clauses and variables?"""
        return all(each.is_hereditary for each in self.restrictions)

    def keeping(self, is_kept: Callable[[Restriction], bool]) -> "Family":
        """The family with only some of its restrictions."""
        return replace(self, restrict=tuple(each.name for each in self.restrictions if is_kept(each)))

    @property
    def plain(self) -> "Family":
        """The family without its restrictions, which includes it."""
        return replace(self, restrict=()) if self.restrict else self

    def survives(self, change: Change) -> bool:
        """Has each restriction been shown to survive the change? If not, a rule that makes it is off."""
        return all(change in each.survives for each in self.restrictions)

    def breaches(self, formula: Formula) -> Iterator[str]:
        """How the formula, as it is written, breaks the restrictions."""
        for each in self.restrictions:
            yield from each.problems(formula, self)

    def arranged(self, formula: Formula) -> Formula:
        """The formula with variables flipped as the restrictions need it, if they can be met at all."""
        for each in self.restrictions:
            formula = each.arranged(formula, self)
        return formula

    def admits(self, formula: Formula) -> bool:
        """Does a connected formula meet the restrictions, up to flipping variables?"""
        return not any(self.breaches(self.arranged(formula)))

    def compiled_bounds(self, m: int) -> tuple[int, int, int, int]:
        """k and the three bounds as compiled code takes them. No degree can exceed the m clauses."""
        return self.k, min(self.total, m), min(self.rare, m), min(self.frequent, m)

    def allows(self, positive: int, negative: int) -> bool:
        """May a variable have so many positive and negative occurrences?"""
        if len(self.bounds) == 1:
            return positive + negative <= self.total
        return min(positive, negative) <= self.rare and max(positive, negative) <= self.frequent

    def includes(self, other: "Family") -> bool:
        """Is every minimally unsatisfiable formula of `other` also one of this family?"""
        return (
            (self.k, self.stairway) == (other.k, other.stairway)
            and self.total >= other.total
            and self.rare >= other.rare
            and self.frequent >= other.frequent
            and all(each.name in other.restrict and each.includes(self, other) for each in self.restrictions)
        )

    def with_stairway(self, stairway: tuple[int, ...]) -> "Family":
        return replace(self, stairway=stairway)

    def occurrences(self, m: int) -> int:
        """The number of literals in a formula with m clauses."""
        return self.k * m - sum(self.stairway)

    def variable_counts(self, m: int) -> range:
        """The n that a minimally unsatisfiable formula with m clauses can have (docs/methods.md).

        >>> Family.parse("3,4").variable_counts(12)
        range(9, 12)
        """
        if m < len(self.stairway):
            return range(0)
        total = max(1, m) if self.is_unbounded else self.total
        return range(max(1, -(-self.occurrences(m) // total)), m)


def _numbers(value: object) -> list[int] | None:
    """The numbers in a list or a text; None if it holds anything else."""
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    text = text.strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1]
    parts = re.split(r"\s*,\s*|\s+", text.strip().removesuffix(",").strip())
    if parts == [""]:
        return []
    if not all(re.fullmatch(r"[0-9]{1,9}|\+?\.?inf(inity)?|∞", part, re.IGNORECASE) for part in parts):
        return None
    return [int(part) if part.isdigit() else UNBOUNDED for part in parts]
