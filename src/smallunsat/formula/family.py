"""A family of formulas: clause width, occurrence bounds and stairway."""

import re
from dataclasses import dataclass, replace

from smallunsat.formula.cnf import Formula, degrees, stairway_of
from smallunsat.support.errors import InputError

MAX_BOUND = 1000


@dataclass(frozen=True, order=True)
class Family:
    """`bounds` is (s,) or (p, q) with p <= q. The stairway says how many literals short clauses lack.

    >>> family = Family.parse("(3, 4, 1)", stairway="1,2")
    >>> str(family), family.allows(4, 1), family.allows(2, 2)
    ('(3,1,4) stairway (2,1)', True, False)
    """

    k: int
    bounds: tuple[int, ...]
    stairway: tuple[int, ...] = ()

    @classmethod
    def parse(cls, family: object, stairway: object = None) -> "Family":
        if isinstance(family, Family):
            return cls.parse(family.name, family.stairway if stairway is None else stairway)
        numbers = _numbers(family)
        if numbers is None or len(numbers) not in (2, 3):
            raise InputError(f"'{family}' is not a family; write k,s or k,p,q, like 3,4 or 3,1,3")
        if not all(1 <= number <= MAX_BOUND for number in numbers):
            raise InputError(f"the numbers of family '{family}' must lie between 1 and {MAX_BOUND}")
        k, *bounds = numbers
        steps = [] if stairway is None else _numbers(stairway)
        if steps is None:
            raise InputError(
                f"'{stairway}' is not a stairway; write the lacking literals per clause, like 2,1"
            )
        if not all(1 <= step < k for step in steps):
            raise InputError(
                f"stairway '{stairway}': a short clause lacks between 1 and k-1 = {k - 1} literals"
            )
        return cls(k, tuple(sorted(bounds)), tuple(sorted(steps, reverse=True)))

    @classmethod
    def narrowest(cls, formula: Formula) -> list["Family"]:
        """The narrowest (k,s) and (k,p,q) families that hold the formula, with k its widest clause's width.

        No family holds an empty clause, or one with a literal and its negation.

        >>> [str(family) for family in Family.narrowest(((1, 2), (1, -2), (-1,)))]
        ['(2,3) stairway (1)', '(2,1,2) stairway (1)']
        """
        if not formula or not all(0 < len(set(map(abs, clause))) == len(clause) for clause in formula):
            return []
        k, degree = max(map(len, formula)), degrees(formula)
        pairs = {(count, degree[-literal]) for literal, count in degree.items()}
        by_literal = max(1, *map(min, pairs)), max(map(max, pairs))
        stairway = stairway_of(formula, k)
        return [cls(k, (max(map(sum, pairs)),), stairway), cls(k, by_literal, stairway)]

    @property
    def name(self) -> str:
        return ",".join(map(str, (self.k, *self.bounds)))

    @property
    def stairway_name(self) -> str:
        return ",".join(map(str, self.stairway))

    @property
    def slug(self) -> str:
        """For file names."""
        return (self.name + (f"_stairway_{self.stairway_name}" if self.stairway else "")).replace(",", "-")

    def __str__(self) -> str:
        return f"({self.name})" + (f" stairway ({self.stairway_name})" if self.stairway else "")

    @property
    def total(self) -> int:
        """The most occurrences of a variable."""
        return sum(self.bounds)

    @property
    def rare(self) -> int:
        """The most occurrences of a variable's rarer literal."""
        return self.bounds[0] if len(self.bounds) == 2 else self.total // 2

    @property
    def frequent(self) -> int:
        """The most occurrences of a literal whose negation occurs too."""
        return self.bounds[1] if len(self.bounds) == 2 else self.total - 1

    def compiled_bounds(self, m: int) -> tuple[int, int, int, int]:
        """k and the three bounds as compiled code takes them. No degree can exceed the m clauses."""
        return self.k, min(self.total, m), min(self.rare, m), min(self.frequent, m)

    def allows(self, positive: int, negative: int) -> bool:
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
        return range(max(1, -(-self.occurrences(m) // self.total)), m)


def _numbers(value: object) -> list[int] | None:
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    text = text.strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1]
    parts = re.split(r"\s*,\s*|\s+", text.strip().removesuffix(",").strip())
    if parts == [""]:
        return []
    return [int(part) for part in parts] if all(re.fullmatch(r"[0-9]{1,9}", part) for part in parts) else None
